//! How much faster one variant is than another, and how sure that is.
//!
//! Each round gives one ratio. A busy machine throws a few of them far out, so the estimate is their
//! median, and the interval that of the sign test. It assumes only that the rounds are independent.

use std::f64::consts::{FRAC_PI_2, LN_2};

use crate::analysis::stats::{CONFIDENCE, NORMAL_MARGIN};

/// With fewer rounds, even the least and the greatest ratio do not enclose the median often enough.
pub(super) const FEWEST_ROUNDS: usize = 6;

/// The rounds should leave an interval of this share on each side.
const PRECISION: f64 = 0.03;

/// A variant's speed over that of its baseline.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Ratio {
    /// The index of the baseline among the measurements.
    pub baseline: usize,
    /// The median over the rounds.
    pub value: f64,
    /// The ends of its 95% interval, unless the rounds were too few.
    pub interval: Option<[f64; 2]>,
}

impl Ratio {
    /// From the ratio of each round.
    pub(super) fn of(baseline: usize, mut ratios: Vec<f64>) -> Self {
        ratios.sort_by(f64::total_cmp);
        let ends = |skipped: usize| [ratios[skipped], ratios[ratios.len() - 1 - skipped]];
        Self {
            baseline,
            value: quantile(&ratios, 0.5),
            interval: skipped(ratios.len()).map(ends),
        }
    }
}

/// The value below which this `share` of the `sorted` ones lie.
pub(super) fn quantile(sorted: &[f64], share: f64) -> f64 {
    let place = share * (sorted.len() - 1) as f64;
    let (below, above) = (sorted[place as usize], sorted[place.ceil() as usize]);
    below + (above - below) * place.fract()
}

/// The most ratios that the interval may leave out at each end. It misses the median if no more than so
/// many lie on one side of that, which is as likely as so few heads in `rounds` tosses of a coin.
fn skipped(rounds: usize) -> Option<usize> {
    let log_factorial = |n: usize| libm::lgamma(n as f64 + 1.0);
    let chance = |heads: usize| {
        let ways = log_factorial(rounds) - log_factorial(heads) - log_factorial(rounds - heads);
        (ways - rounds as f64 * LN_2).exp()
    };
    let mut tail = 0.0;
    let is_rare = |&heads: &usize| {
        tail += chance(heads);
        2.0 * tail <= 1.0 - CONFIDENCE
    };
    (0..rounds).take_while(is_rare).last()
}

/// The rounds that should give the [`PRECISION`], going by the ratios of a pilot.
pub(super) fn rounds_needed(ratios: &[f64]) -> usize {
    let (logs, count) = (ratios.iter().map(|ratio| ratio.ln()), ratios.len() as f64);
    let mean = logs.clone().sum::<f64>() / count;
    let variance = logs.map(|log| (log - mean).powi(2)).sum::<f64>() / (count - 1.0);
    // A median varies π/2 times as much as a mean.
    (FRAC_PI_2 * variance * (NORMAL_MARGIN / PRECISION).powi(2)).ceil() as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The ranks are those of the tables of the sign test.
    #[test]
    fn intervals_have_the_tabulated_ranks() {
        let found = [1, FEWEST_ROUNDS - 1, FEWEST_ROUNDS, 8, 9, 20, 100, 5000].map(skipped);
        let expected = [0, 0, 1, 5, 39, 2430].map(Some);
        assert_eq!((&found[..2], &found[2..]), (&[None; 2][..], &expected[..]));
    }

    #[test]
    fn after_a_pilot_the_intervals_are_honest_and_about_as_narrow_as_promised() {
        let mut rng = fastrand::Rng::with_seed(37);
        // Skewed, as times are.
        let mut time = || 1.0 + 0.3 * rng.f64().powi(3);
        let (mut covered, mut widths) = (0, Vec::new());
        for _ in 0..2000 {
            let mut ratios = Vec::from_iter((0..FEWEST_ROUNDS).map(|_| 2.0 * time() / time()));
            let rounds = rounds_needed(&ratios).max(FEWEST_ROUNDS);
            ratios.resize_with(rounds, || 2.0 * time() / time());
            let [low, high] = Ratio::of(0, ratios).interval.unwrap();
            covered += usize::from(low <= 2.0 && 2.0 <= high);
            widths.push((high / low).ln() / 2.0);
        }
        widths.sort_by(f64::total_cmp);
        let width = quantile(&widths, 0.5) / PRECISION;
        assert!(
            (1880..1980).contains(&covered) && (0.6..1.2).contains(&width),
            "{covered}, {width}"
        );
    }
}
