//! The named columns of a series, for every front end that prints one.

use serde::Serialize;

use crate::{Counts, CubicTally, Tally, ThreeRank, analysis::Prediction, store::Part};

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
    /// `predicted`, `remainder`, `predicted_primes` and `remainder_primes`, as in [`Prediction`].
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

    /// The row for `tally`, that of [0, `x`]. It has no columns for a part that the tally lacks.
    pub fn row(self, x: u64, tally: &Tally) -> SeriesRow {
        let mut row = plain_cells(("x", x), &tally.counts);
        if let (true, Some(cubic)) = (self.cubic, &tally.cubic) {
            row.extend(counts([
                ("cubic_fields_d", cubic.cubic_fields_d()),
                ("cubic_fields_4d", cubic.cubic_fields_4d()),
            ]));
        }
        if self.theta {
            row.push(("theta_chi", Cell::Real(tally.theta_chi)));
        }
        if let (true, Some(cubic)) = (self.predicted, &tally.cubic) {
            let (all, primes) = (Prediction::of_all(cubic), Prediction::of_primes(cubic));
            row.extend([
                ("predicted", Cell::Real(all.predicted)),
                ("remainder", Cell::Real(all.remainder)),
                ("predicted_primes", Cell::Real(primes.predicted)),
                ("remainder_primes", Cell::Real(primes.remainder)),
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
