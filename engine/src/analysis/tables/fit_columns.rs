//! The fitted values as columns of text, of which the command and the report make their tables.

use crate::analysis::{Binning, ClassFit, ClassFits, Estimate, Fit, Fits, ModelTest};

/// A heading, and a cell for each of [`Fits::fits`]. `None` is what the range does not determine.
pub type FitColumn = (String, Vec<Option<String>>);

/// No part of the stable interface.
#[doc(hidden)]
pub struct FitColumns {
    /// The model, c, and its published value.
    pub fixed_exponent: [FitColumn; 3],
    /// Which of those fits are rejected.
    pub verdicts: FitColumn,
    /// α and c.
    pub free_exponent: [FitColumn; 2],
    /// c and e.
    pub two_terms: [FitColumn; 2],
    /// c in each of [`Fits::decades`].
    pub decades: Vec<FitColumn>,
    /// The ± of c, for each cutting of the range.
    pub margins: Vec<FitColumn>,
    /// The correlation of the residuals, likewise.
    pub correlations: Vec<FitColumn>,
}

impl Fits {
    #[doc(hidden)]
    pub fn columns(&self) -> FitColumns {
        let lopsided = |c: Estimate| format!("{:.5} ({:.5} to {:.5})", c.value, c.low, c.high);
        let decade = |(start, stop): (u64, u64)| {
            self.column(format!("{start:e} to {stop:e}"), |fit| fit.in_decade(start))
        };
        let by_bins = |cell: fn(Binning) -> String| {
            let column =
                |bins| self.column(format!("{bins} bins"), |fit| fit.in_bins(bins).map(cell));
            self.bin_counts().into_iter().map(column).collect()
        };
        FitColumns {
            fixed_exponent: [
                self.column("model", |fit| Some(fit.model)),
                self.column("c", |fit| fit.coefficient),
                self.column("published", |fit| fit.published),
            ],
            verdicts: self.column("", |fit| Some(ModelTest::verdict(&fit.failed_tests))),
            free_exponent: [
                self.column("α", |fit| Some(fit.free?.exponent)),
                self.column("c", |fit| Some(lopsided(fit.free?.coefficient))),
            ],
            two_terms: [
                self.column("c", |fit| Some(fit.two_terms?.coefficient)),
                self.column("e", |fit| Some(fit.two_terms?.further)),
            ],
            decades: self.decades().into_iter().map(decade).collect(),
            margins: by_bins(|Binning { coefficient, .. }| {
                format!("{:.*}", coefficient.places(), coefficient.margin())
            }),
            correlations: by_bins(|binning| format!("{:.2}", binning.correlation)),
        }
    }

    fn column<T: ToString>(
        &self,
        heading: impl ToString,
        cell: impl Fn(&Fit) -> Option<T>,
    ) -> FitColumn {
        let cells = self.fits.iter().map(|fit| Some(cell(fit)?.to_string()));
        (heading.to_string(), cells.collect())
    }
}

impl ClassFits {
    /// The heading, and a row for each class. It is no part of the stable interface.
    #[doc(hidden)]
    pub fn text_rows(&self) -> Vec<Vec<String>> {
        let row = |fit: &ClassFit| {
            let estimates = [fit.coefficient, fit.predicted, fit.remainder];
            let mut cells = vec![format!("{} mod {}", fit.class, self.modulus)];
            cells.extend(estimates.map(|c| c.map_or("-".into(), |c| c.to_string())));
            cells.push(ModelTest::verdict(&fit.failed_tests).into());
            cells
        };
        let heading = ["class", "c", "predicted", "c − predicted", ""].map(String::from);
        std::iter::once(heading.into())
            .chain(self.classes.iter().map(row))
            .collect()
    }
}
