//! Splitting a range among the tasks of a cluster job.

use std::{fmt, str::FromStr};

use crate::{Error, Range, Result, base::BLOCK_WIDTH};

/// Part I of N, counted from 0, and written `I/N`.
///
/// Each part is one stretch of whole blocks, and so as wide as it can be for the cubic sieve. The
/// cuts depend only on the range and N, so tasks on unlike machines agree on them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    index: u32,
    count: u32,
}

impl Shard {
    /// Part `index` of `count`, unless there is no such part.
    pub fn new(index: u32, count: u32) -> Result<Self> {
        if index >= count {
            return Err(Error::BadOption(format!(
                "there is no shard {index}/{count}: I counts from 0, and must be less than N"
            )));
        }
        Ok(Self { index, count })
    }

    /// This part of `range`; `None` if it is empty, as when there are more parts than blocks.
    pub fn of(self, range: Range) -> Option<Range> {
        let blocks = self.cut(range, self.index)..self.cut(range, self.index + 1);
        (!blocks.is_empty()).then(|| Range::of_blocks(blocks).clip(range))
    }

    /// The first block of part `index`: the block edge nearest in cost to its share.
    fn cut(self, range: Range, index: u32) -> u64 {
        let blocks = range.blocks();
        let (before, after) = (cost_below(blocks.start), cost_below(blocks.end));
        let target = before + (after - before) * u128::from(index) / u128::from(self.count);
        let (mut low, mut high) = (blocks.start, blocks.end);
        while low < high {
            let middle = low.midpoint(high);
            if cost_below(middle).midpoint(cost_below(middle + 1)) < target {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        low
    }
}

/// Frozen: a shard begun by one release must resume under the next, so this does not follow the
/// cost model, which is fitted again as the code gets faster.
///
/// The time to classify all below a block, in arbitrary units: x·(x^{1/4} + FIXED_COST), for a search
/// of O(d^{1/4}) steps and the sieves. It is in integers, so that every machine rounds alike. It is
/// below 2^30 · 2^13 · 2^16, which leaves room for the factor of up to 2^32 in `cut`.
fn cost_below(block: u64) -> u128 {
    const FRACTION_BITS: u32 = 16;
    const FIXED_COST: u128 = 400 << FRACTION_BITS;
    let x = u128::from(block * BLOCK_WIDTH);
    u128::from(block) * ((x << (4 * FRACTION_BITS)).isqrt().isqrt() + FIXED_COST)
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let numbers = text.split_once('/').and_then(|(index, count)| {
            Some((index.trim().parse().ok()?, count.trim().parse().ok()?))
        });
        let (index, count) = numbers.ok_or_else(|| {
            Error::BadOption(format!("'{text}' is not a shard; write I/N, such as 0/8"))
        })?;
        Self::new(index, count)
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Engine, Options};

    fn parts(range: Range, count: u32) -> Vec<Range> {
        (0..count)
            .filter_map(|index| Shard { index, count }.of(range))
            .collect()
    }

    #[test]
    fn shards_hold_each_candidate_once_and_share_no_block() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let stop = rng.u64(100..=Range::LIMIT) >> rng.u32(0..30);
            let range = Range::new(rng.u64(0..stop), stop).unwrap();
            let (mut candidate, mut block) = (range.candidates().start, range.blocks().start);
            for part in parts(range, rng.u32(1..40)) {
                assert_eq!(
                    (part.candidates().start, part.blocks().start),
                    (candidate, block)
                );
                (candidate, block) = (part.candidates().end, part.blocks().end);
            }
            assert_eq!(candidate, range.candidates().end);
        }
    }

    /// The parts are those that release 0.1.0 printed. They must never change.
    #[test]
    fn the_cuts_are_those_of_the_first_release() {
        let ten_to = |exponent| 10_u64.pow(exponent);
        for (start, stop, shard, blocks) in [
            (0, 3_000_000, "1/8", 0..1),
            (1_234_567, 20_000_000, "1/3", 8..14),
            (999_999_999, 123_456_789_012, "5/7", 92_222..108_021),
            (0, ten_to(12), "0/16", 0..92_029),
            (0, ten_to(12), "7/16", 494_517..554_301),
            (0, ten_to(13), "1/64", 298_740..541_228),
            (0, ten_to(13), "63/64", 9_870_055..10_000_000),
            (ten_to(12), ten_to(13), "31/64", 5_779_493..5_915_376),
            (0, ten_to(14), "500/1000", 56_659_503..56_752_509),
            (0, ten_to(15), "9998/10000", 999_837_843..999_918_922),
        ] {
            let part = shard
                .parse::<Shard>()
                .unwrap()
                .of(Range::new(start, stop).unwrap());
            assert_eq!(part, Some(Range::of_blocks(blocks)), "{shard} of {stop}");
        }
    }

    /// The frozen formula against the cost model, which is fitted again as the code changes.
    #[test]
    fn shards_cost_about_the_same_as_parts_of_equal_width_do_not() {
        let (engine, stop) = (Engine::new(Options::default()).unwrap(), 10_u64.pow(13));
        let spread = |parts: Vec<Range>| {
            let cost = |part| engine.forecast(&[part], None).unwrap().core_seconds;
            let mut costs = Vec::from_iter(parts.into_iter().map(cost));
            costs.sort_by(f64::total_cmp);
            costs[costs.len() - 1] / costs[0]
        };
        let whole = Range::new(0, stop).unwrap();
        let (of_shards, of_equal_parts) = (
            spread(parts(whole, 16)),
            spread(whole.split(625_000).collect()),
        );
        assert!(
            of_shards < 1.25 && of_equal_parts > 1.5,
            "{of_shards} {of_equal_parts}"
        );
    }

    #[test]
    fn the_last_of_very_many_shards_ends_at_the_limit() {
        let range = Range::new(0, Range::LIMIT).unwrap();
        let shard = Shard::new(u32::MAX - 1, u32::MAX).unwrap();
        assert_eq!(shard.cut(range, u32::MAX), range.blocks().end);
    }

    #[test]
    fn only_real_shards_parse() {
        assert_eq!(
            "7/8".parse::<Shard>().unwrap(),
            Shard { index: 7, count: 8 }
        );
        for text in ["8/8", "0/0", "-1/8", "3", "1/2/3", "0.5/2", ""] {
            assert!(text.parse::<Shard>().unwrap_err().is_bad_input(), "{text}");
        }
    }
}
