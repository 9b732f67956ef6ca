//! A range cut into bins, each with its tally: all that fits and figures are made from.

use super::regression::FEWEST_BINS;
use crate::base::BLOCK_WIDTH;
use crate::query::{Grid, Query, Sources, Total};
use crate::store::Part;
use crate::{Error, Range, Result, Tally};

/// The width of the ranges in the paper's Table 1, each of which ends at a power of ten.
const TABLE_WIDTH: u64 = 100_000_000;

/// Every bin is kept in memory, and visited some thousand times by the fits of free exponents.
const MOST_BINS: u64 = 100_000;

/// The d above `from` and up to `to`.
#[derive(Clone, Debug)]
pub(crate) struct Bin {
    pub from: u64,
    pub to: u64,
    pub tally: Tally,
}

impl Bin {
    /// One bin for consecutive `bins`, of which there must be some.
    pub fn merge(bins: &[Self]) -> Self {
        let mut total = Total::default();
        bins.iter().for_each(|bin| total.add(&bin.tally));
        Self {
            from: bins[0].from,
            to: bins[bins.len() - 1].to,
            tally: total.value(),
        }
    }
}

pub(crate) struct Binned {
    pub range: Range,
    pub bins: Vec<Bin>,
    /// Whether every bin has its cubic tallies.
    pub cubic: bool,
    pub sources: Option<Sources>,
}

impl Binned {
    /// In about 100 bins a decade. Within a published table they end at its rows, if enough are left.
    pub fn take(query: &Query, range: Range) -> Result<Self> {
        let mut cuts = cuts(range)?;
        if let Some(table) = query.table_for(range)? {
            let reach = table.xs[table.xs.len() - 1];
            let at_row = |&x: &u64| {
                if x < reach {
                    table.xs[table.nearest(x)]
                } else {
                    x
                }
            };
            let mut moved: Vec<u64> = cuts.iter().map(at_row).collect();
            moved.retain(|&x| range.start() < x && x < range.stop());
            moved.dedup();
            if moved.len() >= FEWEST_BINS {
                cuts = moved;
            }
        }
        Self::cut_at(query, range, cuts)
    }

    /// In bins that end at the multiples of `width`.
    pub fn in_equal_bins(query: &Query, range: Range, width: u64) -> Result<Self> {
        Self::cut_at(query, range, equal_cuts(range, width)?)
    }

    fn cut_at(query: &Query, range: Range, cuts: Vec<u64>) -> Result<Self> {
        // Those of earlier answers are no part of this one.
        query.take_sources();
        let cubic = match query.table_for(range)? {
            Some(table) if table.has_cubic_sums() => true,
            Some(table) if range.start() < table.xs[table.xs.len() - 1] => false,
            _ => query.offers_cubic(range)?,
        };
        let part = if cubic { Part::Cubic } else { Part::Verdicts };
        let mut bins: Vec<Bin> = Vec::new();
        query.increments(range, cuts.into_iter(), part, |to, mut tally| {
            tally.cubic = tally.cubic.filter(|_| cubic);
            bins.push(Bin {
                from: bins.last().map_or(range.start(), |bin| bin.to),
                to,
                tally,
            });
            Ok(())
        })?;
        Ok(Self {
            range,
            cubic: bins.iter().all(|bin| bin.tally.cubic.is_some()),
            bins,
            sources: query.take_sources(),
        })
    }

    /// The bins that lie within `range`.
    pub fn within(&self, range: Range) -> &[Bin] {
        let first = self.bins.partition_point(|bin| bin.from < range.start());
        let rest = &self.bins[first..];
        &rest[..rest.partition_point(|bin| bin.to <= range.stop())]
    }

    /// The bin from the start of the range to the end of each bin.
    pub fn cumulative(&self) -> Vec<Bin> {
        let mut total = Total::default();
        let running = |bin: &Bin| {
            total.add(&bin.tally);
            Bin {
                from: self.range.start(),
                to: bin.to,
                tally: total.value(),
            }
        };
        self.bins.iter().map(running).collect()
    }
}

/// The ranges of the paper's Table 1 and their like, as far as `stop`.
pub(crate) fn table_ranges(stop: u64) -> impl Iterator<Item = Range> {
    let ends = (TABLE_WIDTH.ilog10()..=stop.ilog10()).map(|k| 10_u64.pow(k));
    ends.flat_map(|end| Range::new(end - TABLE_WIDTH, end))
}

/// About 100 cuts a decade, or 100 in all if the range is narrower than a decade. They fall on
/// block edges, where a store reads only tallies, unless the range ends below ten blocks.
pub(crate) fn cuts(range: Range) -> Result<Vec<u64>> {
    let (start, stop) = (range.start(), range.stop());
    let unit = if stop >= 10 * BLOCK_WIDTH {
        BLOCK_WIDTH
    } else {
        10_u64.pow(stop.ilog10() - 2)
    };
    let mut cuts: Vec<u64> = if start > stop / 10 {
        (1..100).map(|i| start + (stop - start) / 100 * i).collect()
    } else {
        Grid::logarithmic(stop, 100)?.points().collect()
    };
    cuts.extend(table_ranges(stop).flat_map(|range| [range.start(), range.stop()]));
    cuts.iter_mut().for_each(|x| *x -= *x % unit);
    cuts.retain(|&x| start < x && x < stop);
    cuts.sort_unstable();
    cuts.dedup();
    Ok(cuts)
}

/// The multiples of `width` inside `range`. They must be block edges, as a store keeps cubic
/// tallies for whole blocks.
pub(crate) fn equal_cuts(range: Range, width: u64) -> Result<Vec<u64>> {
    if width == 0 || !width.is_multiple_of(BLOCK_WIDTH) {
        return Err(Error::BadOption(format!(
            "the width of a bin must be a positive multiple of {BLOCK_WIDTH}, not {width}"
        )));
    }
    let (first, last) = (range.start() / width + 1, range.stop().div_ceil(width));
    let bins = last + 1 - first;
    if !(FEWEST_BINS as u64..=MOST_BINS).contains(&bins) {
        return Err(Error::BadOption(format!(
            "a fit takes {FEWEST_BINS} to {MOST_BINS} bins, and a width of {width} cuts {range} \
             into {bins}"
        )));
    }
    Ok((first..last).map(|multiple| multiple * width).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cuts_are_block_edges_and_include_the_ends_of_the_papers_ranges() {
        let cuts = cuts(Range::new(0, 100_000_000_000).unwrap()).unwrap();
        assert!(cuts.iter().all(|x| x % BLOCK_WIDTH == 0));
        for x in [1e6, 1e7, 1e8, 9e8, 1e9, 99e8, 1e10, 999e8] {
            assert!(cuts.contains(&(x as u64)), "{x}");
        }
    }

    #[test]
    fn equal_bins_are_whole_blocks_and_neither_too_few_nor_too_many() {
        let cuts = |start, stop, width| equal_cuts(Range::new(start, stop).unwrap(), width);
        let inside = cuts(1_500_000, 9_000_001, BLOCK_WIDTH).unwrap();
        assert!(inside.into_iter().eq((2..=9).map(|i| i * BLOCK_WIDTH)));
        assert!(cuts(0, MOST_BINS * BLOCK_WIDTH, BLOCK_WIDTH).is_ok());
        for refused in [
            cuts(1_500_000, 9_000_000, BLOCK_WIDTH),
            cuts(0, MOST_BINS * BLOCK_WIDTH + 1, BLOCK_WIDTH),
            cuts(0, 100_000_000, 0),
            cuts(0, 100_000_000, BLOCK_WIDTH + 1),
            cuts(0, 0, BLOCK_WIDTH),
        ] {
            assert!(refused.unwrap_err().is_bad_input());
        }
    }

    #[test]
    fn a_narrow_range_high_up_is_cut_at_each_block() {
        let cuts = cuts(Range::new(Range::LIMIT - 10 * BLOCK_WIDTH, Range::LIMIT).unwrap());
        assert_eq!(cuts.unwrap().len(), 9);
    }
}
