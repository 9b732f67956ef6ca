//! Lenstra's search for a verdict, as on the CPU: jump to an estimate of a multiple of the regulator,
//! and look on both sides of it.
//!
//! The unit found there is ε^k. A non-zero residue shows that ε has one too. A zero residue passes to
//! ε if a miss at a third of the unit's distance proves that 3 ∤ k. Where that fails, the lane turns
//! to Shanks's search with the same table and stride, so it keeps in step with its warp.

use super::{
    Outcome, Probe, Real, Search, euler, shanks,
    slot::{Part, Slot, Unit},
};
use crate::{Launch, ptx};

use arithmetic::{
    Residue,
    ideal::{Field, Ideal, Ladder, Reach, StepBounds},
    lanes::Lanes,
};

/// How far to look on each side, as a share of the estimate: four or five standard deviations of
/// the primes that the Euler product leaves out.
const WINDOW: f32 = 0.15;

#[derive(Clone, Copy, PartialEq)]
#[repr(u32)]
enum Phase {
    /// Above the estimate, where distances count from that of α³.
    Upper = 0,
    /// Below it, through the mirror image, where they count from that of its conjugate.
    Lower,
    /// Towards a third of the unit's distance. Distances count from that of α or its conjugate.
    Check,
    /// Shanks's search.
    Sweep,
}

/// What is probed next. A `bool` would leave padding, which the compiler copies through local memory.
#[derive(Clone, Copy, PartialEq)]
#[repr(u32)]
enum Next {
    MovingTimesStride = 0,
    Moving,
}

#[derive(Clone, Copy)]
pub struct Lenstra<R> {
    stride: Ideal<R>,
    moving: Ideal<R>,
    /// The side whose turn is next.
    resting: Ideal<R>,
    phase: Phase,
    next: Next,
    /// The phase ends once a probe passes `limits.longest`. In `Check`, `limits.shortest` is the
    /// third; in `Sweep`, they are the bounds on a step.
    limits: StepBounds<R>,
}

/// What a d needs only when its phase ends.
#[derive(Clone, Copy)]
struct Notes<R> {
    /// For each side, a reduced ideal at a third of the estimate: (α), or just after its conjugate.
    anchors: [Ideal<R>; 2],
    reach: Reach<R>,
    /// What each giant step and probe adds to the error of a distance.
    drift: R,
}

impl<R: Real> Notes<R> {
    /// The most by which a comparison of distances can be wrong by the end of `probe`.
    #[inline(always)]
    fn tolerance(&self, probe: &Probe<R>) -> R {
        // Six more for the steps to α³, the entry that is hit, the ends of the table, and the
        // rounding of the comparison itself.
        R::of(probe.count + 6) * self.drift
    }

    /// Whether `probe` would have found a unit at `distance`.
    #[inline(always)]
    fn covers(&self, probe: &Probe<R>, distance: R) -> bool {
        let tolerance = self.tolerance(probe);
        (probe.start - self.reach.top + tolerance <= distance)
            & (distance <= probe.end.distance - self.reach.bottom - tolerance)
    }
}

/// An ideal near the distance `target`.
#[inline(always)]
fn climb<R: Real>(field: &Field<R>, slot: Slot<R>, top: R, target: R) -> Ideal<R> {
    let Ladder { early, late } = Ladder::new((target * top.rough_recip()).to_f32(), slot.entries);
    let shortfall = Ladder::shortfall(field);
    let mut ideal = slot.near(field, Ladder::aim(target, early + late, shortfall), top);
    for rung in 0..early + 1 + late {
        let mut factor = ideal;
        if rung == early {
            let error = Ladder::aim(target, late, shortfall) + shortfall - ideal.distance;
            let backwards = error < R::splat(0.0);
            let entry = slot.near(
                field,
                if backwards {
                    field.half_s.log2() - error
                } else {
                    error
                },
                top,
            );
            factor = if backwards { entry.conjugate() } else { entry };
        }
        ideal = field.giant_step(&ideal, &factor);
    }
    ideal
}

impl<R: Real> Lenstra<R> {
    /// Turns towards a third of the distance of a unit with residue zero.
    #[inline(always)]
    fn begin_check(&mut self, notes: &Notes<R>, probe: &Probe<R>, unit: Unit<R>) {
        let third = unit.distance * R::splat(1.0 / 3.0);
        // The check takes fewer steps than the search did, so the tolerance will at most double.
        let in_reach = third + notes.reach.bottom + R::splat(2.0) * notes.tolerance(probe);
        self.moving = Ideal::select(
            self.phase == Phase::Upper,
            &notes.anchors[0],
            &notes.anchors[1],
        );
        if in_reach < self.moving.distance {
            self.next = Next::Moving;
        }
        (self.phase, self.limits) = (
            Phase::Check,
            StepBounds {
                shortest: third,
                longest: in_reach,
            },
        );
    }
}

impl<R: Real> Search<R> for Lenstra<R> {
    #[inline(always)]
    fn start(launch: &Launch, d: u64, field: &Field<R>, reach: Reach<R>, slot: Slot<R>) -> Self {
        // The class number formula: h·R = L(1, χ)·√d/2, here in bits.
        let bits =
            core::f32::consts::LOG2_E * (ptx::opaque(launch.class_factor) as f32).rough_recip();
        let estimate =
            R::splat(euler::l_value_per_genus(d, 3 * slot.entries) * bits) * field.half_s;
        let anchor = Ideal {
            distance: R::splat(0.0),
            ..climb(field, slot, reach.top, estimate * R::splat(1.0 / 3.0))
        };
        let cube = field.giant_step(&field.giant_step(&anchor, &anchor), &anchor);
        let mut mirrored = anchor.conjugate();
        mirrored.distance = field.baby_step(&mut mirrored).log2() + mirrored.distance;
        let edge = estimate * R::splat(WINDOW) + R::splat(4.0) * reach.top;
        // No distance passes the edge by more than a stride and a few steps of at most 30 each.
        let drift = reach.drift(
            R::of(slot.entries),
            edge + R::splat(2.0) * reach.top + R::splat(512.0),
        );
        slot.save(
            Part::Rare,
            Notes {
                anchors: [anchor, mirrored],
                reach,
                drift,
            },
        );
        Self {
            stride: shanks::stride(field, slot),
            moving: cube,
            resting: cube.conjugate(),
            phase: Phase::Upper,
            next: Next::Moving,
            limits: StepBounds {
                shortest: R::splat(0.0),
                longest: edge,
            },
        }
    }

    #[inline(always)]
    fn advance(&mut self, field: &Field<R>) -> Ideal<R> {
        match core::mem::replace(&mut self.next, Next::MovingTimesStride) {
            Next::Moving => self.moving,
            Next::MovingTimesStride => field.giant_step(&self.moving, &self.stride),
        }
    }

    #[inline(always)]
    fn judge(&mut self, field: &Field<R>, probe: &Probe<R>, slot: Slot<R>) -> Outcome {
        let Probe { end, unit, .. } = *probe;
        if self.phase == Phase::Sweep {
            self.moving = Ideal {
                distance: R::splat(0.0),
                ..end
            };
            return shanks::judge(&self.limits, probe);
        }
        let checking = self.phase == Phase::Check;
        if unit.is_none() && end.distance <= self.limits.longest {
            self.moving = end;
            if !checking {
                (self.moving, self.resting) = (self.resting, end);
                self.phase = if self.phase == Phase::Upper {
                    Phase::Lower
                } else {
                    Phase::Upper
                };
            }
            return Outcome::Continue;
        }
        // SAFETY: `start` saved them.
        let notes: Notes<R> = unsafe { slot.load(Part::Rare) };
        match unit {
            Some(unit) if unit.residue != Residue::Zero => return Outcome::Done(unit.residue),
            Some(unit) if !checking => self.begin_check(&notes, probe, unit),
            None if checking && notes.covers(probe, self.limits.shortest) => {
                return Outcome::Done(Residue::Zero);
            }
            _ => {
                self.moving = shanks::origin(field, slot);
                (self.phase, self.limits) = (Phase::Sweep, notes.reach.step_bounds());
            }
        }
        Outcome::Continue
    }
}
