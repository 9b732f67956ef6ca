//! A series as columns.

use eisenstein_engine::{
    Error, Result, Tally,
    analysis::{Cell, SeriesColumns},
    query::Grid,
};
use pyo3::FromPyObject;

use crate::{column::Filling, lists::Columns, memory, session::Session};

/// The keywords of `series`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct SeriesWanted {
    step: Option<u64>,
    per_decade: Option<u64>,
    cubic: bool,
    theta: bool,
    predicted: bool,
}

enum Cells {
    Counts(Filling<i64>),
    Reals(Filling<f64>),
}

pub fn columns(session: &Session, stop: u64, wanted: &SeriesWanted) -> Result<Columns> {
    let (grid, rows) = match (wanted.step, wanted.per_decade) {
        (Some(step), None) => (Grid::linear(stop, step)?, (stop / step) as usize),
        // It has too few rows to plan for.
        (None, Some(points)) => (Grid::logarithmic(stop, points)?, 0),
        _ => return Err(Error::BadOption("give either step or per_decade".into())),
    };
    let mut layout = SeriesColumns::default();
    (layout.cubic, layout.theta, layout.predicted) = (wanted.cubic, wanted.theta, wanted.predicted);
    let heads = layout.row(0, &Tally::default());
    memory::require(rows as f64, heads.len() * size_of::<i64>())?;
    let empty = heads.iter().map(|(_, cell)| match cell {
        Cell::Count(_) => Filling::with_capacity(rows).map(Cells::Counts),
        Cell::Real(_) => Filling::with_capacity(rows).map(Cells::Reals),
    });
    let mut columns = empty.collect::<Result<Vec<_>>>()?;

    session.query()?.series(grid, layout.part(), |x, tally| {
        session.check_cancel()?;
        let mut cells = columns.iter_mut().zip(layout.row(x, tally));
        cells.try_for_each(|(column, (name, cell))| match (column, cell) {
            (Cells::Counts(counts), Cell::Count(count)) => counts.push(count as i64),
            (Cells::Reals(reals), Cell::Real(real)) => reals.push(real),
            _ => unreachable!("the column {name} has changed its type"),
        })
    })?;
    let finished = columns.into_iter().map(|column| match column {
        Cells::Counts(counts) => counts.finish(),
        Cells::Reals(reals) => reals.finish(),
    });
    Ok(heads.iter().map(|head| head.0).zip(finished).collect())
}
