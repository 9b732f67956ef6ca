//! How many d a search gets in one launch, from the times of earlier launches.

use std::{
    collections::HashMap,
    sync::{Mutex, MutexGuard, PoisonError},
    time::Duration,
};

/// The time that a launch should take: far below the seconds after which a display's watchdog kills
/// it, and long enough that its last, half-empty warps do not matter.
const LAUNCH_TIME: Duration = Duration::from_millis(200);

/// Before any launch is timed, each thread gets as many d as one core searches in this many
/// nanoseconds. Even a thread that is 10,000 times slower then ends in time.
const FIRST_COST_PER_THREAD: f64 = 8000.0;

/// More d than this for each thread hardly shorten the half-empty end.
const MOST_AT_FIRST: f64 = 32.0;

/// One timing can mislead, so a launch is at most this many times the one before.
const GROWTH: f64 = 8.0;

/// A search kernel at one height.
#[derive(Clone, Copy)]
pub(super) struct Load {
    pub entry: &'static str,
    /// The threads that run at once.
    pub threads: usize,
    /// What one d costs by [`cost::search`](crate::cost::search), which carries a timing to other heights.
    pub cost: f64,
}

#[derive(Clone, Copy)]
struct Timing {
    cost: f64,
    elapsed: Duration,
}

/// The last timing of each entry point.
#[derive(Default)]
pub(super) struct Pace(Mutex<HashMap<&'static str, Timing>>);

impl Load {
    fn fewest(self) -> usize {
        self.threads * (FIRST_COST_PER_THREAD / self.cost).clamp(1.0, MOST_AT_FIRST) as usize
    }
}

impl Pace {
    pub fn launch_size(&self, load: Load) -> usize {
        let fitting = self.timings().get(load.entry).map_or(0.0, |last| {
            last.cost / load.cost * LAUNCH_TIME.div_duration_f64(last.elapsed).min(GROWTH)
        });
        load.fewest().max(fitting as usize)
    }

    pub fn observe(&self, load: Load, count: usize, elapsed: Duration) {
        // The short launch at the end of a batch says little of the GPU's speed.
        if count >= load.fewest() / 2 {
            let cost = count as f64 * load.cost;
            self.timings().insert(load.entry, Timing { cost, elapsed });
        }
    }

    /// The seconds for each unit of cost, once a launch has been timed.
    pub fn slowness(&self, entry: &str) -> Option<f64> {
        let last = *self.timings().get(entry)?;
        Some(last.elapsed.as_secs_f64() / last.cost)
    }

    pub fn forget(&self, entry: &str) {
        self.timings().remove(entry);
    }

    fn timings(&self) -> MutexGuard<'_, HashMap<&'static str, Timing>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn launches_follow_the_measured_speed_within_their_bounds() {
        let (entry, threads, pace) = ("tuned", 100, Pace::default());
        let load = Load {
            entry,
            threads,
            cost: 2000.0,
        };
        assert_eq!(pace.launch_size(load), 400);
        for (count, elapsed, wanted) in [
            (400, LAUNCH_TIME / 4, 1600),
            (10, LAUNCH_TIME, 1600),
            (1600, LAUNCH_TIME * 2, 800),
            (800, LAUNCH_TIME * 100, 400),
            (400, Duration::ZERO, 3200),
        ] {
            pace.observe(load, count, elapsed);
            assert_eq!(pace.launch_size(load), wanted);
        }
        assert_eq!(
            pace.launch_size(Load {
                cost: 4000.0,
                ..load
            }),
            1600
        );
        // A slow kernel learns nothing from a fast one, and begins with one d a thread.
        let slow = Load {
            entry: "continued_fraction",
            threads,
            cost: 1.5e5,
        };
        assert_eq!(pace.launch_size(slow), 100);
    }
}
