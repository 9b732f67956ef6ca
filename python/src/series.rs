//! A series as columns.

use eisenstein_engine::{Error, Range, Result, analysis::SeriesColumns, query::Grid};
use pyo3::FromPyObject;

use crate::{frame::Frame, lists::Columns, session::Session};

/// The keywords of `series`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct SeriesWanted {
    step: Option<u64>,
    per_decade: Option<u64>,
    cubic: bool,
    theta: bool,
    predicted: bool,
    modulus: Option<u64>,
}

pub fn columns(session: &Session, range: Range, wanted: &SeriesWanted) -> Result<Columns> {
    let (start, stop) = (range.start(), range.stop());
    let (grid, rows) = match (wanted.step, wanted.per_decade) {
        (Some(step), None) => (
            Grid::linear(stop, step)?,
            (stop / step - start / step) as usize,
        ),
        // It has too few rows to plan for.
        (None, Some(points)) => (Grid::logarithmic(stop, points)?, 0),
        _ => return Err(Error::BadOption("give either step or per_decade".into())),
    };
    let mut layout = SeriesColumns::default();
    (layout.cubic, layout.theta, layout.predicted) = (wanted.cubic, wanted.theta, wanted.predicted);
    layout.modulus = wanted.modulus;
    let mut frame = Frame::new(&layout.heading(), rows)?;
    layout.rows(&session.query()?, grid.above(start)?, |row| {
        session.check_cancel()?;
        frame.push(row)
    })?;
    Ok(frame.finish())
}
