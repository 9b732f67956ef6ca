//! Weighted least squares for a secondary term c·x^α, on the increments of a count.
//!
//! A cumulative count carries all its earlier noise, so a fit to it would claim far too much
//! precision. Its increments over disjoint bins are taken to be independent and normal, with
//! variances known up to one factor, which the residuals supply. [`scatter`] measures how far from
//! independent they are.

use crate::analysis::{Estimate, PowerLaw, TwoTerms};

/// The probability with which an interval covers the true value, if the model holds.
pub(crate) const CONFIDENCE: f64 = 0.95;

/// The half-width of the central interval that holds [`CONFIDENCE`] of a standard normal.
pub(crate) const NORMAL_MARGIN: f64 = 1.959_963_985;

/// With fewer bins the residuals say too little about the noise. The decade from 10^6 has nine.
pub(crate) const FEWEST_BINS: usize = 9;

/// An exponent known less well than this tells 5/6 neither from 2/3 nor from 1, and the
/// linearisation behind its interval no longer holds.
const LOOSEST_EXPONENT: f64 = 1.0 / 6.0;

/// How a term of unit coefficient and exponent α grows over a bin.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Growth {
    /// x^α.
    Power,
    /// ∫₂ˣ t^{α−1} / log t dt.
    PrimeIntegral,
    /// What so many trials lose when the chance of each falls short by t^{α−1}.
    Shortfall { trials: f64 },
}

/// What a count gained over one bin, beyond its main term.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Increment {
    pub from: f64,
    pub to: f64,
    pub excess: f64,
    /// Positive, and proportional to the variance of `excess`.
    pub variance: f64,
    pub shape: Growth,
}

impl Increment {
    pub fn growth(&self, exponent: f64) -> f64 {
        let power = self.to.powf(exponent) - self.from.powf(exponent);
        match self.shape {
            Growth::Power => power,
            Growth::PrimeIntegral => prime_integral(self.from.max(2.0), self.to, exponent),
            Growth::Shortfall { trials } => -trials * power / (exponent * (self.to - self.from)),
        }
    }
}

/// Simpson's rule for ∫ e^{αu}/u du, where u = log t, good to about six digits.
fn prime_integral(from: f64, to: f64, exponent: f64) -> f64 {
    let width = (to / from).ln();
    let panels = (4.0 * width).ceil().max(1.0);
    let step = width / panels;
    let integrand = |panel: f64| {
        let u = from.ln() + panel * step;
        (exponent * u).exp() / u
    };
    let simpson = |i: f64| integrand(i) + 4.0 * integrand(i + 0.5) + integrand(i + 1.0);
    (0..panels as u32).map(|i| simpson(i.into())).sum::<f64>() * step / 6.0
}

/// Σ u·v / variance: the inner product in which least squares is a projection.
fn dot(increments: &[Increment], u: &[f64], v: &[f64]) -> f64 {
    increments
        .iter()
        .zip(u.iter().zip(v))
        .map(|(bin, (u, v))| u * v / bin.variance)
        .sum()
}

fn growths(increments: &[Increment], exponent: f64) -> Vec<f64> {
    increments.iter().map(|bin| bin.growth(exponent)).collect()
}

fn excesses(increments: &[Increment]) -> Vec<f64> {
    increments.iter().map(|bin| bin.excess).collect()
}

/// The multiple of `term` that is nearest to `target`, and what it leaves.
fn project(increments: &[Increment], target: &[f64], term: &[f64]) -> (f64, Vec<f64>) {
    let multiple = dot(increments, target, term) / dot(increments, term, term);
    (
        multiple,
        target
            .iter()
            .zip(term)
            .map(|(y, g)| y - multiple * g)
            .collect(),
    )
}

/// The coefficient of `term` in a fit that has the `other` term too, if any. Projecting the other
/// out of both sides leaves a fit of one term with the same value and residuals (Frisch–Waugh).
fn estimate(increments: &[Increment], term: &[f64], other: Option<&[f64]>) -> Estimate {
    let apart = |v: &[f64]| other.map_or(v.to_vec(), |other| project(increments, v, other).1);
    let term = apart(term);
    let (value, residuals) = project(increments, &apart(&excesses(increments)), &term);
    let freedom = (increments.len() - 1 - usize::from(other.is_some())) as f64;
    let variance =
        dot(increments, &residuals, &residuals) / freedom / dot(increments, &term, &term);
    Estimate::around(value, student_margin(freedom) * variance.sqrt())
}

/// Student's counterpart of [`NORMAL_MARGIN`], by Fisher's expansion in 1/`freedom`. It has three
/// decimals right from 8 degrees of freedom, the fewest that a fit has.
fn student_margin(freedom: f64) -> f64 {
    let (z, w) = (NORMAL_MARGIN, NORMAL_MARGIN * NORMAL_MARGIN);
    let terms = [
        1.0,
        (w + 1.0) / 4.0,
        ((5.0 * w + 16.0) * w + 3.0) / 96.0,
        (((3.0 * w + 19.0) * w + 17.0) * w - 15.0) / 384.0,
    ];
    z * terms
        .iter()
        .rev()
        .fold(0.0, |sum, term| sum / freedom + term)
}

/// The coefficient for a given exponent, or `None` if there are too few bins.
pub(crate) fn fit_coefficient(increments: &[Increment], exponent: f64) -> Option<Estimate> {
    (increments.len() >= FEWEST_BINS)
        .then(|| estimate(increments, &growths(increments, exponent), None))
}

/// The noise about a fitted term.
pub(crate) struct Scatter {
    /// The factor between [`Increment::variance`] and the variance of the residuals.
    pub variance: f64,
    /// The correlation of each residual with the next, both scaled to the same variance.
    pub correlation: f64,
}

/// What [`fit_coefficient`] leaves, given enough bins for that.
pub(crate) fn scatter(increments: &[Increment], exponent: f64) -> Scatter {
    let growths = growths(increments, exponent);
    let (_, residuals) = project(increments, &excesses(increments), &growths);
    let scaled: Vec<f64> = increments
        .iter()
        .zip(residuals)
        .map(|(bin, residual)| residual / bin.variance.sqrt())
        .collect();
    let squares: f64 = scaled.iter().map(|residual| residual * residual).sum();
    let products: f64 = scaled.windows(2).map(|pair| pair[0] * pair[1]).sum();
    Scatter {
        variance: squares / (increments.len() - 1) as f64,
        correlation: products / squares,
    }
}

/// The coefficients for two given exponents, or `None` if there are too few bins.
pub(crate) fn fit_two_terms(increments: &[Increment], exponents: [f64; 2]) -> Option<TwoTerms> {
    let [first, second] = exponents.map(|exponent| growths(increments, exponent));
    (increments.len() > FEWEST_BINS).then(|| TwoTerms {
        coefficient: estimate(increments, &first, Some(&second)),
        further: estimate(increments, &second, Some(&first)),
    })
}

/// Coefficient and exponent together, or `None` if the data do not determine them.
pub(crate) fn fit_power_law(increments: &[Increment]) -> Option<PowerLaw> {
    const NUDGE: f64 = 1e-5;
    if increments.len() <= FEWEST_BINS {
        return None;
    }
    let excesses = excesses(increments);
    let exponent = minimum(|exponent| {
        let (_, residuals) = project(increments, &excesses, &growths(increments, exponent));
        dot(increments, &residuals, &residuals)
    })?;

    // Near the minimum the model is linear in two terms: its growth, and c times that one's slope.
    let growth = growths(increments, exponent);
    let slope = |bin: &Increment| {
        (bin.growth(exponent + NUDGE) - bin.growth(exponent - NUDGE)) / (2.0 * NUDGE)
    };
    let slope: Vec<f64> = increments.iter().map(slope).collect();
    let c = estimate(increments, &growth, Some(&slope));
    let exponent_margin = estimate(increments, &slope, Some(&growth)).margin() / c.value.abs();
    let factor = (c.margin() / c.value.abs()).exp();
    let (smaller, larger) = (c.value / factor, c.value * factor);
    (exponent_margin < LOOSEST_EXPONENT).then(|| PowerLaw {
        coefficient: Estimate {
            value: c.value,
            low: smaller.min(larger),
            high: smaller.max(larger),
        },
        exponent: Estimate::around(exponent, exponent_margin),
    })
}

/// The exponent in (0.2, 1.4) of least misfit, by ever finer grids; `None` if it is at an end.
fn minimum(misfit: impl Fn(f64) -> f64) -> Option<f64> {
    const REACH: f64 = 0.6;
    const CENTRE: f64 = 0.8;
    let (mut best, mut reach) = (CENTRE, REACH);
    while reach > 1e-7 {
        reach /= 4.0;
        let grid = (-4..=4)
            .map(|i| best + f64::from(i) * reach)
            .filter(|&x| x > 0.1);
        best = grid
            .map(|x| (misfit(x), x))
            .min_by(|a, b| a.0.total_cmp(&b.0))?
            .1;
    }
    ((best - CENTRE).abs() < REACH).then_some(best)
}

#[cfg(test)]
mod tests;
