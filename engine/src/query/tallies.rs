//! The tallies of one range, or of many consecutive ones in one pass.

use std::iter::{self, Peekable};

use super::{
    Grid, Query, Sequence,
    plan::{Stretch, is_block_edge},
    reader::{Reader, tally_within},
};
use crate::store::Part;
use crate::{Counts, CubicTally, Error, Range, Result, Tally};

/// How many cuts inside blocks go to the cubic sieve at once. It bounds the memory of a series.
pub(super) const CUTS_AT_ONCE: usize = 1 << 16;

impl Query {
    /// The counts of `range`. They include the residues if the engine's options ask for them.
    pub fn count(&self, range: Range) -> Result<Counts> {
        let part = if self.engine.options().residues {
            self.require_columns(&["residues"])?;
            Part::Residues
        } else {
            Part::Verdicts
        };
        let mut counts = Tally::default().counts;
        self.increments(range, iter::empty(), part, |_, tally| {
            counts = tally.counts;
            Ok(())
        })?;
        Ok(counts)
    }

    /// How many terms of `sequence` lie from `start` to each of `stops`, which may come in any order.
    /// It takes one pass, to the largest.
    pub fn count_to_each(&self, start: u64, stops: &[u64], sequence: Sequence) -> Result<Vec<u64>> {
        let mut cuts = stops.to_vec();
        cuts.sort_unstable();
        cuts.dedup();
        let (Some(&least), Some(&greatest)) = (cuts.first(), cuts.last()) else {
            return Ok(Vec::new());
        };
        let range = Range::new(start, least).and(Range::new(start, greatest))?;
        let (mut totals, mut total) = (Vec::with_capacity(cuts.len()), 0);
        self.increments(range, cuts.iter().copied(), Part::Verdicts, |_, tally| {
            total += sequence.terms_in(&tally.counts);
            totals.push(total);
            Ok(())
        })?;
        let total_at = |stop| totals[cuts.partition_point(|cut| cut < stop)];
        Ok(stops.iter().map(total_at).collect())
    }

    /// The counts of `range` by 3-rank and splitting.
    pub fn cubic(&self, range: Range) -> Result<CubicTally> {
        self.own_tally(range, Part::Cubic, true)?
            .cubic
            .ok_or_else(|| Error::Inconsistent {
                d: range.start(),
                reason: "the cubic sieve left no tallies".into(),
            })
    }

    /// Hands `sink` each x of the grid with the tally from its start to x, in one pass and in bounded
    /// memory. Every tally holds `part`, so none comes from a published table.
    pub fn series(
        &self,
        grid: Grid,
        part: Part,
        mut sink: impl FnMut(u64, &Tally) -> Result<()>,
    ) -> Result<()> {
        let mut total = Total::default();
        self.own_increments(grid.range(), grid.points(), part, true, |x, increment| {
            total.add(&increment);
            sink(x, &total.value())
        })
    }

    pub(super) fn own_tally(&self, range: Range, part: Part, is_news: bool) -> Result<Tally> {
        let mut total = Tally::default();
        self.own_increments(range, iter::empty(), part, is_news, |_, tally| {
            total = tally;
            Ok(())
        })?;
        Ok(total)
    }

    /// Cuts `range` into bins after each of `cuts`, and hands `sink` the last integer and the
    /// tally of each bin. Cuts at or past the end of the range are not read. What must be computed
    /// is announced if it `is_news`.
    pub(super) fn own_increments(
        &self,
        range: Range,
        cuts: impl Iterator<Item = u64> + Clone,
        part: Part,
        is_news: bool,
        sink: impl FnMut(u64, Tally) -> Result<()>,
    ) -> Result<()> {
        let cuts = cuts.take_while(move |&x| x < range.stop());
        // Bits can be cut after they are computed, but the cubic sieve must be told beforehand.
        let early_cuts = (part == Part::Cubic).then(|| cuts.clone().filter(|&x| !is_block_edge(x)));
        let mut ends = early_cuts.into_iter().flatten().chain([range.stop()]);
        let mut bins = Bins {
            ends: cuts.chain([range.stop()]).peekable(),
            total: Total::default(),
            sink,
        };
        let mut next = range.start();
        while next <= range.stop() {
            let (first, mut missing) = (next, Vec::new());
            for end in ends.by_ref().take(CUTS_AT_ONCE) {
                missing.extend(self.missing(Range::new(next, end)?, part)?);
                next = end + 1;
            }
            if is_news || self.stored_only {
                self.announce(&missing, part)?;
            }
            self.walk(
                Range::new(first, next - 1)?,
                &missing,
                part,
                |piece| match piece {
                    Stretch::Stored(store, stored) => {
                        let mut reader = Reader::new(&self.engine, store, stored);
                        bins.fill(stored, |bin, ends| {
                            self.engine
                                .check_cancel()
                                .and_then(|()| reader.tally(bin, ends))
                        })
                    }
                    Stretch::Computed(block) => {
                        bins.fill(block.range, |bin, _| Ok(tally_within(block, bin)))
                    }
                },
            )?;
        }
        bins.close_below(u64::MAX)
    }
}

/// Sorts ascending stretches of a range into bins, and passes each bin on when it is complete.
struct Bins<Ends: Iterator, Sink> {
    ends: Peekable<Ends>,
    total: Total,
    sink: Sink,
}

impl<Ends: Iterator<Item = u64>, Sink: FnMut(u64, Tally) -> Result<()>> Bins<Ends, Sink> {
    fn fill(
        &mut self,
        stretch: Range,
        mut tally: impl FnMut(Range, &Peekable<Ends>) -> Result<Tally>,
    ) -> Result<()> {
        let mut next = stretch.start();
        self.close_below(next)?;
        while next <= stretch.stop() {
            let end = self
                .ends
                .peek()
                .map_or(stretch.stop(), |&end| end.min(stretch.stop()));
            let part = Range::new(next, end)?;
            if part.candidate_count() > 0 {
                self.total.add(&tally(part, &self.ends)?);
            }
            next = end + 1;
            self.close_below(next)?;
        }
        Ok(())
    }

    fn close_below(&mut self, bound: u64) -> Result<()> {
        while let Some(end) = self.ends.next_if(|&end| end < bound) {
            (self.sink)(end, std::mem::take(&mut self.total).value())?;
        }
        Ok(())
    }
}

/// A sum of tallies, with Neumaier's compensation for the rounding of θ_χ.
#[derive(Default)]
pub(crate) struct Total {
    sum: Tally,
    lost: f64,
}

impl Total {
    pub fn add(&mut self, tally: &Tally) {
        let (old, term) = (self.sum.theta_chi, tally.theta_chi);
        self.sum += tally;
        let new = self.sum.theta_chi;
        self.lost += if old.abs() >= term.abs() {
            (old - new) + term
        } else {
            (term - new) + old
        };
    }

    pub fn value(&self) -> Tally {
        Tally {
            theta_chi: self.sum.theta_chi + self.lost,
            ..self.sum.clone()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn small_terms_survive_beside_large_ones() {
        let mut total = Total::default();
        for theta_chi in [1.0, 1e100, 1.0, -1e100] {
            total.add(&Tally {
                theta_chi,
                ..Tally::default()
            });
        }
        assert_eq!(total.value().theta_chi, 2.0);
    }
}
