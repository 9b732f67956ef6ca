//! What each figure shows.

mod classes;
mod local;
mod prediction;
mod totals;

use super::figure::Figure;
use crate::analysis::{Constants, Fits, model::Quantity, stats::Binned};
pub(super) use classes::figure as of_classes;
use local::Local;
use totals::Totals;

/// Every figure that the sample has the data for.
pub(super) fn all(sample: &Binned, fits: Option<&Fits>) -> Vec<Figure> {
    let coefficient = |quantity: Quantity| match fits.and_then(|fits| fits.coefficient(quantity)) {
        Some(value) => Coefficient {
            value,
            source: "fit",
        },
        None => Coefficient::published(quantity),
    };
    let (constants, c) = (Constants::compute(), coefficient(Quantity::Eisenstein));
    let (totals, local) = (Totals(sample.cumulative()), Local::new(sample));
    let figures = [
        Some(totals.share(c)),
        Some(totals.secondary_terms(c, &constants)),
        Some(totals.residuals(c, &constants)),
        prediction::figure(&totals),
        totals.delta(coefficient(Quantity::Delta)),
        local.primes(),
        local.splitting(),
        Some(totals.bounds(&constants)),
    ];
    figures.into_iter().flatten().collect()
}

#[derive(Clone, Copy)]
struct Coefficient {
    value: f64,
    source: &'static str,
}

impl Coefficient {
    fn published(quantity: Quantity) -> Self {
        Self {
            value: quantity.description().published.unwrap_or(f64::NAN),
            source: "paper",
        }
    }
}
