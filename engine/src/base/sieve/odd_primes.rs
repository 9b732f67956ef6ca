//! The sieving primes, computed once and shared by all threads.

use std::sync::{Arc, LazyLock, Mutex, PoisonError};

/// Every odd prime up to `bound`.
#[derive(Default)]
struct Known {
    bound: u64,
    primes: Arc<Vec<u32>>,
}

static KNOWN: LazyLock<Mutex<Known>> = LazyLock::new(Mutex::default);

/// The odd primes up to a bound.
pub(crate) struct OddPrimes {
    primes: Arc<Vec<u32>>,
    len: usize,
}

impl OddPrimes {
    pub fn up_to(bound: u64) -> Self {
        let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        if known.bound < bound {
            // Growing by a share spares a rising run from sieving again at every step.
            let bound = bound + bound / 8 + 100;
            let sieve = primal_sieve::Sieve::new(bound as usize);
            let primes = sieve
                .primes_from(3)
                .take_while(|&p| p as u64 <= bound)
                .map(|p| p as u32);
            *known = Known {
                bound,
                primes: Arc::new(primes.collect()),
            };
        }
        let len = known.primes.partition_point(|&p| u64::from(p) <= bound);
        Self {
            primes: Arc::clone(&known.primes),
            len,
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = u64> + '_ {
        self.primes[..self.len].iter().map(|&p| p.into())
    }
}
