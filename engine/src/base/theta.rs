//! θ_χ of some primes, from the logarithms of two products. That costs one multiplication for each
//! prime, loses 2^−53 each, and gives the same bits on every machine. Stores hold those bits, so the
//! order of the factors must not change.

use super::{Bits, candidate};
use crate::Range;

/// The factors that a word gives at a time to each product, padded with ones. More lengthen the chain
/// of multiplications; fewer mispredict more branches.
const EISENSTEIN_BURST: usize = 4;
const OTHER_BURST: usize = 6;

/// Σ log p over the Eisenstein primes of `range`, less half of that over the other primes.
#[inline(always)]
pub(super) fn theta_chi(range: Range, primes: &Bits, eisenstein: &Bits) -> f64 {
    let (mut of_eisenstein, mut of_others) = (Product::ONE, Product::ONE);
    let mut first = candidate(range.candidates().start) as f64;
    for (primes, eisenstein) in primes.words().iter().zip(eisenstein.words()) {
        of_eisenstein.multiply::<EISENSTEIN_BURST>(first, primes & eisenstein);
        of_others.multiply::<OTHER_BURST>(first, primes & !eisenstein);
        first += 8.0 * 64.0;
    }
    of_eisenstein.log() - 0.5 * of_others.log()
}

/// `mantissa`·2^`exponent`, with the mantissa in [1, 2). Powers of 2 change no rounding.
#[derive(Clone, Copy)]
struct Product {
    mantissa: f64,
    exponent: u64,
}

impl Product {
    const ONE: Self = Self {
        mantissa: 1.0,
        exponent: 0,
    };

    /// Multiplies by `first` + 8i for each set bit i of `word`, ascending.
    #[inline(always)]
    fn multiply<const BURST: usize>(&mut self, first: f64, mut word: u64) {
        /// By a word's trailing zeros, the a and b for which its next factor is a·`first` + b.
        const FACTORS: [[f64; 2]; 65] = {
            let (mut factors, mut bit) = ([[0.0, 1.0]; 65], 0);
            while bit < 64 {
                factors[bit] = [1.0, 8.0 * bit as f64];
                bit += 1;
            }
            factors
        };
        const FRACTION: u64 = (1 << 52) - 1;
        // Each factor is exact, and no burst overflows.
        const { assert!(Range::LIMIT < 1 << 50 && 50 * BURST < 1023) };
        loop {
            for _ in 0..BURST {
                let [a, b] = FACTORS[word.trailing_zeros() as usize];
                self.mantissa *= a * first + b;
                word &= word.wrapping_sub(1);
            }
            let bits = self.mantissa.to_bits();
            self.exponent += (bits >> 52) - 1023;
            self.mantissa = f64::from_bits(bits & FRACTION | 1_f64.to_bits());
            if word == 0 {
                return;
            }
        }
    }

    /// The product is divided by 2^900 while it exceeds that, and the logarithm is taken of the rest.
    fn log(self) -> f64 {
        const STEP: u64 = 900;
        let exceeded = self.exponent.saturating_sub((self.mantissa == 1.0).into());
        let removed = exceeded / STEP * STEP;
        let rest = libm::scalbn(self.mantissa, (self.exponent - removed) as i32);
        libm::log(rest) + removed as f64 * std::f64::consts::LN_2
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::{BlockIndex, Family};

    /// As every release has computed it.
    fn plain_log(factors: impl Iterator<Item = f64>) -> f64 {
        let (scale, mut product, mut rescalings) = (libm::scalbn(1.0, 900), 1.0, 0);
        for factor in factors {
            product *= factor;
            if product > scale {
                product /= scale;
                rescalings += 1;
            }
        }
        libm::log(product) + f64::from(rescalings * 900) * std::f64::consts::LN_2
    }

    #[test]
    fn the_bits_are_those_of_the_plain_products_and_near_the_sum_of_logarithms() {
        let mut rng = fastrand::Rng::with_seed(1);
        let blocks = [0, 1, 99_999, 9_999_999, 999_999_999].map(|index| BlockIndex(index).range());
        let parts = (0..300).map(|len| Range::new(10_u64.pow(9) + len, 10_u64.pow(9) + 40 * len));
        for range in blocks.into_iter().chain(parts.map(Result::unwrap)) {
            let Family { primes, squarefree } = Family::of(range);
            let words = primes.words().iter().map(|_| rng.u64(..) & rng.u64(..));
            let eisenstein = Bits::from_words(words.collect(), primes.len());
            let values = |chosen: Bits| {
                let d = |index| candidate(range.candidates().start + index as u64) as f64;
                Vec::from_iter(chosen.ones().map(d)).into_iter()
            };
            // The squarefree d fill whole words, as no primes do.
            for (members, tolerance) in [(primes, 1e-7), (squarefree, 1e-5)] {
                let (x, y) = (members.and(&eisenstein), members.and_not(&eisenstein));
                let (x, y) = (values(x), values(y));
                let found = theta_chi(range, &members, &eisenstein);
                let plain = plain_log(x.clone()) - 0.5 * plain_log(y.clone());
                assert_eq!(found.to_bits(), plain.to_bits(), "{range}");
                let sum = x.map(f64::ln).sum::<f64>() - 0.5 * y.map(f64::ln).sum::<f64>();
                assert!((found - sum).abs() < tolerance, "{range}");
            }
        }
    }

    #[test]
    fn products_on_both_sides_of_a_rescaling_keep_their_bits() {
        for exponent in [0, 1, 899, 900, 901, 1799, 1800, 1801, 900 * 77, 900 * 78] {
            for mantissa in [1.0, 1_f64.next_up(), 2_f64.next_down()] {
                let factors = [mantissa].into_iter().chain((0..exponent).map(|_| 2.0));
                assert_eq!(Product { mantissa, exponent }.log(), plain_log(factors));
            }
        }
    }
}
