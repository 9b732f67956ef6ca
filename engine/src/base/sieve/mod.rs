//! Segmented sieves for the squarefree and the prime candidates.

mod mobius;
mod odd_primes;
mod strike;

pub(crate) use mobius::OddMobius;
pub(crate) use odd_primes::OddPrimes;
use strike::Progression;

use super::bits::Bits;
use crate::Range;

/// Which candidates of a range are squarefree, and which are prime.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Family {
    pub squarefree: Bits,
    pub primes: Bits,
}

impl Family {
    /// Sieves `range`, in two bits of memory per candidate.
    #[inline(always)]
    pub fn of(range: Range) -> Self {
        let primes = OddPrimes::up_to(range.stop().isqrt());
        // Odd squares are 1 mod 8, so the candidates that p² divides are 5p², 13p², ...
        let squares = primes.iter().map(|p| Progression {
            first: 5 * p * p / 8,
            step: p * p,
        });
        // ... and the cofactors of p are ≡ 5p ≡ p+4. Smaller ones are struck by a smaller prime.
        let multiples = primes.iter().map(|p| Progression {
            first: p * (p + 4) / 8,
            step: p,
        });
        Self {
            squarefree: strike::survivors(range.candidates(), squares),
            primes: strike::survivors(range.candidates(), multiples),
        }
    }

    /// The family on `part` of the range `whole` that was sieved.
    pub fn part(&self, whole: Range, part: Range) -> Self {
        let offset = (part.candidates().start - whole.candidates().start) as usize;
        let indices = offset..offset + part.candidate_count() as usize;
        Self {
            squarefree: self.squarefree.slice(indices.clone()),
            primes: self.primes.slice(indices),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::range::candidate;

    #[test]
    fn a_range_of_several_windows_is_sieved_like_its_parts() {
        let whole = Range::new(10_000_000_000, 10_005_000_000).unwrap();
        let family = Family::of(whole);
        for start in (whole.start()..whole.stop()).step_by(100_000) {
            let part = Range::new(start, start + 100_000).unwrap();
            assert_eq!(family.part(whole, part), Family::of(part));
        }
    }

    #[test]
    fn sieves_match_trial_division() {
        let high = [
            (99_999_990_001, 100_000_000_000),
            (Range::LIMIT - 200, Range::LIMIT),
        ];
        for (start, stop) in [(0, 4), (0, 300_000), (13, 21), (70_001, 400_000)]
            .into_iter()
            .chain(high)
        {
            let range = Range::new(start, stop).unwrap();
            let family = Family::of(range);
            assert_eq!(family.primes.len() as u64, range.candidate_count());
            for (index, d) in range.candidates().map(candidate).enumerate() {
                assert_eq!(
                    family.squarefree.get(index),
                    (3..=d.isqrt()).step_by(2).all(|p| d % (p * p) != 0),
                    "{d}"
                );
                assert_eq!(
                    family.primes.get(index),
                    (3..=d.isqrt()).step_by(2).all(|p| d % p != 0),
                    "{d}"
                );
            }
        }
    }
}
