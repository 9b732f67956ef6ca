//! Weighted least squares for a secondary term c·x^α, on the increments of a count.
//!
//! A cumulative count carries all its earlier noise, so a fit to it would claim far too much
//! precision. Its increments over disjoint bins are taken to be independent and normal, with
//! variances known up to one factor, which the residuals supply.

use std::fmt;

use serde::Serialize;

/// The probability with which an interval covers the true value, if the model holds.
pub(crate) const CONFIDENCE: f64 = 0.95;

/// The half-width of the central interval that holds [`CONFIDENCE`] of a standard normal.
pub(crate) const NORMAL_MARGIN: f64 = 1.959_963_985;

/// With fewer bins the residuals say too little about the noise. The decade from 10^6 has nine.
pub(crate) const FEWEST_BINS: usize = 9;

/// An exponent known less well than this tells 5/6 neither from 2/3 nor from 1, and the
/// linearisation behind its interval no longer holds.
const LOOSEST_EXPONENT: f64 = 1.0 / 6.0;

/// A fitted value, with a 95% confidence interval.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The least-squares value.
    pub value: f64,
    /// The lower end of the interval.
    pub low: f64,
    /// The upper end of the interval.
    pub high: f64,
}

impl Estimate {
    fn around(value: f64, margin: f64) -> Self {
        Self {
            value,
            low: value - margin,
            high: value + margin,
        }
    }

    /// Half the width of the interval.
    pub fn margin(&self) -> f64 {
        (self.high - self.low) / 2.0
    }
}

/// As `value ± margin`, to the second digit of the margin.
impl fmt::Display for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let places = (1.0 - self.margin().log10().floor()).clamp(0.0, 12.0) as usize;
        write!(f, "{:.places$} ± {:.places$}", self.value, self.margin())
    }
}

/// A fit in which the exponent is free too.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct PowerLaw {
    /// c. It trades against α, so its interval is symmetric in log |c|.
    pub coefficient: Estimate,
    /// α.
    pub exponent: Estimate,
}

/// How a term of unit coefficient and exponent α grows over a bin.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Shape {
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
    pub shape: Shape,
}

impl Increment {
    pub fn growth(&self, exponent: f64) -> f64 {
        let power = self.to.powf(exponent) - self.from.powf(exponent);
        match self.shape {
            Shape::Power => power,
            Shape::PrimeIntegral => prime_integral(self.from.max(2.0), self.to, exponent),
            Shape::Shortfall { trials } => -trials * power / (exponent * (self.to - self.from)),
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

/// The best coefficient for one exponent.
struct Line {
    coefficient: f64,
    /// Σ growth² / variance.
    information: f64,
    /// Σ residual² / variance.
    misfit: f64,
}

impl Line {
    fn through(increments: &[Increment], exponent: f64) -> Self {
        let growth: Vec<f64> = increments.iter().map(|bin| bin.growth(exponent)).collect();
        let sum = |term: &dyn Fn(f64, f64) -> f64| -> f64 {
            let bins = increments.iter().zip(&growth);
            bins.map(|(bin, &g)| term(g, bin.excess) / bin.variance)
                .sum()
        };
        let information = sum(&|g, _| g * g);
        let coefficient = sum(&|g, y| g * y) / information;
        let misfit = sum(&|g, y| (y - coefficient * g).powi(2));
        Self {
            coefficient,
            information,
            misfit,
        }
    }

    /// The margin of a parameter of unit information: Student's t times the residuals' scale.
    fn unit_margin(&self, freedom: usize) -> f64 {
        student_margin(freedom as f64) * (self.misfit / freedom as f64).sqrt()
    }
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
    if increments.len() < FEWEST_BINS {
        return None;
    }
    let line = Line::through(increments, exponent);
    let margin = line.unit_margin(increments.len() - 1) / line.information.sqrt();
    Some(Estimate::around(line.coefficient, margin))
}

/// Coefficient and exponent together, or `None` if the data do not determine them.
pub(crate) fn fit_power_law(increments: &[Increment]) -> Option<PowerLaw> {
    if increments.len() <= FEWEST_BINS {
        return None;
    }
    let exponent = minimum(|exponent| Line::through(increments, exponent).misfit)?;
    let line = Line::through(increments, exponent);

    // The information matrix of (c, α) is [[line.information, c·cross], [c·cross, c²·slopes]].
    const NUDGE: f64 = 1e-5;
    let (mut cross, mut slopes) = (0.0, 0.0);
    for bin in increments {
        let slope = (bin.growth(exponent + NUDGE) - bin.growth(exponent - NUDGE)) / (2.0 * NUDGE);
        cross += bin.growth(exponent) * slope / bin.variance;
        slopes += slope * slope / bin.variance;
    }
    let determinant = line.information * slopes - cross * cross;
    let scale = line.unit_margin(increments.len() - 2) / line.coefficient.abs();
    let exponent_margin = scale * (line.information / determinant).sqrt();
    let factor = (scale * (slopes / determinant).sqrt()).exp();
    let (smaller, larger) = (line.coefficient / factor, line.coefficient * factor);
    (exponent_margin < LOOSEST_EXPONENT).then(|| PowerLaw {
        coefficient: Estimate {
            value: line.coefficient,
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
