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

/// The giant steps of one d. It is made of plain numbers, and all zeros are a value of it.
pub trait Search<R: Real>: Copy {
    /// Whether each probe must measure its own length.
    const MEASURES_PROBES: bool;

    /// The search for a d whose cycle is longer than its `table`, ready for its first probe.
    fn start(launch: &Launch, d: u64, field: &Field<R>, table: &Stored<R>) -> Self;
    /// Where to probe.
    fn moving(&mut self) -> &mut Ideal<R>;
    /// Judges the probe there. `None` means that the search goes on.
    fn conclude(&mut self, probe: &Probe<R>, slot: Slot<R>) -> Option<Conclusion<R>>;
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
    fn conclude(&mut self, probe: &Probe<R>, _: Slot<R>) -> Option<Conclusion<R>> {
        Some(Self::conclude(self, probe)).filter(|conclusion| !conclusion.continues)
    }

    #[inline(always)]
    fn next_factor(&mut self) -> (Ideal<R>, bool) {
        (Self::next_factor(self), true)
    }
}

/// Lenstra's search, and Shanks's for a d that it gives up. That needs no new table or stride, so
/// the lane keeps in step with its warp.
#[derive(Clone, Copy)]
#[repr(C, u32)]
pub enum Lenstra<R> {
    Near(search::Lenstra<R>),
    /// With whether its first probe is still to come.
    FromStart(Shanks<R>, u32),
}

impl<R: Real> Search<R> for Lenstra<R> {
    const MEASURES_PROBES: bool = true;

    #[inline(always)]
    fn start(launch: &Launch, d: u64, field: &Field<R>, table: &Stored<R>) -> Self {
        // The class number formula: h·R = L(1, χ)·√d/2, here in bits.
        let bits =
            core::f32::consts::LOG2_E * (ptx::opaque(launch.class_factor) as f32).rough_recip();
        let l_value = euler::l_value_per_genus(d, PRIMES_PER_ENTRY * table.slot.entries);
        let estimate = R::splat(l_value * bits) * field.half_s;
        let (search, anchor) =
            search::Lenstra::start::<Inlined>(field, table, MARGIN, estimate, SPREAD);
        table.slot.save(Part::Anchor, anchor);
        Self::Near(search)
    }

    #[inline(always)]
    fn moving(&mut self) -> &mut Ideal<R> {
        match self {
            Self::Near(search) => &mut search.moving,
            Self::FromStart(search, _) => &mut search.moving,
        }
    }

    #[inline(always)]
    fn conclude(&mut self, probe: &Probe<R>, slot: Slot<R>) -> Option<Conclusion<R>> {
        match self {
            Self::FromStart(search, _) => Search::conclude(search, probe, slot),
            Self::Near(search) if search.is_routine(probe) => None,
            Self::Near(search) => {
                // SAFETY: `start` saved it.
                let anchor: Anchor<R> = unsafe { slot.load(Part::Anchor) };
                let conclusion = search.conclude(&anchor, probe);
                if !conclusion.proved && !conclusion.continues {
                    *self = Self::FromStart(search.into_shanks(&anchor), 1);
                }
                conclusion.proved.then_some(conclusion)
            }
        }
    }

    #[inline(always)]
    fn next_factor(&mut self) -> (Ideal<R>, bool) {
        match self {
            Self::Near(search) => search.next_factor(),
            Self::FromStart(search, first @ 1) => {
                *first = 0;
                (search.moving, false)
            }
            Self::FromStart(search, _) => Search::next_factor(search),
        }
    }
}
