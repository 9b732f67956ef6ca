//! Rows of named cells, gathered into columns.

use eisenstein_engine::{
    Result,
    analysis::{Cell, SeriesRow},
};

use crate::{column::Filling, lists::Columns, memory};

pub struct Frame(Vec<(&'static str, Cells)>);

enum Cells {
    Counts(Filling<i64>),
    Reals(Filling<f64>),
}

impl Frame {
    /// An empty table with room for so many `rows` like `model`.
    pub fn new(model: &SeriesRow, rows: usize) -> Result<Self> {
        memory::require(rows as f64, model.len() * size_of::<i64>())?;
        let empty = model.iter().map(|&(name, cell)| match cell {
            Cell::Count(_) => Ok((name, Cells::Counts(Filling::with_capacity(rows)?))),
            Cell::Real(_) => Ok((name, Cells::Reals(Filling::with_capacity(rows)?))),
        });
        empty.collect::<Result<_>>().map(Self)
    }

    pub fn push(&mut self, row: SeriesRow) -> Result<()> {
        let mut cells = self.0.iter_mut().zip(row);
        cells.try_for_each(|((_, column), (name, cell))| match (column, cell) {
            (Cells::Counts(counts), Cell::Count(count)) => counts.push(count as i64),
            (Cells::Reals(reals), Cell::Real(real)) => reals.push(real),
            _ => unreachable!("the column {name} has changed its type"),
        })
    }

    pub fn finish(self) -> Columns {
        let finished = self.0.into_iter().map(|(name, column)| match column {
            Cells::Counts(counts) => (name, counts.finish()),
            Cells::Reals(reals) => (name, reals.finish()),
        });
        finished.collect()
    }
}
