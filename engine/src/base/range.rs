//! Ranges of integers, the candidates d = 8k+5 in them, and the blocks that they fall into.

use std::{fmt, ops};

use bincode::{Decode, Encode, de::Decoder, error::DecodeError};
use serde::{Serialize, Serializer};

use crate::{Error, Result};

/// The integers in a block. A power of ten, so that the round x that users ask for are block edges.
pub(crate) const BLOCK_WIDTH: u64 = 1_000_000;

/// The candidates in a block.
pub(crate) const BLOCK_CANDIDATES: usize = (BLOCK_WIDTH / 8) as usize;

/// Candidates d = 8k+5, by their k.
pub(crate) type Candidates = ops::Range<u64>;

/// The candidate with index `k`.
pub(crate) const fn candidate(k: u64) -> u64 {
    8 * k + 5
}

/// Block i holds the candidates from i·10^6 up to (i+1)·10^6, which is no candidate itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct BlockIndex(pub u64);

impl BlockIndex {
    pub fn range(self) -> Range {
        Range::of_blocks(self.0..self.0 + 1)
    }
}

/// The integers from `start` to `stop`, both included. It serialises as `[start, stop]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Encode)]
pub struct Range {
    start: u64,
    stop: u64,
}

impl Range {
    /// The largest `stop`. The sieves keep every prime up to its square root in memory (8 MB), and
    /// the cubic sieve's floating-point brackets are proved this far.
    pub const LIMIT: u64 = 10_u64.pow(15);

    /// The range, unless it is reversed or passes [`Range::LIMIT`].
    pub fn new(start: u64, stop: u64) -> Result<Self> {
        if start > stop {
            return Err(Error::ReversedRange { start, stop });
        }
        Error::check_limit(stop, Self::LIMIT, "ranges")?;
        Ok(Self { start, stop })
    }

    /// The range from `start` to `stop`, which the caller knows [`Range::new`] to accept.
    pub(crate) fn unchecked(start: u64, stop: u64) -> Self {
        Self { start, stop }
    }

    /// The first integer.
    pub fn start(self) -> u64 {
        self.start
    }

    /// The last integer.
    pub fn stop(self) -> u64 {
        self.stop
    }

    /// The range of whole blocks. Neighbours share an edge, but no candidate.
    pub(crate) fn of_blocks(blocks: ops::Range<u64>) -> Self {
        Self {
            start: blocks.start * BLOCK_WIDTH,
            stop: blocks.end * BLOCK_WIDTH,
        }
    }

    pub(crate) fn candidates(self) -> Candidates {
        (self.start + 2) / 8..(self.stop + 3) / 8
    }

    pub(crate) fn candidate_count(self) -> u64 {
        let candidates = self.candidates();
        candidates.end - candidates.start
    }

    /// The indices of the blocks that hold a candidate of the range.
    pub(crate) fn blocks(self) -> ops::Range<u64> {
        let candidates = self.candidates();
        let first = candidates.start / BLOCK_CANDIDATES as u64;
        if candidates.is_empty() {
            return first..first;
        }
        first..candidates.end.div_ceil(BLOCK_CANDIDATES as u64)
    }

    /// The part of the range that lies in `other`, which must meet it.
    pub(crate) fn clip(self, other: Self) -> Self {
        let clipped = Self {
            start: self.start.max(other.start),
            stop: self.stop.min(other.stop),
        };
        assert!(
            clipped.start <= clipped.stop,
            "{self} does not meet {other}"
        );
        clipped
    }

    /// From the start of this range to the stop of a `later` one.
    pub(crate) fn through(self, later: Self) -> Self {
        assert!(self.start <= later.stop, "{later} lies before {self}");
        Self {
            start: self.start,
            stop: later.stop,
        }
    }

    /// Cuts the range at block edges into parts of `blocks` blocks; the last may be shorter.
    pub(crate) fn split(self, blocks: u64) -> impl Iterator<Item = Self> + Clone {
        let all = self.blocks();
        let end = all.end;
        all.step_by(blocks as usize)
            .map(move |first| self.clip(Self::of_blocks(first..end.min(first + blocks))))
    }
}

impl Serialize for Range {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        [self.start, self.stop].serialize(serializer)
    }
}

impl<Context> Decode<Context> for Range {
    fn decode<D: Decoder<Context = Context>>(input: &mut D) -> Result<Self, DecodeError> {
        let (start, stop) = Decode::decode(input)?;
        Self::new(start, stop).map_err(|_| DecodeError::Other("no range"))
    }
}

bincode::impl_borrow_decode!(Range);

impl fmt::Display for Range {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{}, {}]", self.start, self.stop)
    }
}

/// The first few of `ranges`, for a message.
pub(crate) fn summary(ranges: &[Range]) -> String {
    const SHOWN: usize = 8;
    let named: Vec<String> = ranges.iter().take(SHOWN).map(Range::to_string).collect();
    match ranges.len() - named.len() {
        0 => named.join(", "),
        others => format!("{} and {others} more", named.join(", ")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn candidates_are_the_integers_5_mod_8() {
        for start in 0..24 {
            for stop in start..48 {
                let found: Vec<_> = Range::new(start, stop)
                    .unwrap()
                    .candidates()
                    .map(candidate)
                    .collect();
                assert_eq!(
                    found,
                    (start..=stop).filter(|d| d % 8 == 5).collect::<Vec<_>>()
                );
            }
        }
    }

    #[test]
    fn parts_hold_each_candidate_once() {
        for (start, stop) in [
            (0, 4),
            (0, 3_000_000),
            (999_997, 1_000_005),
            (999_998, 5_000_004),
        ] {
            let range = Range::new(start, stop).unwrap();
            for blocks in [1, 2, 9] {
                assert!(
                    range
                        .split(blocks)
                        .flat_map(Range::candidates)
                        .eq(range.candidates())
                );
                assert!(range.split(blocks).all(|part| part.candidate_count() > 0));
            }
        }
    }

    #[test]
    fn the_limit_is_included() {
        assert!(Range::new(0, Range::LIMIT).is_ok());
        assert!(
            Range::new(0, Range::LIMIT + 1)
                .unwrap_err()
                .to_string()
                .contains("10^15")
        );
        assert!(Range::new(2, 1).unwrap_err().is_bad_input());
    }
}
