//! Lenstra's search: jump to an estimate of a multiple of the regulator, and look on both sides of it.
//!
//! The estimate only says where to look. The unit found there is ε^k for an unknown k:
//!
//! ```text
//! probe outwards from the estimate, a stride at a time, until a unit ε^k is hit at a distance D
//! if its residue is not 0:  nor is that of ε
//! otherwise probe at D/3:
//!     a miss:                        3 ∤ k, so ε has residue 0
//!     a hit whose residue is not 0:  nor is that of ε
//!     a hit with residue 0:          give up
//! ```
//!
//! The code departs from that in five ways. `docs/arithmetic.md` proves the bounds.
//!
//! 1. It climbs only once, to an ideal (α) near a third of the estimate. It *seeks* the unit from α³,
//!    and *checks* D/3 from α. The errors of the climb then cancel.
//! 2. It holds an ideal on each side of the estimate, and moves the one that is nearer.
//! 3. Distances are rounded. So a miss counts only if the probe covers D/3 with a
//!    [tolerance](Lenstra::tolerance) to spare, which grows with each step.
//! 4. It also gives up outside a window around the estimate, beyond D/3, and after [`MOST_STEPS`].
//! 5. Lanes cannot branch, so each keeps its state in the floats `window` and `direction`:
//!
//! | state | `window` | `direction` | `goal` | the next probe is |
//! |---|---|---|---|---|
//! | seeking | positive | ±1 | the estimate, from α³ | a stride further out, on the nearer side |
//! | about to check within half a stride of α | [`CHECKING`] | ±2 | D/3, from α | at α itself |
//! | checking | [`CHECKING`] | ±1 | D/3, from α | a stride further towards D/3 |
//!
//! A hit with residue 0 takes a lane from seeking to one of the other two states. It never seeks again.

use super::{Conclusion, GiantSteps, Probe, Reach, Shanks, Table, ladder};
use crate::{
    ideal::{Field, Ideal},
    lanes::{INTEGRAL, LOG_ERROR, Lanes, Mask, Numbers, lanewise},
};

/// Beside the probes, this many steps' worth of error enters a comparison: two steps from α to α³,
/// the entry that was hit, the ends of the table, and the rounding of the comparison itself.
const FURTHER_STEPS: f32 = 5.0;

/// Beside twice an entry's distance, a stride moves by the growth in two giant steps and two probes,
/// each of which is below 128 bits.
const OVERSHOOT: f32 = 512.0;

/// Nothing shows that a short stride makes headway, so this ends the search. Near 10^15 a whole window
/// takes a few thousand.
const MOST_STEPS: f32 = 65_536.0;

/// The `window` of a lane that is checking a third. No probe lies within it, so each is due.
const CHECKING: f32 = -1.0;

/// The search for one verdict. While it *seeks* a unit, distances count from that of α³; while it
/// *checks* a third of the unit's distance, from that of α.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Lenstra<F: Field> {
    /// Where to probe. The probe must add its own length to the distance.
    pub moving: Ideal<F>,
    stride: Ideal<F>,
    /// How far the search has got on the other side.
    resting: Ideal<F>,
    /// The distance of the stride's conjugate, which leads downwards.
    stride_back: F::Real,
    /// 1 if `moving` goes upwards, and −1 if downwards. Its size is 2 if it is to be probed as it is.
    direction: F::Real,
    /// The estimate, or the third.
    goal: F::Real,
    /// How far from the estimate to seek.
    window: F::Real,
    /// The steps whose errors have gathered.
    steps: F::Real,
}

lanewise!(Lenstra<Field>: moving, stride, resting, stride_back, direction, goal, window, steps);

/// What a [`Lenstra`] needs only when a probe [is due](Lenstra::is_routine).
#[derive(Clone, Copy)]
pub struct Anchor<F: Field> {
    /// (α), near a third of the estimate.
    pub(super) ideal: Ideal<F>,
    reach: Reach<F::Real>,
    /// The most by which one giant step and probe adds to the error of a distance.
    drift: F::Real,
}

lanewise!(Anchor<Field>: ideal, reach, drift);

impl<L: Lanes, F: Field<Real = L>> Anchor<F> {
    /// The distance of the table's last entry.
    #[inline(always)]
    pub fn top(&self) -> L {
        self.reach.top
    }

    /// The distance of α. It is NaN if the climb has lost it, and then the search can prove no miss.
    #[inline(always)]
    pub fn distance(&self) -> L {
        self.ideal.distance
    }
}

/// The lanes in each state of a check, after one probe.
pub(super) struct Check<L: Lanes> {
    pub was_under_way: L::Mask,
    /// Where the search goes on, whether it seeks or checks.
    pub continues: L::Mask,
    /// Where the probe has missed at a place that covers the root's.
    pub has_no_root: L::Mask,
}

/// The drift of distances within ±`span`, when the stride is the square of one of `entries` entries.
#[inline(always)]
fn drift<L: Lanes>(top: L, entries: u32, span: L) -> L {
    // Each entry adds a logarithm and a rounded sum to the error of the table, and the stride has that
    // twice. Squaring, conjugating, the giant step and the probe add one of each.
    let each = top.mul_add(L::splat(f32::EPSILON), L::splat(LOG_ERROR));
    each.mul_add(
        L::splat((2 * entries + 4) as f32),
        span * L::splat(2.0 / INTEGRAL),
    )
}

impl<L: Lanes, F: Field<Real = L>> Lenstra<F> {
    /// Ready for its first probe. The table may come from a short cycle, but all its steps are
    /// measured. The search looks as far as `spread` times the finite `estimate` on each side of it,
    /// and `margin` is that of [`Shanks::start`].
    #[inline(always)]
    pub fn start<G: GiantSteps<F>>(
        field: &F,
        table: &impl Table<F>,
        margin: u32,
        estimate: L,
        spread: f32,
    ) -> (Self, Anchor<F>) {
        let (search, anchor, _) =
            Self::start_for_root::<G, 3>(field, table, margin, estimate, spread);
        (search, anchor)
    }

    /// The same with α^ROOT in place of α³, for a `ROOT` of 2 or 3. It also gives the most by which
    /// the distance of α is wrong.
    #[inline(always)]
    pub(super) fn start_for_root<G: GiantSteps<F>, const ROOT: u8>(
        field: &F,
        table: &impl Table<F>,
        margin: u32,
        estimate: L,
        spread: f32,
    ) -> (Self, Anchor<F>, L) {
        let stride = super::stride::<F, G>(field, table, margin.min(Shanks::<F>::WIDEST_MARGIN));
        let reach = table.reach();
        let target = estimate * L::splat(1.0 / ROOT as f32);
        // The ladder starts from the stride and one entry, which are each good to one drift.
        let first_error =
            drift(reach.top, table.entries(), reach.top + L::splat(OVERSHOOT)) * L::splat(2.0);
        let (ideal, error) = ladder::climb::<L, F, G>(field, table, &stride, target, first_error);
        // Counting from α leaves out the errors of the ladder, which are the same in α³ thrice over.
        // A lost α is still principal. Its NaN lives on in `goal` and `drift`, so no miss will count.
        let alpha = Ideal {
            distance: L::splat(0.0),
            ..ideal
        };
        let mut power = alpha;
        G::square(field, &mut power);
        if ROOT == 3 {
            G::multiply(field, &mut power, &alpha);
        }

        let goal = estimate.sub_mul(ideal.distance, L::splat(ROOT as f32));
        let window = estimate.mul_add(L::splat(spread), reach.top * L::splat(4.0));
        // A probe outside the window is the last, and it passes the one before by a stride.
        let span = goal.abs() + window + reach.top.mul_add(L::splat(2.0), L::splat(OVERSHOOT));
        let search = Self {
            moving: power,
            resting: power,
            stride,
            stride_back: stride.conjugate().distance,
            direction: L::splat(1.0),
            goal,
            window,
            steps: L::splat(FURTHER_STEPS),
        };
        (
            search,
            Anchor {
                ideal,
                reach,
                drift: drift(reach.top, table.entries(), span),
            },
            error,
        )
    }

    /// The rough distance of the unit whose third is being checked, or zero while the search seeks.
    #[inline(always)]
    pub fn unit_in_check(&self, anchor: &Anchor<F>) -> L {
        ((anchor.ideal.distance + self.goal) * L::splat(3.0)).keep(self.window.less(L::splat(0.0)))
    }

    /// Moves to the next place to probe.
    #[inline(always)]
    pub fn advance<G: GiantSteps<F>>(&mut self, field: &F) {
        let (factor, steps) = self.next_factor();
        let before = self.moving;
        G::multiply(field, &mut self.moving, &factor);
        self.moving = Ideal::select(steps, &self.moving, &before);
    }

    /// The first half of [`Lenstra::advance`]: what `moving` must now be multiplied by, and where.
    #[inline(always)]
    pub fn next_factor(&mut self) -> (Ideal<F>, L::Mask) {
        let (zero, one) = (L::splat(0.0), L::splat(1.0));
        // A lane that seeks takes whichever side is nearer to the estimate.
        let middle = (self.moving.distance + self.resting.distance) * L::splat(0.5);
        let turns =
            ((self.goal - middle) * self.direction).less_where(zero, zero.less(self.window));
        (self.moving, self.resting) = (
            Ideal::select(turns, &self.resting, &self.moving),
            Ideal::select(turns, &self.moving, &self.resting),
        );
        let steps = self.direction.abs().less(L::splat(1.5));
        let upwards = zero.less(L::select(turns, zero - self.direction, self.direction));
        self.direction = L::select(upwards, one, zero - one);
        self.steps = self.steps + one;
        let factor = Ideal {
            b: Numbers::select(upwards, self.stride.b, F::Whole::splat(0.0) - self.stride.b),
            residue: self.stride.residue * self.direction,
            distance: L::select(upwards, self.stride.distance, self.stride_back),
            ..self.stride
        };
        (factor, steps)
    }

    /// Where [`Lenstra::conclude`] would change nothing and go on, so that it may be skipped.
    #[inline(always)]
    pub fn is_routine(&self, probe: &Probe<L>) -> L::Mask {
        self.has_steps_left(
            (probe.start - self.goal)
                .abs()
                .less(self.window)
                .unless(probe.hit),
        )
    }

    #[inline(always)]
    fn has_steps_left(&self, lanes: L::Mask) -> L::Mask {
        self.steps.less_where(L::splat(MOST_STEPS), lanes)
    }

    /// The most by which the comparison of a distance with the third can be wrong.
    #[inline(always)]
    pub(super) fn tolerance(&self, anchor: &Anchor<F>) -> L {
        (self.steps + L::splat(1.0)) * anchor.drift
    }

    /// Judges the probe at `moving`. A proved residue of 1 or −1 may stand for the other.
    #[inline(always)]
    pub fn conclude(&mut self, anchor: &Anchor<F>, probe: &Probe<L>) -> Conclusion<L> {
        let non_zero = probe.unit.residue.differs_where(L::splat(0.0), probe.hit);
        let zero_unit = probe.hit.unless(non_zero);
        let check = self.check::<3>(anchor, probe, zero_unit);
        Conclusion {
            continues: check.continues,
            proved: non_zero | check.has_no_root,
            residue: probe.unit.residue.keep(non_zero),
            nearer_unit: (anchor.ideal.distance + probe.unit.distance).keep(zero_unit),
        }
    }

    /// Follows the check that a unit is no `ROOT`-th power. It begins where a lane that seeks has hit a
    /// `suitable` unit.
    #[inline(always)]
    pub(super) fn check<const ROOT: u8>(
        &mut self,
        anchor: &Anchor<F>,
        probe: &Probe<L>,
        suitable: L::Mask,
    ) -> Check<L> {
        let zero = L::splat(0.0);
        let checking = self.window.less(zero);
        let (missed, begins) = (checking.unless(probe.hit), suitable.unless(checking));

        // The probe would have found any unit between these. A distance of NaN fails every test here.
        let tolerance = self.tolerance(anchor);
        let lowest = probe.start - anchor.reach.top + tolerance;
        let highest = self.moving.distance - anchor.reach.bottom - tolerance;
        let has_no_root = self
            .goal
            .less_where(highest, lowest.less_where(self.goal, missed));
        // The check stays between α and its goal, and so within the span that the drift allows for.
        let along = probe.start * self.direction;
        let is_short = along.less_where(
            self.goal * self.direction,
            zero.less_where(along + anchor.reach.top, missed),
        );
        let continues =
            self.has_steps_left(self.is_routine(probe) | begins | is_short.unless(has_no_root));

        let goal = probe.unit.distance * L::splat(1.0 / ROOT as f32);
        let size = L::select(
            (goal + goal).abs().less(self.stride.distance),
            L::splat(2.0),
            L::splat(1.0),
        );
        let alpha = Ideal {
            distance: zero,
            ..anchor.ideal
        };
        self.moving = Ideal::select(begins, &alpha, &self.moving);
        self.direction = L::select(
            begins,
            L::select(goal.less(zero), zero - size, size),
            self.direction,
        );
        self.goal = L::select(begins, goal, self.goal);
        self.window = L::select(begins, L::splat(CHECKING), self.window);
        Check {
            was_under_way: checking,
            continues,
            has_no_root,
        }
    }

    /// Shanks's search with the same stride, for a d that was given up. Its table must not reach a
    /// point of symmetry: a [`Walk`](super::Walk) can show that, and so does any probe that misses.
    #[inline(always)]
    pub fn into_shanks(self, anchor: &Anchor<F>) -> Shanks<F> {
        Shanks::with_stride(self.stride, anchor.reach)
    }
}
