//! The d with no cubic field of discriminant 4d: how often they are Eisenstein, by h*.

use serde::Serialize;

use crate::analysis::Prediction;
use crate::query::Query;
use crate::{CubicTally, Range, Result, ThreeRank};

/// The d of a range with m(4d) = 0, beside what cubic fields predict. Those with h* > 1 are the
/// ones that the cubic sieve leaves open.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct OpenTable {
    /// The first integer of the range.
    pub start: u64,
    /// The last.
    pub stop: u64,
    /// One row for each power of 3, up to the largest h* in the range.
    pub rows: Vec<OpenRow>,
    /// The prediction for all d, whatever their m(4d).
    pub all: Prediction,
    /// The same for the primes.
    pub primes: Prediction,
}

/// The d with m(4d) = 0 and one value of h*.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct OpenRow {
    /// h*, the size of the 3-torsion of the class group.
    pub h3: u64,
    /// How many there are.
    pub unsplit: u64,
    /// How many are Eisenstein.
    pub eisenstein: u64,
    /// The share that is, unless the row is empty.
    pub share: Option<f64>,
    /// (h* − 1)/(3h* − 1).
    pub predicted_share: f64,
}

impl OpenTable {
    /// The table of `range`.
    pub fn of(query: &Query, range: Range) -> Result<Self> {
        Ok(Self::new(range, &query.cubic(range)?))
    }

    pub(crate) fn new(range: Range, tally: &CubicTally) -> Self {
        let row = |rank: ThreeRank| {
            let cell = tally.all(rank);
            let (unsplit, eisenstein) =
                (cell.squarefree - cell.split, cell.eisenstein - cell.split);
            OpenRow {
                h3: rank.h3(),
                unsplit,
                eisenstein,
                share: (unsplit > 0).then(|| eisenstein as f64 / unsplit as f64),
                predicted_share: rank.predicted_chance(),
            }
        };
        Self {
            start: range.start(),
            stop: range.stop(),
            rows: tally.ranks().map(row).collect(),
            all: Prediction::of_all(tally),
            primes: Prediction::of_primes(tally),
        }
    }
}
