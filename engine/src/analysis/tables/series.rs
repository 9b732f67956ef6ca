//! The named columns of a series, for every front end that prints one.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::query::{Class, Grid, Modulus, Query, Total};
use crate::{Counts, CubicTally, Error, Result, Tally, ThreeRank, analysis::ClassRow, store::Part};

/// A number in a series.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Cell {
    /// An exact count.
    Count(u64),
    /// A sum of real terms.
    Real(f64),
}

/// The cells of one row, each with the name of its column.
pub type SeriesRow = Vec<(&'static str, Cell)>;

/// Which columns a series has beyond `x` and the plain counts. Start from the default, with none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SeriesColumns {
    /// `cubic_fields_d` and `cubic_fields_4d`.
    pub cubic: bool,
    /// `theta_chi`.
    pub theta: bool,
    /// `predicted`, `remainder`, `predicted_primes` and `remainder_primes`, as in
    /// [`Prediction`](crate::analysis::Prediction).
    pub predicted: bool,
    /// A row for each x and each class modulo this, with the columns of [`ClassRow::cells`]. It cannot
    /// go with `cubic` or `theta`.
    pub modulus: Option<u64>,
}

impl SeriesColumns {
    /// What to ask of [`Query::series`](crate::query::Query::series).
    pub fn part(self) -> Part {
        if self.cubic || self.predicted {
            Part::Cubic
        } else {
            Part::Verdicts
        }
    }

    /// A row of zeros, which gives the name and type of each column.
    pub fn heading(self) -> SeriesRow {
        match self.modulus {
            Some(_) => self.class_row(0, &Class::empty()),
            None => self.row(0, &Tally::default()),
        }
    }

    /// Hands `sink` the rows for each x of the grid, in one pass. It starts from the query's published
    /// table, if there is one, and fails if that lacks a column.
    pub fn rows(
        self,
        query: &Query,
        grid: Grid,
        mut sink: impl FnMut(SeriesRow) -> Result<()>,
    ) -> Result<()> {
        let names = self.heading().into_iter().map(|cell| cell.0);
        let summed = names.skip(1).filter(|name| !name.starts_with("predicted"));
        query.require_columns(&Vec::from_iter(summed))?;
        if let Some(modulus) = self.modulus {
            return self.class_rows(query, grid, Modulus::new(modulus)?, sink);
        }
        let mut total = Total::default();
        query.increments(grid.range(), grid.points(), self.part(), |x, increment| {
            total.add(&increment);
            sink(self.row(x, &total.value()))
        })
    }

    fn class_rows(
        self,
        query: &Query,
        grid: Grid,
        modulus: Modulus,
        mut sink: impl FnMut(SeriesRow) -> Result<()>,
    ) -> Result<()> {
        if self.cubic || self.theta {
            let cause = "a series by class has no columns for cubic fields or θ_χ";
            return Err(Error::BadOption(cause.into()));
        }
        let mut totals = BTreeMap::<u64, Class>::new();
        query.classes(
            grid.range(),
            grid.points(),
            modulus,
            self.predicted,
            |x, classes| {
                for class in classes {
                    let total = totals.entry(class.remainder);
                    total.and_modify(|total| total.add(&class)).or_insert(class);
                }
                (totals.values()).try_for_each(|class| sink(self.class_row(x, class)))
            },
        )
    }

    fn class_row(self, x: u64, class: &Class) -> SeriesRow {
        let mut row = ClassRow::new(class, self.predicted).cells();
        row.insert(0, ("x", Cell::Count(x)));
        row
    }

    /// The row for `tally`, that of [0, `x`]. It has no columns for a part that the tally lacks.
    pub fn row(self, x: u64, tally: &Tally) -> SeriesRow {
        let mut row = plain_cells(("x", x), &tally.counts);
        let [of_d, of_4d, all, primes] = tally.cubic_sums();
        if let (true, Some(of_d), Some(of_4d)) = (self.cubic, of_d, of_4d) {
            row.extend(counts([
                ("cubic_fields_d", of_d as u64),
                ("cubic_fields_4d", of_4d as u64),
            ]));
        }
        if self.theta {
            row.push(("theta_chi", Cell::Real(tally.theta_chi)));
        }
        if let (true, Some(all), Some(primes)) = (self.predicted, all, primes) {
            let predicted = |count: u64, remainder| Cell::Real(count as f64 - remainder);
            row.extend([
                ("predicted", predicted(tally.counts.eisenstein, all)),
                ("remainder", Cell::Real(all)),
                (
                    "predicted_primes",
                    predicted(tally.counts.eisenstein_primes, primes),
                ),
                ("remainder_primes", Cell::Real(primes)),
            ]);
        }
        row
    }
}

/// The whole of `tally`, that of [0, `x`]: a row for h* = 1, and for each power of 3 up to the
/// largest h* so far.
pub fn rows_by_h3(x: u64, tally: &CubicTally) -> Vec<SeriesRow> {
    let row = |rank: ThreeRank| {
        let (all, primes) = (tally.all(rank), tally.primes(rank));
        Vec::from(counts([
            ("x", x),
            ("h3", rank.h3()),
            ("squarefree", all.squarefree),
            ("eisenstein", all.eisenstein),
            ("split", all.split),
            ("primes", primes.squarefree),
            ("eisenstein_primes", primes.eisenstein),
            ("split_primes", primes.split),
        ]))
    };
    let ranks = ThreeRank::all().take(tally.ranks().count().max(1));
    ranks.map(row).collect()
}

/// The cell that names a row, and then the counts that every row has.
pub(super) fn plain_cells(key: (&'static str, u64), plain: &Counts) -> SeriesRow {
    Vec::from(counts([
        key,
        ("squarefree", plain.squarefree),
        ("eisenstein", plain.eisenstein),
        ("primes", plain.primes),
        ("eisenstein_primes", plain.eisenstein_primes),
    ]))
}

fn counts<const N: usize>(named: [(&'static str, u64); N]) -> [(&'static str, Cell); N] {
    named.map(|(name, count)| (name, Cell::Count(count)))
}
