//! The small prime factors of each d, for genus theory.

use std::sync::LazyLock;

use arithmetic::search::genus_exponent;

/// The candidates that are sieved at once; their sums fit the second cache.
const WINDOW: u64 = 1 << 16;

/// Larger primes would cost more to sieve than their factors of 2 save.
const BOUND: u32 = 1 << 13;

/// A window with fewer d than this is not sieved: each d is divided by [`TRIAL_PRIMES`] primes.
const SPARSE: usize = 200;
const TRIAL_PRIMES: usize = 50;

/// The first five odd primes are copied from a pattern with this period.
const PERIOD: usize = 3 * 5 * 7 * 11 * 13;
const PATTERN_PRIMES: usize = 5;

/// A sum over prime factors. Bits 0 to 3 count them, bits 4 to 7 count those that are 3 mod 4, and the
/// rest hold 4·log₂ of their product. Up to 10^18 there are at most 14, and that is below 240.
type Factors = u16;

struct Prime {
    value: u32,
    /// The least k for which it divides 8k+5.
    first: u32,
    term: Factors,
    /// Modulo 2^64.
    inverse: u64,
    /// The largest quotient of a `u64` by it.
    most: u64,
}

impl Prime {
    /// The inverse takes each multiple to its quotient, and so every other number above them all.
    #[inline(always)]
    fn divides(&self, d: u64) -> bool {
        d.wrapping_mul(self.inverse) <= self.most
    }
}

static PRIMES: LazyLock<Vec<Prime>> = LazyLock::new(|| {
    let prime = |p: u32| Prime {
        value: p,
        // p² ≡ 1 (mod 8), so 5p·p ≡ 5.
        first: 5 * p % 8 * p / 8,
        term: 1 | u16::from(p % 4 == 3) << 4 | ((4.0 * (p as f32).log2()).round() as u16) << 8,
        // The units modulo 2^64 have exponent 2^62.
        inverse: (0..62).fold(1, |power: u64, _| {
            power.wrapping_mul(power).wrapping_mul(p.into())
        }),
        most: u64::MAX / u64::from(p),
    };
    super::odd_primes(BOUND).map(prime).collect()
});

/// Two periods, so that one can be copied from any phase.
static PATTERN: LazyLock<Vec<Factors>> = LazyLock::new(|| {
    let mut sums = vec![0; 2 * PERIOD];
    add_multiples(&mut sums, 0, &PRIMES[..PATTERN_PRIMES]);
    sums
});

#[inline(always)]
fn add_multiples(sums: &mut [Factors], first_candidate: u64, primes: &[Prime]) {
    for &Prime {
        value, first, term, ..
    } in primes
    {
        let phase = (first_candidate % u64::from(value)) as u32;
        let mut index = (first + if phase > first { value } else { 0 } - phase) as usize;
        while let Some(sum) = sums.get_mut(index) {
            *sum = sum.wrapping_add(term);
            index += value as usize;
        }
    }
}

/// For a d that is at least `least_d`.
#[inline(always)]
fn exponent(least_d: u64, factors: Factors) -> u8 {
    // What is left of d is 1, or else has only primes above 2^7.
    let has_unknown = 4 * (least_d | 1).ilog2() > u32::from(factors >> 8) + 16;
    genus_exponent((factors & 15).into(), factors & 0xf0 != 0, has_unknown) as u8
}

/// For each squarefree d, an e such that 2^e divides its class number. Quick where the d ascend closely.
#[inline(always)]
pub fn exponents(discriminants: &[u64]) -> Vec<u8> {
    let (mut exponents, mut sums) = (Vec::with_capacity(discriminants.len()), Vec::new());
    let mut rest = discriminants;
    while let Some(first) = rest.first().map(|d| d / 8) {
        let is_inside = |d: &&u64| (*d / 8).wrapping_sub(first) < WINDOW;
        let window;
        (window, rest) = rest.split_at(rest.iter().take_while(is_inside).count());
        if window.len() < SPARSE {
            exponents.extend(window.iter().map(|&d| {
                let term = |prime: &Prime| prime.term * u16::from(prime.divides(d));
                let terms = PRIMES[..TRIAL_PRIMES].iter().map(term);
                exponent(d, terms.fold(0, u16::wrapping_add))
            }));
            continue;
        }
        let span = window.iter().fold(0, |span, d| span.max(d / 8 - first + 1)) as usize;
        sums.clear();
        while sums.len() < span {
            let len = PERIOD.min(span - sums.len());
            sums.extend_from_slice(&PATTERN[(first % PERIOD as u64) as usize..][..len]);
        }
        // A d has at most one prime above its root, and that counts as the unknown one.
        let useful = (8 * (first + WINDOW)).isqrt();
        let primes = &PRIMES[..PRIMES.partition_point(|prime| u64::from(prime.value) <= useful)];
        add_multiples(&mut sums, first, &primes[PATTERN_PRIMES..]);
        let done = exponents.len();
        exponents.resize(done + window.len(), 0);
        for (found, &d) in exponents[done..].iter_mut().zip(window) {
            *found = exponent(8 * first, sums[(d / 8 - first) as usize]);
        }
    }
    exponents
}

#[cfg(test)]
mod tests {
    use super::*;

    /// From the whole factorisation, or `None` if d is not squarefree.
    fn true_exponent(mut d: u64) -> Option<u8> {
        let mut primes = Vec::new();
        for p in (3..=d.isqrt()).step_by(2) {
            if d.is_multiple_of(p * p) {
                return None;
            } else if d.is_multiple_of(p) {
                primes.push(p);
                d /= p;
            }
        }
        primes.extend((d > 1).then_some(d));
        Some(primes.len() as u8 - 1 - u8::from(primes.iter().any(|p| p % 4 == 3)))
    }

    #[test]
    fn a_product_tells_divisibility_as_a_division_does() {
        for prime in PRIMES.iter() {
            let p = u64::from(prime.value);
            for multiple in [p, 10_u64.pow(18) / p * p, prime.most * p] {
                for d in [multiple - 1, multiple, multiple.saturating_add(1)] {
                    assert_eq!(prime.divides(d), d % p == 0, "{d}, {p}");
                }
            }
        }
    }

    #[test]
    fn no_factor_of_two_is_invented_and_few_are_missed() {
        for (step, least_share) in [(8, 0.9), (8 * 1001, 0.55)] {
            let discriminants: Vec<u64> = (0..2000).map(|n| 3_000_000_005 + step * n).collect();
            let (mut found, mut there) = (0.0, 0.0);
            for (&d, exponent) in discriminants.iter().zip(exponents(&discriminants)) {
                let Some(truth) = true_exponent(d) else {
                    continue;
                };
                assert!(exponent <= truth, "{d}");
                (found, there) = (found + f64::from(exponent), there + f64::from(truth));
            }
            assert!(found > least_share * there, "{found} of {there}");
        }
    }
}
