//! An estimate of a multiple of the regulator, from a short Euler product and genus theory. It only
//! says where to look, so it bears on no verdict.

use arithmetic::{
    lanes::{Lanes, Numbers},
    search::genus_exponent,
};

/// Primes are taken in pairs, of one that is 1 and one that is 3 modulo 4. These reach 761. The
/// table of symbols grows as the square of this, and more would not stay in the L1 cache.
const PAIRS: usize = 64;

/// d is taken in three digits of this many bits, so that all the arithmetic fits in 32.
const DIGIT_BITS: u32 = 17;

/// What reduces d modulo one prime p. All lanes read the same one, in one instruction.
#[derive(Clone, Copy)]
#[repr(C, align(16))]
struct Prime {
    value: u32,
    /// For each digit, the fractional part of (its weight)/p in units of 2^−32, rounded up.
    fractions: [u32; 3],
}

impl Prime {
    /// The least prime that is `start` plus a multiple of 4.
    const fn from(start: u32) -> Self {
        let (mut value, mut divisor) = (start, 3);
        while divisor * divisor <= value {
            (value, divisor) = match value % divisor {
                0 => (value + 4, 3),
                _ => (value, divisor + 2),
            };
        }
        let (mut fractions, mut digit) = ([0; 3], 0);
        while digit < fractions.len() {
            let weight = (1_u64 << (DIGIT_BITS * digit as u32)) % value as u64;
            fractions[digit] = (weight << 32).div_ceil(value as u64) as u32;
            digit += 1;
        }
        Self { value, fractions }
    }

    /// d mod p, from the fractional part of d/p. That is too large by under 3·2^(DIGIT_BITS − 32),
    /// which is below 1/p. Whatever the digits, the result is below p.
    #[inline(always)]
    fn remainder(self, digits: [u32; 3]) -> u32 {
        let term = |digit: usize| digits[digit].wrapping_mul(self.fractions[digit]);
        crate::ptx::high_product(
            term(0).wrapping_add(term(1)).wrapping_add(term(2)),
            self.value,
        )
    }
}

static PRIMES: [[Prime; 2]; PAIRS] = {
    let mut pairs = [[Prime::from(5), Prime::from(3)]; PAIRS];
    let mut index = 1;
    while index < PAIRS {
        let [one, three] = pairs[index - 1];
        pairs[index] = [Prime::from(one.value + 4), Prime::from(three.value + 4)];
        index += 1;
    }
    pairs
};

const SYMBOLS_PER_WORD: u32 = 16;

const WORDS: usize = {
    let (mut symbols, mut index) = (0, 0);
    while index < PAIRS {
        symbols += PRIMES[index][0].value + PRIMES[index][1].value;
        index += 1;
    }
    symbols.div_ceil(SYMBOLS_PER_WORD) as usize
};

/// The Legendre symbol of each remainder modulo each prime in turn, as a signed field of two bits.
/// A word's first symbol is in its highest bits.
static SYMBOLS: [u32; WORDS] = {
    let mut words = [u32::MAX; WORDS];
    let (mut index, mut start) = (0, 0);
    while index < 2 * PAIRS {
        let (prime, mut root) = (PRIMES[index / 2][index % 2].value, 0);
        while 2 * root < prime {
            let position = start + root * root % prime;
            let change = if root == 0 { 0b11 << 30 } else { 0b10 << 30 };
            words[(position / SYMBOLS_PER_WORD) as usize] ^=
                change >> (2 * (position % SYMBOLS_PER_WORD));
            root += 1;
        }
        (index, start) = (index + 1, start + prime);
    }
    words
};

/// L(1, χ) over a power of 2 that divides the class number, from 2 and about `primes` odd primes.
/// d is below 2^51.
///
/// It supposes that d has a prime factor beyond those, as nearly all large d do.
#[inline(always)]
pub fn l_value_per_genus(d: u64, primes: u32) -> f32 {
    let digits = [0, 1, 2].map(|digit| (d >> (DIGIT_BITS * digit)) as u32 % (1 << DIGIT_BITS));
    let pairs = &PRIMES[..PAIRS.min(primes as usize / 2)];
    // 2 is inert.
    let (mut inverse, mut start) = (1.5, 0);
    // By class modulo 4. Each prime that does not divide d takes one off.
    let mut factors = [pairs.len() as f32; 2];
    for pair in pairs {
        for (&prime, factors) in pair.iter().zip(&mut factors) {
            let position = start + prime.remainder(digits);
            // SAFETY: the prime has a symbol for each remainder, from `start` on.
            let word = unsafe { *SYMBOLS.get_unchecked((position / SYMBOLS_PER_WORD) as usize) };
            let symbol = (word.rotate_left(2 * position) as i32 >> 30) as f32;
            let reciprocal = prime.fractions[0] as f32 * (1.0 / 4_294_967_296.0);
            inverse = inverse.sub_mul(inverse * symbol, reciprocal);
            *factors = factors.sub_mul(symbol, symbol);
            start += prime.value;
        }
    }
    let [ones, threes] = factors.map(|count| count as u32);
    let exponent = genus_exponent(ones + threes, threes != 0, true);
    (inverse * 1_u32.wrapping_shl(exponent) as f32).rough_recip()
}
