//! Counting the squarefree d without sieving them.

use super::{Audit, indexed_tally};
use crate::{
    Engine, Range, Result,
    sieve::OddPrimes,
    store::{BlockSet, Store},
};

/// Compares each stretch of `blocks` with the Möbius sum.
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
        let (stored, sum) = (tally.counts.squarefree, mobius.squarefree_in(range));
        if stored == sum {
            audit.mobius_sums += 1;
        } else {
            let reason =
                format!("the store has {stored} squarefree d, but the Möbius sum is {sum}");
            audit.condemn(range.blocks(), &reason);
        }
    }
    Ok(())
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
                .map(|(k, &mu)| i64::from(mu) * ((x / (k * k) + 3) / 8) as i64)
                .sum::<i64>()
        };
        (up_to(range.stop()) - up_to(range.start().saturating_sub(1))) as u64
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sieve::Family;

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
    }
}
