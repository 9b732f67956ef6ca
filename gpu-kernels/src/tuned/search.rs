//! The two searches of `arithmetic`, in the one shape that a warp schedules.

use arithmetic::{
    ideal::{Field, Ideal},
    lanes::Lanes,
    search::{self, Anchor, Conclusion, Inlined, Probe, Shanks},
};

use super::{
    Real, euler,
    slot::{Part, Slot, Stored},
};
use crate::{Launch, ptx};

/// The stride is the square of the entry this far short of the last. A step that proves too long
/// for the table costs a search on the CPU, and this keeps that very rare.
const MARGIN: u32 = 4;

/// How far to look on each side, as a share of the estimate: four or five standard deviations of
/// the primes that the shortest Euler product leaves out.
const SPREAD: f32 = 0.15;

/// The odd primes in the Euler product, for each entry of the table.
const PRIMES_PER_ENTRY: u32 = 3;

/// Where Lenstra's search finds a cube, it starts again from the cube root if that is this many times
/// the table's top away. The whole warp waits for that one ladder, so it must save hundreds of steps.
const RESTART_BEYOND: f32 = 600.0;

/// The giant steps of one d. It is made of plain numbers, and all zeros are a value of it.
pub trait Search<R: Real>: Copy {
    /// Whether each probe must measure its own length.
    const MEASURES_PROBES: bool;

    /// The search for a d whose cycle is longer than its `table`, ready for its first probe.
    fn start(launch: &Launch, d: u64, field: &Field<R>, table: &Stored<R>) -> Self;
    /// Where to probe.
    fn moving(&mut self) -> &mut Ideal<R>;
    /// Judges the probe there. `None` means that the search goes on.
    fn conclude(
        &mut self,
        field: &Field<R>,
        probe: &Probe<R>,
        slot: Slot<R>,
    ) -> Option<Conclusion<R>>;
    /// What to multiply the moving ideal by for the next probe, if anything.
    fn next_factor(&mut self) -> (Ideal<R>, bool);
}

impl<R: Real> Search<R> for Shanks<R> {
    const MEASURES_PROBES: bool = false;

    #[inline(always)]
    fn start(_: &Launch, _: u64, field: &Field<R>, table: &Stored<R>) -> Self {
        Self::start::<Inlined>(field, table, MARGIN)
    }

    #[inline(always)]
    fn moving(&mut self) -> &mut Ideal<R> {
        &mut self.moving
    }

    #[inline(always)]
    fn conclude(&mut self, _: &Field<R>, probe: &Probe<R>, _: Slot<R>) -> Option<Conclusion<R>> {
        Some(Self::conclude(self, probe)).filter(|conclusion| !conclusion.continues)
    }

    #[inline(always)]
    fn next_factor(&mut self) -> (Ideal<R>, bool) {
        (Self::next_factor(self), true)
    }
}

/// Lenstra's search, and what follows when it gives a d up. All of that uses the same table and
/// stride, so the lane keeps in step with its warp.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Lenstra<R> {
    stage: Stage<R>,
    next: Next,
}

#[derive(Clone, Copy)]
#[repr(C, u32)]
enum Stage<R> {
    NearEstimate(search::Lenstra<R>),
    FromStart(Shanks<R>),
}

/// A `bool` would leave padding, which the compiler copies through local memory.
#[derive(Clone, Copy, PartialEq)]
#[repr(u32)]
enum Next {
    GiantStep,
    /// A stage has just begun, and its moving ideal is to be probed as it is.
    FirstProbe,
}

impl<R: Real> Stage<R> {
    #[inline(always)]
    fn near(field: &Field<R>, table: &Stored<R>, estimate: R) -> Self {
        let (search, anchor) =
            search::Lenstra::start::<Inlined>(field, table, MARGIN, estimate, SPREAD);
        table.slot.save(Part::Anchor, anchor);
        Self::NearEstimate(search)
    }
}

impl<R: Real> Search<R> for Lenstra<R> {
    const MEASURES_PROBES: bool = true;

    #[inline(always)]
    fn start(launch: &Launch, d: u64, field: &Field<R>, table: &Stored<R>) -> Self {
        // The class number formula: h·R = L(1, χ)·√d/2, here in bits.
        let bits =
            core::f32::consts::LOG2_E * (ptx::opaque(launch.class_factor) as f32).rough_recip();
        let l_value = euler::l_value_per_genus(d, PRIMES_PER_ENTRY * table.slot.entries);
        Self {
            stage: Stage::near(field, table, R::splat(l_value * bits) * field.half_s),
            next: Next::GiantStep,
        }
    }

    #[inline(always)]
    fn moving(&mut self) -> &mut Ideal<R> {
        match &mut self.stage {
            Stage::NearEstimate(search) => &mut search.moving,
            Stage::FromStart(search) => &mut search.moving,
        }
    }

    #[inline(always)]
    fn conclude(
        &mut self,
        field: &Field<R>,
        probe: &Probe<R>,
        slot: Slot<R>,
    ) -> Option<Conclusion<R>> {
        let search = match &mut self.stage {
            Stage::FromStart(search) => return Search::conclude(search, field, probe, slot),
            Stage::NearEstimate(search) if search.is_routine(probe) => return None,
            Stage::NearEstimate(search) => search,
        };
        // SAFETY: `Stage::near` saved it.
        let anchor: Anchor<R> = unsafe { slot.load(Part::Anchor) };
        let conclusion = search.conclude(&anchor, probe);
        if !conclusion.proved && !conclusion.continues {
            let table = Stored::new(field, slot);
            let is_far = (table.reach.top * R::splat(RESTART_BEYOND)).less(conclusion.nearer_unit);
            self.stage = match is_far {
                true => Stage::near(field, &table, conclusion.nearer_unit),
                false => Stage::FromStart(search.into_shanks(&anchor)),
            };
            self.next = Next::FirstProbe;
        }
        conclusion.proved.then_some(conclusion)
    }

    #[inline(always)]
    fn next_factor(&mut self) -> (Ideal<R>, bool) {
        if core::mem::replace(&mut self.next, Next::GiantStep) == Next::FirstProbe {
            return (*self.moving(), false);
        }
        match &mut self.stage {
            Stage::NearEstimate(search) => search.next_factor(),
            Stage::FromStart(search) => Search::next_factor(search),
        }
    }
}
