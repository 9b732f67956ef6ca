//! Counting the squarefree d without sieving them.

use std::ops;

use super::OddPrimes;
use crate::{Range, base::BLOCK_WIDTH};

/// How many m ≡ 5 (mod 8) have k²m ≤ x.
fn multiples(k: u64, x: u64) -> u64 {
    (x / (k * k) + 3) / 8
}

/// μ(1), μ(3), μ(5), ...
pub(crate) struct OddMobius(Vec<i8>);

impl OddMobius {
    pub fn up_to(bound: u64) -> Self {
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
    pub fn squarefree_in(&self, range: Range) -> u64 {
        let up_to = |x: u64| {
            let terms = (1..=x.isqrt()).step_by(2).zip(&self.0);
            terms
                .map(|(k, &mu)| i64::from(mu) * multiples(k, x) as i64)
                .sum::<i64>()
        };
        (up_to(range.stop()) - up_to(range.start().saturating_sub(1))) as u64
    }

    /// The same sum for each block. Each k visits only the blocks that hold a multiple of k².
    pub fn squarefree_in_each(&self, blocks: ops::Range<u64>) -> Vec<i64> {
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
