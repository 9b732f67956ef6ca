//! The coefficients of x^{5/6} in the counts of cubic fields, from their Euler products.
//!
//! The formulas are from Section 2 of Breuer and Punch, who specialise Theorem 1.3 of
//! Bhargava, Taniguchi and Thorne (arXiv:2107.12819).

use std::f64::consts::PI;

use serde::Serialize;

use crate::base::OddPrimes;

/// 1/(3π²): the density of the cubic fields of discriminant 4d, and by Stevenhagen's conjecture
/// that of the Eisenstein d.
pub(crate) const DENSITY: f64 = 1.0 / (3.0 * PI * PI);

/// The exponent of every secondary term.
pub(crate) const FIVE_SIXTHS: f64 = 5.0 / 6.0;

/// The proved coefficients, each with a relative error below 10^−11.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Constants {
    /// 1/(3π²), the coefficient of x in π_c(x).
    pub density: f64,
    /// C_{5/6}, the coefficient of x^{5/6} in π_c(x).
    pub c: f64,
    /// C*_{5/6}, the coefficient of x^{5/6} in Σ m(d).
    pub c_star: f64,
    /// C − 2C*, the coefficient of x^{5/6} in the lower bound on π_E(x).
    pub lower_bound: f64,
    /// 1/(2π²), the coefficient of x in the upper bound on π_E(x).
    pub upper_bound_density: f64,
    /// C + C*, the coefficient of x^{5/6} in the upper bound on π_E(x).
    pub upper_bound: f64,
}

impl Constants {
    /// Evaluates the Euler products.
    pub fn compute() -> Self {
        let gamma = libm::tgamma(2.0 / 3.0);
        let common = 4.0 * zeta(1.0 / 3.0) / (5.0 * gamma.powi(3) * zeta(5.0 / 3.0))
            * product_over_odd_primes(1000);
        let t = 0.5f64.cbrt();
        let partially_split = (1.0 + t) * (1.0 + t * t) / 2.0 * normaliser(t);
        let c = common * totally_ramified(t) * 4f64.powf(FIVE_SIXTHS);
        let c_star = common * partially_split;
        Self {
            density: DENSITY,
            c,
            c_star,
            lower_bound: c - 2.0 * c_star,
            upper_bound_density: 1.5 * DENSITY,
            upper_bound: c + c_star,
        }
    }
}

/// What makes the weights of the splitting types at p sum to 1. Throughout, t = p^{−1/3}.
fn normaliser(t: f64) -> f64 {
    (1.0 - t) / ((1.0 - t.powi(5)) * (1.0 + t.powi(3)))
}

fn totally_ramified(t: f64) -> f64 {
    (1.0 + t) * t.powi(6) * normaliser(t)
}

/// ∏ K_p over the odd primes, where K_p = 1 − `totally_ramified`.
///
/// The product gains only one digit for each tenfold `cutoff`. So the primes beyond it are taken
/// all at once: K_p = ∏ (1 − t^n)^{a_n}, and over all p each factor gives ζ(n/3)^{−a_n}.
fn product_over_odd_primes(cutoff: u64) -> f64 {
    let odd_primes = OddPrimes::up_to(cutoff);
    let primes = [2].into_iter().chain(odd_primes.iter());
    let ts: Vec<f64> = primes.map(|p| (p as f64).cbrt().recip()).collect();
    let head: f64 = ts[1..]
        .iter()
        .map(|&t| (-totally_ramified(t)).ln_1p())
        .sum();
    let tail = (0..)
        .zip(zeta_exponents())
        .filter(|&(_, a)| a != 0)
        .map(|(n, a)| {
            let small_primes: f64 = ts.iter().map(|t| (-t.powi(n)).ln_1p()).sum();
            -f64::from(a) * (zeta(f64::from(n) / 3.0).ln() + small_primes)
        });
    (head + tail.sum::<f64>()).exp()
}

/// Powers of t that are kept. Beyond p = 1000, t < 1/10 and the sum of t^21 is below 10^−18.
const TERMS: usize = 21;

/// The a_n in K_p = ∏ (1 − t^n)^{a_n}, found by clearing its power series term by term.
fn zeta_exponents() -> [i32; TERMS] {
    let divide = |series: &mut [i32; TERMS], n| (n..TERMS).for_each(|i| series[i] += series[i - n]);
    let multiply =
        |series: &mut [i32; TERMS], n| (n..TERMS).rev().for_each(|i| series[i] -= series[i - n]);

    // K_p − 1 = −t^6 (1 − t²)(1 − t³) / ((1 − t^5)(1 − t^6)).
    let mut series = [0; TERMS];
    series[6] = -1;
    multiply(&mut series, 2);
    multiply(&mut series, 3);
    divide(&mut series, 5);
    divide(&mut series, 6);
    series[0] = 1;

    let mut exponents = [0; TERMS];
    for n in 1..TERMS {
        exponents[n] = -series[n];
        (0..exponents[n]).for_each(|_| divide(&mut series, n));
        (exponents[n]..0).for_each(|_| multiply(&mut series, n));
    }
    exponents
}

/// ζ(s) for 0 < s < 10, s ≠ 1, by Euler–Maclaurin. The first term left out is below 10^−16.
fn zeta(s: f64) -> f64 {
    const SUMMED: u8 = 24;
    /// B_{2k} / (2k)!
    const BERNOULLI: [f64; 5] = [
        1.0 / 12.0,
        -1.0 / 720.0,
        1.0 / 30_240.0,
        -1.0 / 1_209_600.0,
        1.0 / 47_900_160.0,
    ];
    let n = f64::from(SUMMED);
    let mut tail = n.powf(1.0 - s) / (s - 1.0) + n.powf(-s) / 2.0;
    let (mut derivative, mut next) = (s * n.powf(-s - 1.0), s + 1.0);
    for coefficient in BERNOULLI {
        tail += coefficient * derivative;
        derivative *= next * (next + 1.0) / (n * n);
        next += 2.0;
    }
    (1..SUMMED)
        .rev()
        .fold(tail, |sum, k| sum + f64::from(k).powf(-s))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_constants_equal_those_evaluated_in_pari() {
        let constants = Constants::compute();
        assert!(
            (constants.c - -0.037_610_845_503).abs() < 1e-12,
            "{constants:?}"
        );
        assert!(
            (constants.c_star - -0.038_619_221_906).abs() < 1e-12,
            "{constants:?}"
        );
    }

    #[test]
    fn the_product_does_not_depend_on_its_cutoff() {
        let ratio = product_over_odd_primes(1000) / product_over_odd_primes(20_000);
        assert!((ratio - 1.0).abs() < 1e-12, "{ratio}");
    }

    #[test]
    fn zeta_has_eulers_values() {
        assert!((zeta(2.0) - PI.powi(2) / 6.0).abs() < 1e-15);
        assert!((zeta(6.0) - PI.powi(6) / 945.0).abs() < 1e-15);
    }
}
