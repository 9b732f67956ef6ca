//! The small primes of the Euler product, with a byte for each term.

use std::sync::LazyLock;

use super::period::{Period, TILE, characters};

/// No prime from this on counts as small.
pub const BOUND: u32 = 127;

/// Logarithms are in units of 1/SCALE.
pub const SCALE: u32 = 2048;

/// The terms of the first primes are added up beforehand, in groups. They are too large to share bytes.
const GROUPS: [&[u32]; 3] = [&[3, 5, 7, 11], &[13, 17], &[19, 23]];

/// The terms of the other primes are halved, and so many then add up to less than 2^7.
const BANDS: [usize; 3] = [4, 6, 11];

/// log(1 − χ(p)/p)^−1 in units of 1/`scale`, for the first `len` candidates.
fn terms(prime: u32, scale: u32, len: usize) -> Vec<i16> {
    let term = |chi: f64| (-(1.0 - chi / f64::from(prime)).ln() * f64::from(scale)).round() as i16;
    characters(prime, [-1.0, 0.0, 1.0].map(term), len)
}

static WORDS: LazyLock<[(u32, Vec<i16>); 3]> = LazyLock::new(|| {
    GROUPS.map(|primes| {
        let period: u32 = primes.iter().product();
        let mut sums = vec![0; period as usize + TILE];
        for &prime in primes {
            let terms = terms(prime, SCALE, sums.len());
            sums.iter_mut()
                .zip(terms)
                .for_each(|(sum, term)| *sum += term);
        }
        (period, sums)
    })
});

static BYTES: LazyLock<Vec<(u32, Vec<i8>)>> = LazyLock::new(|| {
    let pattern = |prime: u32| {
        let terms = terms(prime, SCALE / 2, prime as usize + TILE);
        (prime, terms.into_iter().map(|term| term as i8).collect())
    };
    let others = super::odd_primes(BOUND).skip(GROUPS.concat().len());
    others.map(pattern).collect()
});

/// The sums over the small primes.
pub struct SmallPrimes {
    words: [Period<i16>; 3],
    bytes: Vec<Period<i8>>,
}

impl SmallPrimes {
    pub fn new() -> Self {
        Self {
            words: WORDS
                .each_ref()
                .map(|(period, sums)| Period::new(*period, sums)),
            bytes: BYTES
                .iter()
                .map(|(prime, terms)| Period::new(*prime, terms))
                .collect(),
        }
    }

    /// The logarithm for the candidate 8k+5.
    pub fn sum_for(&self, k: u64) -> i16 {
        let words = self.words.iter().map(|pattern| *pattern.item(k));
        let bytes = self.bytes.iter().map(|pattern| *pattern.item(k));
        words.sum::<i16>() + 2 * bytes.map(i16::from).sum::<i16>()
    }

    /// The logarithms for the tile with this number.
    #[inline(always)]
    pub fn write(&mut self, sums: &mut [i16; TILE], tile: u64) {
        let mut words = [&[0; TILE]; GROUPS.len()];
        for (row, pattern) in words.iter_mut().zip(&mut self.words) {
            *row = pattern.at(tile);
        }
        for (index, sum) in sums.iter_mut().enumerate() {
            *sum = words.iter().map(|row| row[index]).sum();
        }
        let mut bytes = self.bytes.iter_mut();
        add_band::<{ BANDS[0] }>(sums, &mut bytes, tile);
        add_band::<{ BANDS[1] }>(sums, &mut bytes, tile);
        add_band::<{ BANDS[2] }>(sums, &mut bytes, tile);
    }
}

#[inline(always)]
fn add_band<const LEN: usize>(
    sums: &mut [i16; TILE],
    patterns: &mut std::slice::IterMut<'_, Period<i8>>,
    tile: u64,
) {
    let mut rows = [&[0; TILE]; LEN];
    for (row, pattern) in rows.iter_mut().zip(patterns) {
        *row = pattern.at(tile);
    }
    let mut bytes = [0_i8; TILE];
    for (index, byte) in bytes.iter_mut().enumerate() {
        for row in rows {
            *byte += row[index];
        }
    }
    for (sum, byte) in sums.iter_mut().zip(bytes) {
        *sum += 2 * i16::from(byte);
    }
}
