//! π_E in arithmetic progressions: the counts of a range by d modulo m.

use std::iter;

use super::series::plain_cells;
use crate::analysis::{Cell, Prediction, SeriesRow, report};
use crate::query::{Class, Modulus, Query};
use crate::{Counts, Range, Result};

/// The d of a range, by their class modulo some m from 1 to 10^6.
///
/// ```
/// use eisenstein_engine::{Engine, Options, Range, analysis::Classes, query::Query};
///
/// let query = Query::new(Engine::new(Options::default())?);
/// let classes = Classes::of(&query, Range::new(0, 200)?, 3)?;
/// // The Eisenstein d are 141; 37; and 101 and 197.
/// assert!(classes.rows.iter().map(|row| row.counts.eisenstein).eq([1, 1, 2]));
/// # Ok::<(), eisenstein_engine::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Classes {
    /// One row for each class that holds a squarefree d, ascending.
    pub rows: Vec<ClassRow>,
    pub(crate) range: Range,
    pub(crate) modulus: Modulus,
    pub(crate) is_predicted: bool,
}

/// The d ≡ `class` (mod m).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ClassRow {
    /// From 0 to m − 1.
    pub class: u64,
    /// How many there are of each kind. Residues are not counted.
    pub counts: Counts,
    /// What cubic fields predict for them, in the rows of [`Classes::predicted`].
    pub prediction: Option<Prediction>,
}

impl Classes {
    /// The counts, from the stored bits as far as they reach.
    pub fn of(query: &Query, range: Range, modulus: u64) -> Result<Self> {
        Self::new(query, range, Modulus::new(modulus)?, false)
    }

    /// The counts with their predictions. As for [`Query::fields`], the cubic sieve runs over the whole
    /// range, whatever the store holds.
    pub fn predicted(query: &Query, range: Range, modulus: u64) -> Result<Self> {
        Self::new(query, range, Modulus::new(modulus)?, true)
    }

    fn new(query: &Query, range: Range, modulus: Modulus, is_predicted: bool) -> Result<Self> {
        let mut rows = Vec::new();
        query.classes(range, iter::empty(), modulus, is_predicted, |_, classes| {
            rows.extend(classes.map(|class| ClassRow::new(&class, is_predicted)));
            Ok(())
        })?;
        Ok(Self {
            rows,
            range,
            modulus,
            is_predicted,
        })
    }

    /// A row of zeros. It gives the name and type of each column, even if there are no rows.
    pub fn columns(&self) -> SeriesRow {
        ClassRow::new(&Class::empty(), self.is_predicted).cells()
    }

    /// The Eisenstein share of each class against 1/3, with the predictions if there are any, as SVG.
    pub fn svg(&self) -> Result<String> {
        Ok(report::plot_of_classes(self)?)
    }
}

impl ClassRow {
    pub(super) fn new(class: &Class, is_predicted: bool) -> Self {
        Self {
            class: class.remainder,
            counts: class.counts,
            prediction: is_predicted.then(|| Prediction::of_class(class)),
        }
    }

    /// The row as `eisenstein classes` prints it.
    pub fn cells(&self) -> SeriesRow {
        let mut row = plain_cells(("class", self.class), &self.counts);
        if let Some(prediction) = self.prediction {
            row.extend([
                ("predicted", Cell::Real(prediction.predicted)),
                ("remainder", Cell::Real(prediction.remainder)),
                ("margin", Cell::Real(prediction.margin)),
            ]);
        }
        row
    }
}
