//! The large primes of the Euler product. Their terms are small, so a bit for the sign and a rough
//! weight will do, and one logical instruction adds a whole vector of bits.

use std::sync::{LazyLock, OnceLock};

use super::{
    period::{Period, TILE, characters},
    small_primes::{self, SCALE},
};

/// No prime from this on is taken.
pub const BOUND: u32 = 1 << 13;

/// A bit for each candidate of a tile: bit j of byte i is that of candidate i + j·`ROW`.
type Row = [u8; ROW];
const ROW: usize = TILE / 8;

/// The binary digits of a sum of weights, which stays below 2^13.
const DIGITS: usize = 13;

/// Weights are in units of 1/(this times the scale of the small primes).
const FINER: u32 = BOUND / 2 / SCALE;

/// From this prime on, a weight is rounded to a power of 2. Below, it is a sum of two.
const ROUGH_FROM: u32 = 700;

struct Prime {
    value: u32,
    /// About 2/p, by which the logarithm is larger where p splits.
    weight: u32,
    /// Where it splits: a row from each phase.
    pattern: OnceLock<Vec<u8>>,
}

static PRIMES: LazyLock<Vec<Prime>> = LazyLock::new(|| {
    let prime = |value| {
        let exact = (2 * FINER * SCALE) as f32 / value as f32;
        let weight = if value < ROUGH_FROM {
            let first = 1 << (exact as u32).ilog2();
            first + (exact - first as f32).log2().round().exp2() as u32
        } else {
            1 << exact.log2().round() as u32
        };
        Prime {
            value,
            weight,
            pattern: OnceLock::new(),
        }
    };
    let large = super::odd_primes(BOUND).filter(|&value| value >= small_primes::BOUND);
    large.map(prime).collect()
});

impl Prime {
    fn pattern(&self) -> &[u8] {
        self.pattern.get_or_init(|| {
            let period = self.value as usize;
            let splits = characters(self.value, [0_u8, 0, 1], period + TILE);
            let mut bytes = vec![0; period + ROW];
            for bit in 0..8 {
                for (byte, splits) in bytes.iter_mut().zip(&splits[bit * ROW..]) {
                    *byte |= splits << bit;
                }
            }
            bytes
        })
    }
}

/// The sums over the large primes below some bound.
pub struct LargePrimes {
    /// For each binary digit, the patterns of the primes whose weights have it.
    patterns: [Vec<Period<u8>>; DIGITS],
    /// For each binary digit, what lower ones have carried to it.
    carries: [Vec<Row>; DIGITS],
    /// The sum if half of the primes split.
    middle: i16,
}

impl LargePrimes {
    pub fn below(bound: u32) -> Self {
        let primes = &PRIMES[..PRIMES.partition_point(|prime| prime.value < bound)];
        let with_digit = |digit: usize| {
            let chosen = primes.iter().filter(|prime| prime.weight >> digit & 1 == 1);
            chosen
                .map(|prime| Period::new(prime.value, prime.pattern()))
                .collect()
        };
        Self {
            patterns: std::array::from_fn(with_digit),
            carries: Default::default(),
            middle: (primes.iter().map(|prime| prime.weight).sum::<u32>() / 2) as i16,
        }
    }

    /// What they add to a logarithm, given the total weight of those that split.
    #[inline(always)]
    fn term(&self, total: i16) -> i16 {
        (total - self.middle) >> FINER.ilog2()
    }

    /// What they add to the logarithm for the candidate 8k+5.
    pub fn sum_for(&self, k: u64) -> i16 {
        let splitting = self.patterns.iter().rev().map(|patterns| {
            let bits = patterns.iter().map(|pattern| pattern.item(k) & 1);
            bits.map(i16::from).sum::<i16>()
        });
        self.term(splitting.fold(0, |high, count| 2 * high + count))
    }

    /// Adds their terms to the logarithms of the tile with this number.
    #[inline(always)]
    pub fn add_to(&mut self, sums: &mut [i16; TILE], tile: u64) {
        if self.middle == 0 {
            return;
        }
        let digits = self.digits(tile);
        for (bit, sums) in sums.as_chunks_mut::<ROW>().0.iter_mut().enumerate() {
            let mask = 1 << bit;
            for (index, sum) in sums.iter_mut().enumerate() {
                let number = |digits: &[Row]| {
                    let digits = digits.iter().rev();
                    digits.fold(0_u8, |high, row| {
                        2 * high + u8::from(row[index] & mask != 0)
                    })
                };
                let total =
                    i16::from(number(&digits[8..DIGITS])) << 8 | i16::from(number(&digits[..8]));
                *sum += self.term(total);
            }
        }
    }

    /// The binary digits of the sum of the weights of the primes that split.
    #[inline(always)]
    fn digits(&mut self, tile: u64) -> [Row; DIGITS + 2] {
        let mut digits = [[0; ROW]; DIGITS + 2];
        for digit in 0..DIGITS {
            let (carries, higher) = self.carries[digit..].split_at_mut(1);
            let (mut patterns, mut carried) = (self.patterns[digit].iter_mut(), carries[0].iter());
            while patterns.len() + carried.len() > 0 {
                let mut rows = [&[0; ROW]; 8];
                for row in &mut rows {
                    match patterns.next() {
                        Some(pattern) => *row = pattern.at(tile),
                        None => *row = carried.next().unwrap_or(row),
                    }
                }
                let three = digits[digit..].first_chunk_mut().expect("two are spare");
                let carry = add_eight(three, rows);
                if let Some(carries) = higher.get_mut(2) {
                    carries.push(carry);
                }
            }
            carries[0].clear();
        }
        digits
    }
}

/// Adds two bits to `digit`, and returns the carry.
#[inline(always)]
fn add_two(digit: &mut u8, x: u8, y: u8) -> u8 {
    let differ = x ^ y;
    let carry = x & y | differ & *digit;
    *digit ^= differ;
    carry
}

/// Adds eight rows of bits to numbers of three digits, and returns the carries.
#[inline(always)]
fn add_eight([ones, twos, fours]: &mut [Row; 3], rows: [&Row; 8]) -> Row {
    let mut eights = [0; ROW];
    for index in 0..ROW {
        let (mut one, mut two) = (ones[index], twos[index]);
        let mut add_four = |first: usize| {
            let x = add_two(&mut one, rows[first][index], rows[first + 1][index]);
            let y = add_two(&mut one, rows[first + 2][index], rows[first + 3][index]);
            add_two(&mut two, x, y)
        };
        let (x, y) = (add_four(0), add_four(4));
        (ones[index], twos[index]) = (one, two);
        eights[index] = add_two(&mut fours[index], x, y);
    }
    eights
}
