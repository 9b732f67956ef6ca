//! The paper's Table 1: how often its sequence (1) splits, by h*.

use serde::Serialize;

use crate::{CubicTally, Range, Result, ThreeRank, query::Query};

/// The Eisenstein d of a range by h*, and the cubic fields behind them.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Table {
    /// The first integer of the range.
    pub start: u64,
    /// The last.
    pub stop: u64,
    /// One row for each power of 3, up to the largest h* of an Eisenstein d.
    #[serde(skip)]
    pub rows: Vec<TableRow>,
    /// The same, up to the largest h* of any d. These are the `rows` of the serialised table.
    #[serde(rename = "rows")]
    pub all_rows: Vec<TableRow>,
    /// Σ m(d).
    pub cubic_fields_d: u64,
    /// Σ m(4d), the paper's π_c.
    pub cubic_fields_4d: u64,
    /// Δ = π_E − π_c.
    pub delta: i64,
}

/// The d with one value of h*.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct TableRow {
    /// h*, the size of the 3-torsion of the class group.
    pub h3: u64,
    /// How many are Eisenstein.
    pub eisenstein: u64,
    /// For how many of those the sequence splits.
    pub split: u64,
    /// How many there are, Eisenstein or not.
    pub squarefree: u64,
}

impl Table {
    /// The table of `range`.
    pub fn of(query: &Query, range: Range) -> Result<Self> {
        Ok(Self::new(range, &query.cubic(range)?))
    }

    pub(crate) fn new(range: Range, tally: &CubicTally) -> Self {
        let row = |rank: ThreeRank| TableRow {
            h3: rank.h3(),
            eisenstein: tally.all(rank).eisenstein,
            split: tally.all(rank).split,
            squarefree: tally.all(rank).squarefree,
        };
        let all_rows: Vec<TableRow> = tally.ranks().map(row).collect();
        let mut rows = all_rows.clone();
        while rows.pop_if(|row| row.eisenstein == 0).is_some() {}
        Self {
            start: range.start(),
            stop: range.stop(),
            rows,
            all_rows,
            cubic_fields_d: tally.cubic_fields_d(),
            cubic_fields_4d: tally.cubic_fields_4d(),
            delta: tally.delta(),
        }
    }
}

impl TableRow {
    /// The percentage that splits, unless the row is empty.
    pub fn percent_split(&self) -> Option<f64> {
        (self.eisenstein > 0).then(|| 100.0 * self.split as f64 / self.eisenstein as f64)
    }

    /// The percentage 100/h* that the paper's heuristic predicts.
    pub fn percent_predicted(&self) -> f64 {
        100.0 / self.h3 as f64
    }
}
