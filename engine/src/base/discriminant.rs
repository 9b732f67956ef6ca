//! A single d, checked to be in the family.

use std::fmt;

use super::{sieve::OddPrimes, threads};
use crate::{Error, Result};

/// A squarefree d ≡ 5 (mod 8).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Discriminant(u64);

impl Discriminant {
    /// The largest d. The continued fraction, which is every kernel's last resort, is exact below
    /// 2^62, and takes seconds here.
    pub const LIMIT: u64 = 10_u64.pow(18);

    /// Checks `d`, and gives the reason if it is outside the family or passes the limit.
    pub fn new(d: u64) -> Result<Self> {
        Error::check_limit(d, Self::LIMIT, "classifying a single d")?;
        if d % 8 != 5 {
            return Err(Error::NotFiveModEight { d });
        }
        match repeated_prime(d) {
            Some(prime) => Err(Error::NotSquarefree { d, prime }),
            None => Ok(Self(d)),
        }
    }

    /// What [`Discriminant::new`] accepts of each item's `value`, in order. Proving a d squarefree costs
    /// about as much as classifying it, so a long list is shared among the `threads`.
    pub fn of_each<T: Sync>(
        items: &[T],
        value: impl Fn(&T) -> Option<u64> + Sync,
        threads: usize,
    ) -> Vec<Option<Self>> {
        /// Fewer values than this take less time than starting a thread may.
        const LEAST_SHARE: usize = 1000;
        let check =
            |items: &[T]| Vec::from_iter(items.iter().map(|item| Self::new(value(item)?).ok()));
        let shares =
            Vec::from_iter(items.chunks(items.len().div_ceil(threads.max(1)).max(LEAST_SHARE)));
        let shared =
            (shares.len() > 1).then(|| threads::each(shares.len(), |share| check(shares[share])));
        (shared.and_then(Result::ok)).map_or_else(|| check(items), |shares| shares.concat())
    }

    /// The integer d.
    pub fn get(self) -> u64 {
        self.0
    }
}

impl fmt::Display for Discriminant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// The least prime whose square divides the odd number `d`.
fn repeated_prime(d: u64) -> Option<u64> {
    let mut rest = d;
    for p in OddPrimes::up_to(libm::cbrt(d as f64) as u64 + 1).iter() {
        if rest.is_multiple_of(p) {
            rest /= p;
            if rest.is_multiple_of(p) {
                return Some(p);
            }
        }
    }
    // With no factor up to the cube root, what is left has at most two.
    let root = rest.isqrt();
    (rest > 1 && root * root == rest).then_some(root)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn repeated_primes_match_trial_division() {
        for d in (5..50_000_u64).step_by(8) {
            assert_eq!(
                repeated_prime(d),
                (2..=d.isqrt()).find(|p| d % (p * p) == 0),
                "{d}"
            );
        }
        assert_eq!(
            repeated_prime(5 * 400_000_009 * 400_000_009),
            Some(400_000_009)
        );
    }

    #[test]
    fn refusals_name_the_reason() {
        let refusal = |d| Discriminant::new(d).unwrap_err().to_string();
        assert!(refusal(7).contains("not 5 mod 8"));
        assert!(refusal(45).contains("3^2 = 9"));
        assert!(refusal(Discriminant::LIMIT + 5).contains("10^18"));
        assert!(Discriminant::new(Discriminant::LIMIT - 11).is_ok());
    }
}
