//! The residue of ε from a fifth of Shanks's search.
//!
//! Lenstra's search finds a unit ε^k at a distance D. If its residue is not 0 then 3 ∤ k, and a miss
//! at D/2 shows that k is odd. So k is 1 or at least 5, and Shanks's search can stop at D/5: if it has
//! found nothing by then, the unit is ε. A hit at D/2 is ε itself or a higher power, so for that unit the
//! search can stop at half of its distance.

use super::{Anchor, Conclusion, GiantSteps, Lenstra, Probe, Shanks, Table};
use crate::{
    ideal::Field,
    lanes::{Lanes, Mask, lanewise},
};

/// The least k above 1 that is prime to 6.
const NEXT_EXPONENT: f32 = 5.0;

/// Covers the rounding of a few sums and products of positive numbers.
const ROUND_UP: f32 = 1.0 + 8.0 * f32::EPSILON;

/// The search for a unit ε^k with k > 0 prime to 6, or failing that for the root of a square.
#[derive(Clone, Copy)]
pub struct OddPower<F: Field> {
    /// To be advanced and probed as usual, but not to conclude.
    pub search: Lenstra<F>,
    anchor: Anchor<F>,
    /// The most by which the anchor's distance is wrong.
    anchor_error: F::Real,
    /// That of the last unit that was hit and had a residue other than 0.
    residue: F::Real,
    /// Its distance is positive and at most this; or else this is zero.
    highest: F::Real,
}

impl<L: Lanes, F: Field<Real = L>> OddPower<F> {
    /// As [`Lenstra::start`].
    #[inline(always)]
    pub fn start<G: GiantSteps<F>>(
        field: &F,
        table: &impl Table<F>,
        margin: u32,
        estimate: L,
        spread: f32,
    ) -> Self {
        let (search, anchor, anchor_error) =
            Lenstra::start_for_root::<G, 2>(field, table, margin, estimate, spread);
        Self {
            search,
            anchor,
            anchor_error,
            residue: L::splat(0.0),
            highest: L::splat(0.0),
        }
    }

    /// Judges a probe. What is proved is that ε has this residue, or else a distance of at most
    /// `nearer_unit`. Where a hit ends the search without that proof, the residue and the rough distance
    /// are those of the unit that was hit.
    #[inline(always)]
    pub fn conclude(&mut self, probe: &Probe<L>) -> Conclusion<L> {
        let (zero, alpha) = (L::splat(0.0), self.anchor.ideal.distance);
        let non_zero = probe.unit.residue.differs_where(zero, probe.hit);
        let check = self.search.check::<2>(&self.anchor, probe, non_zero);

        let exponent = L::select(check.was_under_way, L::splat(1.0), L::splat(2.0));
        let distance = alpha.mul_add(exponent, probe.unit.distance);
        let error = self
            .anchor_error
            .mul_add(exponent, self.search.tolerance(&self.anchor));
        let highest =
            ((distance + error) * L::splat(ROUND_UP)).keep((error + error).less(distance));
        self.highest = L::select(non_zero, highest, self.highest);
        self.residue = L::select(non_zero, probe.unit.residue, self.residue);

        let has_root = check.was_under_way & non_zero;
        let share = L::select(has_root, L::splat(0.5), L::splat(ROUND_UP / NEXT_EXPONENT));
        let proved = zero.less_where(self.highest, check.has_no_root | has_root);
        Conclusion {
            continues: check.continues,
            proved,
            residue: L::select(proved, self.residue, probe.unit.residue),
            nearer_unit: L::select(proved, self.highest * share, distance.keep(probe.hit)),
        }
    }
}

/// Shanks's search, as far as it takes to show that an [`OddPower`] found ε itself. It uses the same table,
/// which may come from a short cycle. But then every probe hits, so it trusts no hit before a miss.
#[derive(Clone, Copy)]
pub struct ShortShanks<F: Field> {
    /// To be advanced and probed as usual, but not to conclude.
    pub search: Shanks<F>,
    /// How much further it must go, at most. It is zero if the [`OddPower`] proved nothing.
    remaining: F::Real,
    /// The probes that it has judged.
    probes: F::Real,
    /// These two are from the conclusion of the [`OddPower`].
    residue: F::Real,
    nearer_unit: F::Real,
}

lanewise!(ShortShanks<Field>: search, remaining, probes, residue, nearer_unit);

impl<L: Lanes, F: Field<Real = L>> ShortShanks<F> {
    /// Ready for its first probe, given the `conclusion` with which each lane of `power` ended.
    #[inline(always)]
    pub fn after(power: &OddPower<F>, conclusion: &Conclusion<L>) -> Self {
        let remaining = conclusion.nearer_unit.keep(conclusion.proved);
        // Further on, the rounding of each subtraction could exceed the 2^−8·top that is spared for it.
        let is_countable = remaining.less(power.anchor.top() * L::splat(65_536.0));
        Self {
            search: power.search.into_shanks(&power.anchor),
            remaining: L::select(is_countable, remaining, L::splat(f32::INFINITY)),
            probes: L::splat(0.0),
            residue: conclusion.residue,
            nearer_unit: conclusion.nearer_unit,
        }
    }

    /// Judges a probe. Where the [`OddPower`] proved nothing, the first probe passes its conclusion on.
    #[inline(always)]
    pub fn conclude(&mut self, probe: &Probe<L>) -> Conclusion<L> {
        let (zero, whole) = (L::splat(0.0), self.search.conclude(probe));
        let is_bounded = zero.less(self.remaining);
        let has_found = zero.less_where(self.probes, whole.proved);
        self.probes = self.probes + L::splat(1.0);
        // A step that was proved is longer than top, and so is wrong by under 2^−9 of itself.
        self.remaining = self
            .remaining
            .sub_mul(probe.start, L::splat(1.0 - 1.0 / 128.0));
        let has_missed = whole.continues & is_bounded;
        let is_done = self.remaining.less_where(zero, has_missed);
        Conclusion {
            continues: has_missed.unless(is_done),
            proved: has_found | is_done,
            residue: L::select(has_found, whole.residue, self.residue),
            nearer_unit: L::select(is_bounded, probe.start.keep(probe.hit), self.nearer_unit),
        }
    }
}
