//! How much of a job is done, by its candidates and by its cost.

use crate::{Event, Range};

/// Follows the blocks of a job, which arrive in the order of its ranges.
pub(super) struct Progress<'a, C> {
    cost: C,
    /// The ranges that are not finished.
    ranges: &'a [Range],
    /// The candidates finished in the first of those.
    begun: u64,
    done: u64,
    total: u64,
    /// The cost of the finished ranges, and of all.
    spent: f64,
    whole: f64,
}

impl<'a, C: Fn(Range) -> f64> Progress<'a, C> {
    pub fn new(ranges: &'a [Range], cost: C) -> Self {
        Self {
            ranges,
            begun: 0,
            done: 0,
            total: ranges.iter().map(|range| range.candidate_count()).sum(),
            spent: 0.0,
            whole: ranges.iter().map(|&range| cost(range)).sum(),
            cost,
        }
    }

    pub fn advance(&mut self, candidates: u64) {
        self.done += candidates;
        self.begun += candidates;
        while let [first, later @ ..] = self.ranges
            && let Some(beyond) = self.begun.checked_sub(first.candidate_count())
        {
            self.spent += (self.cost)(*first);
            (self.ranges, self.begun) = (later, beyond);
        }
    }

    pub fn event(&self) -> Event {
        let partial = match self.ranges.first() {
            Some(range) if self.begun > 0 => (self.cost)(range.first_candidates(self.begun)),
            _ => 0.0,
        };
        Event::Progress {
            done: self.done,
            total: self.total,
            fraction: ((self.spent + partial) / self.whole).min(1.0),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fraction_rises_to_one_and_counts_large_d_for_more() {
        let ranges = [
            (0, 0),
            (0, Range::LIMIT / 2),
            (Range::LIMIT / 2, Range::LIMIT),
        ]
        .map(|(start, stop)| Range::new(start, stop).unwrap());
        let cost = |range: Range| (range.stop() as f64).powi(2) - (range.start() as f64).powi(2);
        let mut progress = Progress::new(&ranges, cost);
        let fractions = (0..=100).map(|percent| {
            progress.advance(if percent == 0 { 0 } else { Range::LIMIT / 800 });
            let Event::Progress { fraction, .. } = progress.event() else {
                unreachable!()
            };
            fraction
        });
        let fractions: Vec<f64> = fractions.collect();
        for (percent, fraction) in (0..).zip(&fractions) {
            assert!((fraction - (f64::from(percent) / 100.0).powi(2)).abs() < 1e-9);
        }
        assert_eq!((fractions[0], fractions[100]), (0.0, 1.0));
    }
}
