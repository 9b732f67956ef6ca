//! Counting the squarefree d without sieving them.

use super::{Audit, indexed_tally};
use crate::base::{BLOCK_WIDTH, OddPrimes};
use crate::store::{BlockSet, Blocks, Fault, Store};
use crate::{Engine, Range, Result};

/// The blocks that are summed one by one at once, in 8 MB.
const BLOCKS_AT_ONCE: u64 = 1 << 20;

/// Compares each stretch of `blocks` with the Möbius sum, and each block of a stretch that differs.
pub(super) fn compare(
    engine: &Engine,
    store: &Store,
    blocks: &BlockSet,
    audit: &mut Audit,
) -> Result<()> {
    let ranges = blocks.ranges();
    let mobius = OddMobius::up_to(ranges.last().map_or(0, |range| range.stop().isqrt()));
    for range in ranges {
        engine.check_cancel()?;
        let Some(tally) = indexed_tally(store, range, audit)? else {
            continue;
        };
        if tally.counts.squarefree == mobius.squarefree_in(range) {
            audit.mobius_sums += 1;
            continue;
        }
        let (mut wrong, mut first_reason) = (BlockSet::default(), None);
        for piece in BlockSet::from(range.blocks()).pieces(BLOCKS_AT_ONCE) {
            engine.check_cancel()?;
            let records = store.records(Range::of_blocks(piece.clone()));
            for (record, sum) in records.zip(mobius.squarefree_in_each(piece)) {
                let record = record?;
                let (stored, range) = (record.tally.counts.squarefree, record.index.range());
                if stored as i64 != sum {
                    let reason =
                        format!("the store has {stored} squarefree d, but the Möbius sum is {sum}");
                    audit.condemn(range.blocks(), &reason);
                    wrong.insert_one(record.index);
                    first_reason.get_or_insert(format!("in {range}, {reason}"));
                }
            }
        }
        match first_reason {
            Some(reason) => store.blame(engine, &wrong, Fault::Count, &reason)?,
            None => audit.report_unreadable(range.blocks(), "the index does not add up"),
        }
    }
    Ok(())
}

/// How many m ≡ 5 (mod 8) have k²m ≤ x.
fn multiples(k: u64, x: u64) -> u64 {
    (x / (k * k) + 3) / 8
}

/// μ(1), μ(3), μ(5), ...
struct OddMobius(Vec<i8>);

impl OddMobius {
    fn up_to(bound: u64) -> Self {
        let mut values = vec![1_i8; bound.div_ceil(2) as usize];
        for p in OddPrimes::up_to(bound).iter().map(|p| p as usize) {
            values
                .iter_mut()
                .skip(p / 2)
                .step_by(p)
                .for_each(|mu| *mu = -*mu);
            values
                .iter_mut()
                .skip(p * p / 2)
                .step_by(p * p)
                .for_each(|mu| *mu = 0);
        }
        Self(values)
    }

    /// Σ μ(k) · #{m ≡ 5 (mod 8) : k²m in the range} over odd k, because k² ≡ 1 (mod 8).
    fn squarefree_in(&self, range: Range) -> u64 {
        let up_to = |x: u64| {
            let terms = (1..=x.isqrt()).step_by(2).zip(&self.0);
            terms
                .map(|(k, &mu)| i64::from(mu) * multiples(k, x) as i64)
                .sum::<i64>()
        };
        (up_to(range.stop()) - up_to(range.start().saturating_sub(1))) as u64
    }

    /// The same sum for each block. Each k visits only the blocks that hold a multiple of k².
    fn squarefree_in_each(&self, blocks: Blocks) -> Vec<i64> {
        let range = Range::of_blocks(blocks.clone());
        let mut sums = vec![0; (blocks.end - blocks.start) as usize];
        let terms = (1..=range.stop().isqrt()).step_by(2).zip(&self.0);
        for (k, &mu) in terms.filter(|&(_, &mu)| mu != 0) {
            let (mut passed, all) = (multiples(k, range.start()), multiples(k, range.stop()));
            while passed < all {
                let block = k * k * (8 * passed + 5) / BLOCK_WIDTH;
                let through = multiples(k, (block + 1) * BLOCK_WIDTH);
                sums[(block - blocks.start) as usize] += i64::from(mu) * (through - passed) as i64;
                passed = through;
            }
        }
        sums
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Family;

    #[test]
    fn the_sum_counts_what_the_sieve_leaves() {
        let mobius = OddMobius::up_to(1_000_000);
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..40 {
            let start = rng.u64(0..999_999_000_000) >> rng.u32(0..40);
            let range = Range::new(start, start + rng.u64(0..100_000)).unwrap();
            assert_eq!(
                mobius.squarefree_in(range),
                Family::of(range).squarefree.count()
            );
        }
        for blocks in [0..5, 777_770..777_775] {
            let sieved = |block| {
                Family::of(Range::of_blocks(block..block + 1))
                    .squarefree
                    .count() as i64
            };
            assert_eq!(
                mobius.squarefree_in_each(blocks.clone()),
                Vec::from_iter(blocks.map(sieved))
            );
        }
    }
}
