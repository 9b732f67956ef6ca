//! Axes with round ticks and typeset labels.

use std::ops;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

use super::markup::decimal;

#[derive(Clone)]
pub(super) struct Axis {
    logarithmic: bool,
    span: ops::Range<f64>,
    ticks: Vec<f64>,
    /// The decimal places of a linear axis's labels.
    places: usize,
}

impl Axis {
    /// Spans the positive `values` in whole decades.
    pub fn logarithmic(values: impl Iterator<Item = f64>) -> Self {
        let (low, high) = extremes(values.map(f64::log10));
        let powers = low.floor() as i32..=high.ceil().max(low.floor() + 1.0) as i32;
        Self::with_ticks(true, powers.map(|k| 10f64.powi(k)).collect(), 0)
    }

    /// Spans `values` in steps of 1, 2 or 5 times a power of ten.
    pub fn linear(values: impl Iterator<Item = f64>) -> Self {
        let (low, high) = extremes(values);
        let step = round_step((high - low).max(1e-9) / 7.0);
        // A curve should not run along the frame.
        let multiples = (low / step - 0.05).floor() as i64..=(high / step + 0.05).ceil() as i64;
        let places = (-step.log10() - 1e-9).ceil().max(0.0) as usize;
        Self::with_ticks(false, multiples.map(|k| k as f64 * step).collect(), places)
    }

    /// Gives each class below `modulus` an equal width, and its own tick while the labels have room.
    pub fn classes(modulus: u64) -> Self {
        let step = match modulus {
            ..=20 => 1,
            _ => round_step(modulus as f64 / 7.0) as usize,
        };
        let ticks = (0..modulus).step_by(step).map(|class| class as f64);
        Self {
            span: -0.5..modulus as f64 - 0.5,
            ..Self::with_ticks(false, ticks.collect(), 0)
        }
    }

    fn with_ticks(logarithmic: bool, ticks: Vec<f64>, places: usize) -> Self {
        Self {
            logarithmic,
            span: ticks[0]..ticks[ticks.len() - 1],
            ticks,
            places,
        }
    }

    pub fn can_show(&self, value: f64) -> bool {
        self.scaled(value).is_finite()
    }

    pub fn label(&self, tick: f64) -> String {
        if self.logarithmic {
            return format!("10^{{{}}}", decimal(tick.log10(), 0));
        }
        decimal(tick, self.places)
    }

    fn scaled(&self, value: f64) -> f64 {
        if self.logarithmic {
            value.log10()
        } else {
            value
        }
    }
}

/// The least of 1, 2 or 5 times a power of ten that reaches `rough`.
fn round_step(rough: f64) -> f64 {
    let power = 10f64.powf(rough.log10().floor());
    let mut steps = [1.0, 2.0, 5.0].map(|m| m * power).into_iter();
    steps.find(|&step| step >= rough).unwrap_or(10.0 * power)
}

/// The least and greatest finite value, or 0 and 1 if there is none.
fn extremes(values: impl Iterator<Item = f64>) -> (f64, f64) {
    let finite = values
        .filter(|value| value.is_finite())
        .map(|value| (value, value));
    finite
        .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
        .unwrap_or((0.0, 1.0))
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (first, last): (i32, i32)) -> i32 {
        let (low, high) = (self.scaled(self.span.start), self.scaled(self.span.end));
        first
            + ((self.scaled(*value) - low) / (high - low) * f64::from(last - first)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, _: Hint) -> Vec<f64> {
        self.ticks.clone()
    }

    fn range(&self) -> ops::Range<f64> {
        self.span.clone()
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, tick: &f64) -> String {
        self.label(*tick)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: &Axis) -> Vec<String> {
        axis.ticks.iter().map(|&tick| axis.label(tick)).collect()
    }

    #[test]
    fn ticks_are_round_and_enclose_the_values() {
        let linear = Axis::linear([-0.011, f64::NAN, 0.017].into_iter());
        assert_eq!(
            labels(&linear),
            [
                "−0.015", "−0.010", "−0.005", "0.000", "0.005", "0.010", "0.015", "0.020"
            ]
        );
        let logarithmic = Axis::logarithmic([0.0, -3.0, 100.0, 2500.0].into_iter());
        assert_eq!(labels(&logarithmic), ["10^{2}", "10^{3}", "10^{4}"]);
        assert!(!logarithmic.can_show(0.0) && linear.can_show(0.0));
        assert_eq!(labels(&Axis::classes(1)), ["0"]);
        assert_eq!(labels(&Axis::classes(20)).len(), 20);
        assert_eq!(labels(&Axis::classes(21)), ["0", "5", "10", "15", "20"]);
    }
}
