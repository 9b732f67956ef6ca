//! Which blocks may hold a wanted field, and which of those share a segment of the cubic sieve.

use std::iter;

use super::FieldFilter;
use crate::{
    Error, Range, Result, Tally, cost,
    cubic::Marks,
    range::{BLOCK_CANDIDATES, BlockIndex},
    store::{Part, Store},
};

/// One sum through the store's index can rule out this many blocks, for the cost of reading a tenth
/// of their records.
const STRIDE: u64 = 1024;

/// The blocks of each segment, ascending and clipped to `range`. They are found as they are needed.
pub(super) fn plan(
    store: Option<&Store>,
    range: Range,
    filter: FieldFilter,
    memory: u64,
) -> Result<impl Iterator<Item = Result<Vec<Range>>>> {
    // The other half is left to the program, its store and its lists.
    let limit = (memory / 2).min(Marks::MAX_LEN);
    if limit < BLOCK_CANDIDATES as u64 {
        let least = 2 * BLOCK_CANDIDATES;
        return Err(Error::BadOption(format!(
            "listing fields needs {least} bytes of memory or more, not {memory}"
        )));
    }
    let blocks = range.split(STRIDE).flat_map(move |stride| {
        let (blocks, error) = match not_ruled_out(store, stride, filter) {
            Ok(blocks) => (blocks, None),
            Err(error) => (Vec::new(), Some(error)),
        };
        blocks.into_iter().map(Ok).chain(error.map(Err))
    });
    Ok(grouped(blocks, limit))
}

/// The blocks of `stride`, but for those whose stored tallies show no match.
fn not_ruled_out(store: Option<&Store>, stride: Range, filter: FieldFilter) -> Result<Vec<Range>> {
    let Some(store) = store else {
        return Ok(stride.split(1).collect());
    };
    let rules_out = |tally: &Tally| {
        tally
            .cubic
            .is_some_and(|cubic| !filter.finds_any_in(&cubic))
    };
    let indices = stride.blocks();
    if store.gaps(stride, Part::Cubic)?.is_empty()
        && rules_out(&store.sum(BlockIndex(indices.start), BlockIndex(indices.end - 1))?)
    {
        return Ok(Vec::new());
    }
    let mut blocks: Vec<Option<Range>> = stride.split(1).map(Some).collect();
    for record in store.records(stride) {
        let record = record?;
        if rules_out(&record.tally) {
            blocks[(record.index.0 - indices.start) as usize] = None;
        }
    }
    Ok(blocks.into_iter().flatten().collect())
}

/// A segment has a fixed cost however narrow it is. So it runs on across a gap between `blocks`
/// if marking that gap costs less, up to the length that pays or `limit` candidates.
fn grouped(
    blocks: impl Iterator<Item = Result<Range>>,
    limit: u64,
) -> impl Iterator<Item = Result<Vec<Range>>> {
    let mut blocks = blocks.peekable();
    iter::from_fn(move || {
        Some(blocks.next()?.map(|first| {
            let longest = cost::segment_len(first.stop(), limit);
            let mut segment = vec![first];
            while let Some(&Ok(next)) = blocks.peek() {
                let gap = next.candidates().start - segment[segment.len() - 1].candidates().end;
                if first.through(next).candidate_count() > longest
                    || cost::MARKING * gap as f64 > cost::segment(next.stop())
                {
                    break;
                }
                segment.push(next);
                blocks.next();
            }
            segment
        }))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The number of blocks in each segment, for blocks so far above 10^12.
    fn sizes(offsets: &[u64], limit_in_blocks: u64) -> Vec<usize> {
        let blocks = offsets
            .iter()
            .map(|offset| Ok(BlockIndex(1_000_000 + offset).range()));
        let segments = grouped(blocks, limit_in_blocks * BLOCK_CANDIDATES as u64);
        segments.map(|blocks| blocks.unwrap().len()).collect()
    }

    #[test]
    fn near_blocks_share_a_segment_and_far_ones_do_not() {
        let even = (cost::segment(10_u64.pow(12)) / cost::MARKING) as u64 / BLOCK_CANDIDATES as u64;
        assert_eq!(sizes(&[0, 1, even * 9 / 10], 1 << 14), [3]);
        assert_eq!(sizes(&[0, 1, even * 11 / 10], 1 << 14), [2, 1]);
    }

    #[test]
    fn a_segment_keeps_within_the_memory() {
        assert_eq!(sizes(&[0, 1, 2, 3, 5, 6], 3), [3, 2, 1]);
        assert_eq!(sizes(&[0, 1], 1), [1, 1]);
        let planned = |memory| plan(None, BlockIndex(0).range(), FieldFilter::default(), memory);
        assert!(planned(250_000).is_ok() && planned(249_999).is_err());
    }
}
