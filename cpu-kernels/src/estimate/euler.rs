//! L(1, χ) by a short Euler product, for a dense run of d. Each prime's term is periodic in d, so the
//! logarithms for a whole tile of candidates are a sum of byte patterns.

use std::sync::LazyLock;

/// The candidates that are summed at once; they fit the vector registers.
const TILE: usize = 512;

/// Logarithms are in units of 1/SCALE. It is also the largest prime that still adds a whole unit.
pub const SCALE: u32 = 2048;

/// log(1 − χ(p)/p)^−1 at the candidates k = 0, 1, ..., with a tile more than one period.
struct Pattern {
    prime: u32,
    terms: Vec<i8>,
}

/// Patterns whose sum fits a byte, in units of 2^`shift`/SCALE.
struct Band {
    shift: u32,
    largest_sum: i32,
    patterns: Vec<Pattern>,
}

static BANDS: LazyLock<Vec<Band>> = LazyLock::new(|| {
    let mut bands: Vec<Band> = Vec::new();
    for prime in super::odd_primes(SCALE) {
        let shift = (SCALE / (100 * prime))
            .checked_ilog2()
            .map_or(0, |bits| bits + 1);
        let term = |chi: f64| {
            (-(1.0 - chi / f64::from(prime)).ln() * f64::from(SCALE >> shift)).round() as i8
        };
        let (split, inert) = (term(1.0), term(-1.0));
        let mut by_remainder = vec![inert; prime as usize];
        (1..prime).for_each(|root| by_remainder[(root * root % prime) as usize] = split);
        by_remainder[0] = 0;
        let terms = (0..prime + TILE as u32).map(|k| by_remainder[((8 * k + 5) % prime) as usize]);
        let pattern = Pattern {
            prime,
            terms: terms.collect(),
        };
        match bands.last_mut() {
            Some(band)
                if band.shift == shift && band.largest_sum + i32::from(split) <= i8::MAX.into() =>
            {
                band.largest_sum += i32::from(split);
                band.patterns.push(pattern);
            }
            _ => bands.push(Band {
                shift,
                largest_sum: split.into(),
                patterns: vec![pattern],
            }),
        }
    }
    bands
});

/// L(1, χ) for each d, from the primes below about `bound`. Quick where the d ascend closely.
#[inline(always)]
pub(crate) fn l_values(discriminants: &[u64], bound: u32) -> Vec<f32> {
    let bands = &BANDS[..BANDS.partition_point(|band| band.patterns[0].prime < bound)];
    let primes: Vec<u32> = bands
        .iter()
        .flat_map(|band| &band.patterns)
        .map(|pattern| pattern.prime)
        .collect();
    let advances: Vec<u32> = primes.iter().map(|prime| TILE as u32 % prime).collect();
    let mut phases = vec![0; primes.len()];
    let mut values = vec![0.0; discriminants.len()];
    let mut sums = [0; TILE];
    let mut tile = u64::MAX / 2;
    for (value, d) in values.iter_mut().zip(discriminants) {
        let (k, next) = (d / 8, tile + 1);
        if k / TILE as u64 != tile {
            tile = k / TILE as u64;
            if tile == next {
                for ((phase, prime), advance) in phases.iter_mut().zip(&primes).zip(&advances) {
                    *phase = u32::min(*phase + advance, (*phase + advance).wrapping_sub(*prime));
                }
            } else {
                for (phase, &prime) in phases.iter_mut().zip(&primes) {
                    *phase = (tile * TILE as u64 % u64::from(prime)) as u32;
                }
            }
            sums = tile_sums(bands, &phases);
        }
        *value = f32::from(sums[k as usize % TILE]);
    }
    for value in &mut values {
        // exp x = (exp x/32)^32, and 2 is inert.
        let x = *value / (32 * SCALE) as f32;
        *value = (1.0 + x + 0.5 * x * x + x * x * x / 6.0).powi(32) * (2.0 / 3.0);
    }
    values
}

#[inline(always)]
fn tile_sums(bands: &[Band], phases: &[u32]) -> [i16; TILE] {
    let mut sums = [0; TILE];
    let mut phases = phases.iter();
    for band in bands {
        let mut bytes = [0_i8; TILE];
        for (pattern, &phase) in band.patterns.iter().zip(&mut phases) {
            for (byte, term) in bytes
                .iter_mut()
                .zip(&pattern.terms[phase as usize..][..TILE])
            {
                *byte += term;
            }
        }
        for (sum, byte) in sums.iter_mut().zip(bytes) {
            *sum += i16::from(byte) << band.shift;
        }
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_match_the_plain_product() {
        let dense = (0..3000).map(|k| 999_999_000_005 + 8 * k);
        let discriminants: Vec<u64> = dense.chain([5, 10_u64.pow(18) - 3]).collect();
        let values = l_values(&discriminants, SCALE);
        for index in (0..3000).step_by(97).chain([3000, 3001]) {
            let d = discriminants[index];
            let mut product = 2.0 / 3.0;
            for p in (3..u64::from(SCALE))
                .filter(|&n| (2..n).all(|p| n % p != 0) && !d.is_multiple_of(n))
            {
                let chi = if (1..p).any(|root| root * root % p == d % p) {
                    1.0
                } else {
                    -1.0
                };
                product /= 1.0 - chi / p as f32;
            }
            assert!(
                (values[index] / product - 1.0).abs() < 0.015,
                "{d}: {} for {product}",
                values[index]
            );
        }
    }
}
