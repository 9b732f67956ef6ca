//! How much of a job is done, by its candidates and by its cost.

use crate::Event;

/// The candidates and the cost of a job up to the end of each stage.
pub(super) struct Progress(Vec<(u64, f64)>);

impl Progress {
    /// For `stages` with so many candidates and such a cost.
    pub fn new(stages: impl Iterator<Item = (u64, f64)>) -> Self {
        let ends = stages.scan((0, 0.0), |sum, (candidates, cost)| {
            *sum = (sum.0 + candidates, sum.1 + cost);
            Some(*sum)
        });
        Self([(0, 0.0)].into_iter().chain(ends).collect())
    }

    /// The candidates and the cost of the whole job.
    pub fn whole(&self) -> (u64, f64) {
        self.0[self.0.len() - 1]
    }

    /// The news that the first `done` candidates are finished. The job must have some.
    pub fn event(&self, done: u64) -> Event {
        let stage = self.0.partition_point(|&(end, _)| end < done).max(1);
        let ((start, cost_before), (end, cost_after)) = (self.0[stage - 1], self.0[stage]);
        let left = (end - done) as f64 / (end - start) as f64;
        let (total, cost) = self.whole();
        Event::Progress {
            done,
            total,
            fraction: (cost_after - left * (cost_after - cost_before)) / cost,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fraction_rises_to_one_and_counts_dear_stages_for_more() {
        let progress = Progress::new([(10, 1.0), (20, 7.0)].into_iter());
        let fractions = [0, 5, 10, 20, 30].map(|done| match progress.event(done) {
            Event::Progress { fraction, .. } => 16.0 * fraction,
            _ => unreachable!(),
        });
        assert_eq!(fractions, [0.0, 1.0, 2.0, 9.0, 16.0]);
    }
}
