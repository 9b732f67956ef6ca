//! What a fit yields.

use std::fmt;

use serde::Serialize;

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
    pub(super) fn around(value: f64, margin: f64) -> Self {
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

    /// The decimal places that show two digits of the margin.
    pub fn places(&self) -> usize {
        (1.0 - self.margin().log10().floor()).clamp(0.0, 12.0) as usize
    }
}

/// As `value ± margin`, to the second digit of the margin.
impl fmt::Display for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let places = self.places();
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

/// A fit of c·x^{5/6} + e·x^{2/3}. The theorems on cubic fields leave room for a term of that size.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct TwoTerms {
    /// c.
    pub coefficient: Estimate,
    /// e.
    pub further: Estimate,
}
