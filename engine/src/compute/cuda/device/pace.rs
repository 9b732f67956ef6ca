//! What the times of earlier launches tell: how many d the next should get, and how fast the GPU is.

use crate::base::{locked, tuning::LAUNCH_TIME};
use std::{
    collections::{HashMap, VecDeque},
    sync::{Mutex, MutexGuard},
    time::Duration,
};

/// Before any launch is timed, each thread gets as many d as one core searches in this many
/// nanoseconds. Even a thread that is 10,000 times slower then ends in time.
const FIRST_COST_PER_THREAD: f64 = 8000.0;

/// More d than this for each thread hardly shorten the half-empty end.
const MOST_AT_FIRST: f64 = 32.0;

/// One timing can mislead, so a launch is at most this many times the one before.
const GROWTH: f64 = 8.0;

/// A GPU's speed is judged by its latest launches, and not before there are the fewest. The other
/// slot's work may run between a launch's two events, so one timing can be twice too long or more.
const FEWEST_TIMINGS: usize = 16;
const MOST_TIMINGS: usize = 64;

/// A search kernel at one height.
#[derive(Clone, Copy)]
pub(crate) struct Load {
    pub entry: &'static str,
    /// The threads that run at once.
    pub threads: usize,
    /// What one d costs by [`cost::search`](crate::compute::cost::search), which carries a timing to other heights.
    pub cost: f64,
}

#[derive(Clone, Copy)]
struct Timing {
    cost: f64,
    elapsed: Duration,
}

/// The launches of one entry point.
#[derive(Default)]
struct History {
    /// The last that was long enough to size the next by.
    last: Option<Timing>,
    /// The seconds for each unit of cost, of the latest that had a d for every thread.
    slownesses: VecDeque<f64>,
}

#[derive(Default)]
pub(crate) struct Pace(Mutex<HashMap<&'static str, History>>);

impl Load {
    fn fewest(self) -> usize {
        self.threads * (FIRST_COST_PER_THREAD / self.cost).clamp(1.0, MOST_AT_FIRST) as usize
    }
}

impl Pace {
    pub fn launch_size(&self, load: Load) -> usize {
        let last = self
            .histories()
            .get(load.entry)
            .and_then(|known| known.last);
        let fitting = last.map_or(0.0, |last| {
            last.cost / load.cost * LAUNCH_TIME.div_duration_f64(last.elapsed).min(GROWTH)
        });
        load.fewest().max(fitting as usize)
    }

    pub fn observe(&self, load: Load, count: usize, elapsed: Duration) {
        let (mut histories, cost) = (self.histories(), count as f64 * load.cost);
        let History { last, slownesses } = histories.entry(load.entry).or_default();
        // The short launch at the end of a batch says little of the GPU's speed.
        if count >= load.fewest() / 2 {
            *last = Some(Timing { cost, elapsed });
        }
        if count >= load.threads {
            slownesses.push_front(elapsed.as_secs_f64() / cost);
            slownesses.truncate(MOST_TIMINGS);
        }
    }

    /// The seconds for each unit of cost: the mean of the middle half of the timings, if there are enough.
    pub fn slowness(&self, entry: &str) -> Option<f64> {
        let mut sorted = Vec::from(self.histories().get(entry)?.slownesses.clone());
        sorted.sort_by(f64::total_cmp);
        let middle = &sorted[sorted.len() / 4..sorted.len() - sorted.len() / 4];
        (sorted.len() >= FEWEST_TIMINGS).then(|| middle.iter().sum::<f64>() / middle.len() as f64)
    }

    pub fn forget(&self, entry: &str) {
        self.histories().remove(entry);
    }

    fn histories(&self) -> MutexGuard<'_, HashMap<&'static str, History>> {
        locked(&self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_speed_rests_on_many_timings_and_follows_a_lasting_change() {
        let (entry, threads, cost, pace) = ("tuned", 128, 1.0, Pace::default());
        let load = Load {
            entry,
            threads,
            cost,
        };
        let after = |launches, count: usize, slowness| {
            let elapsed = Duration::from_secs(slowness * count as u64);
            (0..launches).for_each(|_| pace.observe(load, count, elapsed));
            pace.slowness(entry)
        };
        assert_eq!(after(FEWEST_TIMINGS - 1, threads, 1), None);
        assert_eq!(after(1, threads - 1, 1), None);
        assert_eq!(after(1, threads, 1000), Some(1.0));
        assert_eq!(after(1, threads, 0), Some(1.0));
        assert_eq!(after(10 * MOST_TIMINGS, threads, 2), Some(2.0));
        assert_eq!(after(MOST_TIMINGS / 2, threads, 4), Some(3.0));
    }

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
