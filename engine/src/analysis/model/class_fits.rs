//! The secondary term of π_E − π_D/3 in each residue class, beside the one that cubic fields predict.

use std::collections::BTreeMap;

use serde::Serialize;

use super::{FIVE_SIXTHS, ModelTest, NARROWEST, Prediction};
use crate::analysis::stats::{Growth, Increment, regression, sample};
use crate::analysis::{Estimate, PowerLaw, TwoTerms, check_width};
use crate::query::{Modulus, Query};
use crate::{Error, Range, Result};

/// The bins times the classes. So many take about 100 MB, and some seconds to fit.
const MOST_CELLS: u64 = 1_000_000;

/// The fits of one range, by the class of d.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ClassFits {
    /// The first integer of the range.
    pub start: u64,
    /// The last.
    pub stop: u64,
    /// The m of the classes d ≡ a (mod m).
    pub modulus: u64,
    /// How many increments were fitted.
    pub bins: usize,
    /// One for each class that holds a squarefree d, ascending.
    pub classes: Vec<ClassFit>,
}

/// The coefficients of x^{5/6} in one class, with intervals as in [`Fits`](super::Fits). They are `None`
/// where too few bins hold a d of the class.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ClassFit {
    /// From 0 to m − 1.
    pub class: u64,
    /// That of π_E − π_D/3.
    pub coefficient: Option<Estimate>,
    /// That of the [`Prediction`] less π_D/3.
    pub predicted: Option<Estimate>,
    /// That of π_E less the prediction.
    pub remainder: Option<Estimate>,
    /// The first fit with its exponent free, if the range determines that.
    pub free: Option<PowerLaw>,
    /// The first fit with a further term, likewise.
    pub two_terms: Option<TwoTerms>,
    /// The tests by which those two reject the model.
    pub failed_tests: Vec<ModelTest>,
}

/// The d of one class in one bin.
#[derive(Clone, Copy)]
struct Cell {
    from: u64,
    to: u64,
    counted: Prediction,
}

impl ClassFits {
    /// Fits `range` in the bins of [`Fits::of`](super::Fits::of), or else in those that end at the
    /// multiples of `bin_width`. The cubic sieve runs over the whole range, whatever the store holds.
    pub fn of(query: &Query, range: Range, modulus: u64, bin_width: Option<u64>) -> Result<Self> {
        query.require_columns(&["class"])?;
        let [fits] = Self::of_each(query, range, [modulus], bin_width)?;
        Ok(fits)
    }

    /// The same for several moduli, from one pass.
    pub(crate) fn of_each<const N: usize>(
        query: &Query,
        range: Range,
        moduli: [u64; N],
        bin_width: Option<u64>,
    ) -> Result<[Self; N]> {
        let product = Modulus::new(moduli.iter().product())?;
        let cuts = match bin_width {
            Some(width) => sample::equal_cuts(range, width)?,
            None => {
                check_width(range, NARROWEST, "a fit")?;
                sample::cuts(range)?
            }
        };
        let bins = cuts.len() + 1;
        if bins as u64 * product.get() > MOST_CELLS {
            let most = MOST_CELLS / bins as u64;
            let cause = format!("a fit in {bins} bins takes a modulus up to {most}");
            return Err(Error::BadOption(cause));
        }
        let mut cells = moduli.map(|modulus| (modulus, BTreeMap::<u64, Vec<Cell>>::new()));
        let mut from = range.start();
        query.classes(range, cuts.into_iter(), product, true, |to, classes| {
            for class in classes {
                let counted = Prediction::of_class(&class);
                for (modulus, by_class) in &mut cells {
                    let cells = by_class.entry(class.remainder % *modulus).or_default();
                    cells.push(Cell { from, to, counted });
                }
            }
            from = to;
            Ok(())
        })?;
        Ok(cells.map(|(modulus, by_class)| Self {
            start: range.start(),
            stop: range.stop(),
            modulus,
            bins,
            classes: (by_class
                .iter()
                .map(|(&class, cells)| ClassFit::new(class, cells)))
            .collect(),
        }))
    }
}

impl ClassFit {
    /// Several `cells` may share a bin.
    fn new(class: u64, cells: &[Cell]) -> Self {
        let increments = |excess: fn(&Prediction) -> f64| {
            let increment = |bin: &[Cell]| Increment {
                from: bin[0].from as f64,
                to: bin[0].to as f64,
                excess: bin.iter().map(|cell| excess(&cell.counted)).sum(),
                variance: (bin[0].to - bin[0].from) as f64,
                shape: Growth::Power,
            };
            Vec::from_iter(cells.chunk_by(|a, b| a.to == b.to).map(increment))
        };
        let fit = |excess| regression::fit_coefficient(&increments(excess), FIVE_SIXTHS);
        let all = increments(Prediction::excess);
        let free = regression::fit_power_law(&all);
        let two_terms = free.and(regression::fit_two_terms(&all, [FIVE_SIXTHS, 2.0 / 3.0]));
        Self {
            class,
            coefficient: fit(Prediction::excess),
            predicted: fit(|counted| counted.excess() - counted.remainder),
            remainder: fit(|counted| counted.remainder),
            free,
            two_terms,
            failed_tests: ModelTest::failed(free, two_terms),
        }
    }
}
