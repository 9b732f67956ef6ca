//! The two searches of `arithmetic`, in the one shape that a warp schedules.

use arithmetic::{
    ideal::Ideal,
    lanes::Lanes,
    search::{self, Anchor, Inlined, Probe, Shanks},
};

use super::{
    Fields, euler,
    slot::{Part, Slot, Stored},
};
use crate::{Launch, batch::Index, ptx};

/// The stride is the square of the entry this far short of the last. A step that proves too long
/// for the table costs a search on the CPU, and this keeps that very rare.
const MARGIN: u32 = 4;

/// How far to look on each side, as a share of the estimate: four or five standard deviations of
/// the primes that the shortest Euler product leaves out.
const SPREAD: f32 = 0.15;

/// The odd primes in the Euler product, for each entry of the table.
const PRIMES_PER_ENTRY: u32 = 3;

/// A further round of Lenstra's search costs about as much as Shanks's search does to pass this many
/// times the table's top. So a d with a unit that is nearer goes on by Shanks's search.
const NEXT_ROUND_BEYOND: f32 = 48.0;

/// After this many rounds a d is left to the CPU. Each round that finds a cube divides the
/// estimate by 3, so hardly any d needs more.
const MOST_ROUNDS: u32 = 6;

/// One attempt at a d, from its baby steps on. Its proof uses nothing from the attempts before it.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Round {
    /// The rough distance of a unit that the round before has seen, or else zero.
    pub unit_at: f32,
    /// How many came before.
    pub number: u32,
    pub index: Index,
}

/// What a probe leads to.
pub enum Outcome {
    GoesOn,
    /// The residue: −1, 0 or 1.
    Proved(f32),
    /// The d needs another round, with this [`Round::unit_at`].
    Retried(f32),
    GivenUp,
}

/// The giant steps of one d. It is made of plain numbers, and all zeros are a value of it.
pub trait Search<F: Fields>: Copy {
    /// Whether each probe must measure its own length.
    const MEASURES_PROBES: bool;
    /// Whether a d may have more than one round.
    const RETRIES: bool;

    /// The search for a d whose cycle is longer than its `table`, ready for its first probe.
    fn start(launch: &Launch, d: u64, round: &Round, field: &F, table: &Stored<F>) -> Self;
    /// Where to probe.
    fn moving(&mut self) -> &mut Ideal<F>;
    /// Judges the probe there, in the round with this number.
    fn conclude(&mut self, probe: &Probe<f32>, slot: Slot<F>, round: u32) -> Outcome;
    /// What to multiply the moving ideal by for the next probe, if anything.
    fn next_factor(&mut self) -> (Ideal<F>, bool);
}

impl<F: Fields> Search<F> for Shanks<F> {
    const MEASURES_PROBES: bool = false;
    const RETRIES: bool = false;

    #[inline(always)]
    fn start(_: &Launch, _: u64, _: &Round, field: &F, table: &Stored<F>) -> Self {
        Self::start::<Inlined>(field, table, MARGIN)
    }

    #[inline(always)]
    fn moving(&mut self) -> &mut Ideal<F> {
        &mut self.moving
    }

    #[inline(always)]
    fn conclude(&mut self, probe: &Probe<f32>, _: Slot<F>, _: u32) -> Outcome {
        let conclusion = Self::conclude(self, probe);
        match (conclusion.continues, conclusion.proved) {
            (true, _) => Outcome::GoesOn,
            (_, true) => Outcome::Proved(conclusion.residue),
            _ => Outcome::GivenUp,
        }
    }

    #[inline(always)]
    fn next_factor(&mut self) -> (Ideal<F>, bool) {
        (Self::next_factor(self), true)
    }
}

/// One round of Lenstra's search. If that gives the d up, Shanks's search may follow with the same table
/// and stride, so that the lane keeps in step with its warp.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Lenstra<F: Fields> {
    stage: Stage<F>,
    next: Next,
}

#[derive(Clone, Copy)]
#[repr(C, u32)]
enum Stage<F: Fields> {
    NearEstimate(search::Lenstra<F>),
    FromStart(Shanks<F>),
}

/// A `bool` would leave padding, which the compiler copies through local memory.
#[derive(Clone, Copy, PartialEq)]
#[repr(u32)]
enum Next {
    GiantStep,
    /// Shanks's search has just begun, and its moving ideal is to be probed as it is.
    FirstProbe,
}

impl<F: Fields> Search<F> for Lenstra<F> {
    const MEASURES_PROBES: bool = true;
    const RETRIES: bool = true;

    #[inline(always)]
    fn start(launch: &Launch, d: u64, round: &Round, field: &F, table: &Stored<F>) -> Self {
        // The class number formula: h·F = L(1, χ)·√d/2, here in bits.
        let bits =
            core::f32::consts::LOG2_E * (ptx::opaque(launch.class_factor) as f32).rough_recip();
        let l_value = euler::l_value_per_genus(d, PRIMES_PER_ENTRY * table.slot.entries);
        // After a round that has lost its distances, another stride must lead through other ideals. A
        // second round from a unit repeats no earlier one, so it keeps the longest stride.
        let (estimate, margin) = match 0.0 < round.unit_at {
            true => (round.unit_at, MARGIN + round.number - 1),
            false => (l_value * bits * field.half_bound(), MARGIN + round.number),
        };
        let (search, anchor) =
            search::Lenstra::start::<Inlined>(field, table, margin, estimate, SPREAD);
        table.slot.save(Part::Aside, anchor);
        Self {
            stage: Stage::NearEstimate(search),
            next: Next::GiantStep,
        }
    }

    #[inline(always)]
    fn moving(&mut self) -> &mut Ideal<F> {
        match &mut self.stage {
            Stage::NearEstimate(search) => &mut search.moving,
            Stage::FromStart(search) => &mut search.moving,
        }
    }

    #[inline(always)]
    fn conclude(&mut self, probe: &Probe<f32>, slot: Slot<F>, round: u32) -> Outcome {
        let search = match &mut self.stage {
            Stage::FromStart(search) => return Search::conclude(search, probe, slot, round),
            Stage::NearEstimate(search) if search.is_routine(probe) => return Outcome::GoesOn,
            Stage::NearEstimate(search) => search,
        };
        // SAFETY: `start` saved it.
        let anchor: Anchor<F> = unsafe { slot.load(Part::Aside) };
        let conclusion = search.conclude(&anchor, probe);
        if conclusion.proved {
            return Outcome::Proved(conclusion.residue);
        } else if conclusion.continues {
            return Outcome::GoesOn;
        }
        // After a long seeking, the tolerance may be too wide for the check. A round that starts at the
        // unit needs few steps, and so little tolerance.
        let unit_at = match probe.hit {
            true => conclusion.nearer_unit,
            false => search.unit_in_check(&anchor),
        };
        let is_far = anchor.top() * NEXT_ROUND_BEYOND < unit_at;
        // A product that was too large leaves NaN.
        let is_lost = probe.start.is_nan() | anchor.distance().is_nan();
        if is_far | is_lost {
            return match round + 1 < MOST_ROUNDS {
                true if is_far => Outcome::Retried(unit_at),
                true => Outcome::Retried(0.0),
                false => Outcome::GivenUp,
            };
        }
        self.stage = Stage::FromStart(search.into_shanks(&anchor));
        self.next = Next::FirstProbe;
        Outcome::GoesOn
    }

    #[inline(always)]
    fn next_factor(&mut self) -> (Ideal<F>, bool) {
        if core::mem::replace(&mut self.next, Next::GiantStep) == Next::FirstProbe {
            return (*self.moving(), false);
        }
        match &mut self.stage {
            Stage::NearEstimate(search) => search.next_factor(),
            Stage::FromStart(search) => Search::next_factor(search),
        }
    }
}
