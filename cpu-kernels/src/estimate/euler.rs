//! L(1, χ) by a short Euler product, for a dense run of d. Each prime's term is periodic in d, so the
//! logarithms for a whole tile of candidates are a sum of patterns.

use super::{
    large_primes::LargePrimes,
    period::TILE,
    small_primes::{SCALE, SmallPrimes},
};

/// A tile with fewer d is not summed as a whole.
pub const FEWEST_IN_TILE: usize = 8;

/// Whether two d lie in one tile.
#[inline(always)]
pub fn share_tile(first: &u64, second: &u64) -> bool {
    first / 8 / TILE as u64 == second / 8 / TILE as u64
}

/// L(1, χ) for each d, from the small primes and the others below `bound`. Quick where the d ascend closely.
#[inline(always)]
pub fn l_values(discriminants: &[u64], bound: u32) -> Vec<f32> {
    let (mut small, mut large) = (SmallPrimes::new(), LargePrimes::below(bound));
    let mut values = vec![0.0; discriminants.len()];
    let (mut sums, mut rest) = ([0; TILE], &mut values[..]);
    for sharing in discriminants.chunk_by(share_tile) {
        let logarithms;
        (logarithms, rest) = rest.split_at_mut(sharing.len());
        let candidates = logarithms.iter_mut().zip(sharing.iter().map(|d| d / 8));
        if sharing.len() < FEWEST_IN_TILE {
            for (logarithm, k) in candidates {
                *logarithm = f32::from(small.sum_for(k) + large.sum_for(k));
            }
            continue;
        }
        let tile = sharing[0] / 8 / TILE as u64;
        small.write(&mut sums, tile);
        large.add_to(&mut sums, tile);
        for (logarithm, k) in candidates {
            *logarithm = f32::from(sums[k as usize % TILE]);
        }
    }
    for value in &mut values {
        // exp x = (exp x/32)^32, and 2 is inert.
        let x = *value / (32 * SCALE) as f32;
        *value = (1.0 + x + 0.5 * x * x + x * x * x / 6.0).powi(32) * (2.0 / 3.0);
    }
    values
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::estimate::{large_primes, odd_primes, small_primes};

    const BOUNDS: [u32; 3] = [small_primes::BOUND, 1500, large_primes::BOUND];

    fn plain_product(d: u64, bound: u32) -> f32 {
        let factor = |p: u64| {
            let splits = (1..=p / 2).any(|root| root * root % p == d % p);
            let chi = if splits { 1.0 } else { -1.0 };
            1.0 / (1.0 - chi / p as f32)
        };
        let primes = odd_primes(bound).map(u64::from);
        let unramified = primes.filter(|&p| !d.is_multiple_of(p));
        unramified.map(factor).product::<f32>() * 2.0 / 3.0
    }

    #[test]
    fn values_match_the_plain_product() {
        let dense = (0..3000).map(|k| 999_999_000_005 + 8 * k);
        let discriminants: Vec<u64> = dense.chain([5, 10_u64.pow(18) - 3]).collect();
        let values = l_values(&discriminants, 2048);
        for index in (0..3000).step_by(97).chain([3000, 3001]) {
            let (d, value) = (discriminants[index], values[index]);
            let product = plain_product(d, 2048);
            let error = (value / product - 1.0).abs();
            assert!(error < 0.015, "{d}: {value} for {product}");
        }
    }

    #[test]
    fn rounded_terms_move_the_product_by_under_half_a_percent() {
        let discriminants: Vec<u64> = (0..10_000).map(|k| 999_999_000_005 + 8 * k).collect();
        for bound in BOUNDS {
            let values = l_values(&discriminants, bound);
            let sample = discriminants.iter().zip(values).step_by(100);
            let errors = sample.map(|(&d, value)| value / plain_product(d, bound) - 1.0);
            let spread = (errors.map(|error| error * error).sum::<f32>() / 100.0).sqrt();
            assert!(spread < 0.005, "{bound}: {spread}");
        }
    }

    #[test]
    fn a_lone_d_gets_the_value_that_it_has_in_a_tile() {
        // Tiles that follow one another, and tiles that do not.
        let runs = [5, 999_999_000_005, 10_u64.pow(18) - 80_003];
        let dense = runs.map(|first| (0..10_000).map(move |k| first + 8 * k));
        let discriminants: Vec<u64> = dense.into_iter().flatten().collect();
        for bound in BOUNDS {
            let values = l_values(&discriminants, bound);
            for (&d, value) in discriminants.iter().zip(values).step_by(97) {
                assert_eq!(l_values(&[d], bound), [value], "{d}");
            }
        }
    }
}
