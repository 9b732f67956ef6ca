//! How a fit depends on the width of its bins, which it would not if they were independent.

use serde::Serialize;

use super::{FIVE_SIXTHS, Quantity};
use crate::analysis::stats::{Bin, Estimate, FEWEST_BINS, regression};

/// The fit of c with the exponent 5/6, on one cutting of the range.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Binning {
    /// How many bins the range was cut into.
    pub bins: usize,
    /// c.
    pub coefficient: Estimate,
    /// The variance of the residuals, per unit of width or per trial. Independent increments would
    /// give the same for every cutting.
    pub variance: f64,
    /// The correlation of each residual with the next. For independent increments it would be
    /// within about 2/√`bins` of 0.
    pub correlation: f64,
}

impl Binning {
    /// The fit on `bins`, unless too few of them have counts of the `quantity`.
    pub(crate) fn of(quantity: Quantity, bins: &[Bin]) -> Option<Self> {
        let increments = quantity.increments(bins)?;
        let coefficient = regression::fit_coefficient(&increments, FIVE_SIXTHS)?;
        let scatter = regression::scatter(&increments, FIVE_SIXTHS);
        Some(Self {
            bins: bins.len(),
            coefficient,
            variance: scatter.variance,
            correlation: scatter.correlation,
        })
    }
}

/// `bins` joined 1, 2, 5, 10, 20, … at a time, for as long as enough are left for a fit.
pub(crate) fn ever_wider(bins: &[Bin]) -> Vec<Vec<Bin>> {
    let sizes = (0..).flat_map(|k| [1, 2, 5].map(|digit| digit * 10_usize.pow(k)));
    sizes
        .take_while(|&size| bins.len().div_ceil(size) >= FEWEST_BINS)
        .map(|size| bins.chunks(size).map(Bin::merge).collect())
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Tally, analysis::model::DENSITY};

    /// The fits of 2000 bins whose counts follow the model, but for `noise` of the bin's number.
    fn binnings(noise: impl Fn(usize) -> f64) -> Vec<Binning> {
        let model = |x: u64| DENSITY * x as f64 - 0.024 * (x as f64).powf(FIVE_SIXTHS);
        let bin = |i: usize| {
            let [from, to] = [i, i + 1].map(|edge| edge as u64 * 100_000_000);
            let mut tally = Tally::default();
            tally.counts.eisenstein = (model(to) - model(from) + noise(i)) as u64;
            Bin { from, to, tally }
        };
        let cuttings = ever_wider(&(0..2000).map(bin).collect::<Vec<_>>());
        let fit = |bins: &Vec<Bin>| Binning::of(Quantity::Eisenstein, bins).unwrap();
        cuttings.iter().map(fit).collect()
    }

    fn draws() -> Vec<f64> {
        let mut rng = fastrand::Rng::with_seed(15);
        (0..=2000).map(|_| 6000.0 * (rng.f64() - 0.5)).collect()
    }

    #[test]
    fn independent_increments_show_no_correlation_and_a_steady_interval() {
        let draws = draws();
        let all = binnings(|i| draws[i]);
        let counts: Vec<_> = all.iter().map(|binning| binning.bins).collect();
        assert_eq!(counts, [2000, 1000, 400, 200, 100, 40, 20, 10]);
        for binning in &all[..5] {
            let spread = 3.0 / (binning.bins as f64).sqrt();
            assert!(binning.correlation.abs() < spread, "{binning:?}");
            // 6000²/12 in a width of 10^8.
            assert!(
                (binning.variance / 0.03 - 1.0).abs() < 1.5 * spread,
                "{binning:?}"
            );
        }
    }

    #[test]
    fn noise_that_cancels_shows_in_the_correlation_and_a_shrinking_interval() {
        // An error that stays bounded in the running count has increments of correlation −1/2.
        let draws = draws();
        let all = binnings(|i| draws[i + 1] - draws[i]);
        let (fine, coarse) = (all[0], all[4]);
        assert!((fine.correlation + 0.5).abs() < 0.05, "{fine:?}");
        let shrinkage = fine.coefficient.margin() / coarse.coefficient.margin();
        assert!((shrinkage / 20f64.sqrt() - 1.0).abs() < 0.25, "{shrinkage}");
    }
}
