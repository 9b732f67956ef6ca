//! The named columns of a series, for every front end that prints one.

use serde::Serialize;

use crate::query::{Grid, Query, Total};
use crate::{Counts, CubicTally, Result, Tally, ThreeRank, store::Part};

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

    /// Hands `sink` the row for each x of the grid, in one pass. It starts from the query's published
    /// table, if there is one, and fails if that lacks a column.
    pub fn rows(
        self,
        query: &Query,
        grid: Grid,
        mut sink: impl FnMut(SeriesRow) -> Result<()>,
    ) -> Result<()> {
        let names = self
            .row(0, &Tally::default())
            .into_iter()
            .map(|cell| cell.0);
        let summed = names.skip(1).filter(|name| !name.starts_with("predicted"));
        query.require_columns(&Vec::from_iter(summed))?;
        let mut total = Total::default();
        query.increments(grid.range(), grid.points(), self.part(), |x, increment| {
            total.add(&increment);
            sink(self.row(x, &total.value()))
        })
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
