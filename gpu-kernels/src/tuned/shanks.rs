//! Shanks's search: stride along the cycle until the table comes round again. Every step is measured,
//! so the first unit found is the fundamental one.

use super::{Outcome, Probe, Real, Search, slot::Slot};
use crate::Launch;

use arithmetic::ideal::{Field, Ideal, Reach, StepBounds};

/// The stride is the square of the entry this far short of the last. A step that proves too long
/// for the table costs a search on the CPU, and this keeps that very rare.
const MARGIN: u32 = 4;

#[derive(Clone, Copy)]
pub struct Shanks<R> {
    stride: Ideal<R>,
    /// Where the last probe ended.
    moving: Ideal<R>,
    bounds: StepBounds<R>,
}

/// The stride for the table in `slot`.
#[inline(always)]
pub fn stride<R: Real>(field: &Field<R>, slot: Slot<R>) -> Ideal<R> {
    let root = slot.before_end(field, MARGIN);
    field.giant_step(&root, &root)
}

/// Where the search starts. The walk met no symmetry, so a probe that ended at the last entry
/// would have found no unit but 1.
#[inline(always)]
pub fn origin<R: Real>(field: &Field<R>, slot: Slot<R>) -> Ideal<R> {
    Ideal {
        distance: R::splat(0.0),
        ..slot.before_end(field, 0)
    }
}

/// Judges a probe whose distances count from the end of the one before.
#[inline(always)]
pub fn judge<R: Real>(bounds: &StepBounds<R>, probe: &Probe<R>) -> Outcome {
    match probe.unit {
        _ if bounds.exclude(probe.start) => Outcome::Decline,
        Some(unit) => Outcome::Done(unit.residue),
        None => Outcome::Continue,
    }
}

impl<R: Real> Search<R> for Shanks<R> {
    #[inline(always)]
    fn start(_: &Launch, _: u64, field: &Field<R>, reach: Reach<R>, slot: Slot<R>) -> Self {
        Self {
            stride: stride(field, slot),
            moving: origin(field, slot),
            bounds: reach.step_bounds(),
        }
    }

    #[inline(always)]
    fn advance(&mut self, field: &Field<R>) -> Ideal<R> {
        field.giant_step(
            &Ideal {
                distance: R::splat(0.0),
                ..self.moving
            },
            &self.stride,
        )
    }

    #[inline(always)]
    fn judge(&mut self, _: &Field<R>, probe: &Probe<R>, _: Slot<R>) -> Outcome {
        self.moving = probe.end;
        judge(&self.bounds, probe)
    }
}
