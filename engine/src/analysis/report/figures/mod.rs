//! What each figure shows.

mod classes;
mod local;
mod prediction;
mod totals;

use super::figure::Figure;
use crate::analysis::{
    ClassFits, Constants, Fits,
    model::{Quantity, Question},
    stats::Binned,
};
pub(super) use classes::figure as of_classes;
use local::Local;
use totals::Totals;

/// Every figure that the sample has the data for.
pub(super) fn all(sample: &Binned, fits: Option<&Fits>, classes: &[ClassFits]) -> Vec<Figure> {
    let fitted = |quantity| {
        let fit = fits?.get(quantity)?;
        Some(Coefficient {
            value: fit.coefficient?.value,
            source: if fit.failed_tests.is_empty() {
                "fit"
            } else {
                "rejected"
            },
        })
    };
    let coefficient = |quantity| fitted(quantity).unwrap_or(Coefficient::published(quantity));
    let (constants, c) = (Constants::compute(), coefficient(Quantity::Eisenstein));
    let (totals, local) = (Totals(sample.cumulative()), Local::new(sample));
    let figures = [
        Some(totals.share(c)),
        Some(totals.secondary_terms(c, &constants)),
        Some(totals.residuals(c, &constants)),
        prediction::figure(&totals),
        prediction::remainder(&totals),
        totals.delta(coefficient(Quantity::Delta)),
        local.primes(fitted(Quantity::Chance(Question::CompositeIsEisenstein))),
        local.splitting(),
        Some(totals.bounds(&constants)),
    ];
    let by_class = classes.iter().map(classes::coefficients);
    figures.into_iter().flatten().chain(by_class).collect()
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
