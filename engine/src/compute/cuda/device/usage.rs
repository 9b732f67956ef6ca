//! Where a GPU's time goes, for `auto` and for `bench`.

use std::{
    mem,
    sync::{Mutex, MutexGuard},
    time::{Duration, Instant},
};

use crate::base::locked;

/// The kinds of work that are timed apart.
#[derive(Clone, Copy)]
pub(crate) enum Phase {
    Marking,
    Sifting,
    Searching,
    Copying,
}

/// What a GPU has done. The two streams overlap, so their times may add up to more than `busy`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Usage {
    /// Listing and marking cubic forms, by the device's clock.
    pub marking: Duration,
    /// The sieves for squares and primes, picking and packing.
    pub sifting: Duration,
    pub searching: Duration,
    pub copying: Duration,
    /// The time for which at least one stream had work, by the host's clock.
    pub busy: Duration,
    /// The d that the search was given.
    pub searched: u64,
    /// Those that it left to the CPU.
    pub declined: u64,
}

#[derive(Default)]
pub(crate) struct Meter(Mutex<State>);

#[derive(Default)]
struct State {
    usage: Usage,
    streams_at_work: u32,
    busy_since: Option<Instant>,
}

impl Meter {
    /// Records `work`, which returns the device's time for each of the `phases`.
    pub fn time<E, const N: usize>(
        &self,
        phases: [Phase; N],
        work: impl FnOnce() -> Result<[Duration; N], E>,
    ) -> Result<[Duration; N], E> {
        {
            let mut state = self.state();
            state.streams_at_work += 1;
            state.busy_since.get_or_insert_with(Instant::now);
        }
        let outcome = work();
        let state = &mut *self.state();
        state.streams_at_work -= 1;
        if let Some(since) = state.busy_since.take_if(|_| state.streams_at_work == 0) {
            state.usage.busy += since.elapsed();
        }
        for (phase, &elapsed) in phases.iter().zip(outcome.iter().flatten()) {
            *match phase {
                Phase::Marking => &mut state.usage.marking,
                Phase::Sifting => &mut state.usage.sifting,
                Phase::Searching => &mut state.usage.searching,
                Phase::Copying => &mut state.usage.copying,
            } += elapsed;
        }
        outcome
    }

    /// [`Usage::busy`] up to this moment.
    pub fn busy(&self) -> Duration {
        let state = self.state();
        state.usage.busy
            + state
                .busy_since
                .map_or(Duration::ZERO, |since| since.elapsed())
    }

    pub fn count(&self, searched: usize, declined: usize) {
        let usage = &mut self.state().usage;
        usage.searched += searched as u64;
        usage.declined += declined as u64;
    }

    /// All since the last call.
    pub fn take(&self) -> Usage {
        mem::take(&mut self.state().usage)
    }

    fn state(&self) -> MutexGuard<'_, State> {
        locked(&self.0)
    }
}
