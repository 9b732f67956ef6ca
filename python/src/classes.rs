//! The counts by residue class as columns.

use eisenstein_engine::{Range, Result, analysis::Classes};
use pyo3::FromPyObject;

use crate::{frame::Frame, lists::Columns, session::Session};

/// The keywords of `classes`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct ClassesWanted {
    modulus: u64,
    predicted: bool,
    plot: bool,
}

/// The columns, and the plot as SVG if it is wanted.
pub fn columns(
    session: &Session,
    range: Range,
    wanted: &ClassesWanted,
) -> Result<(Columns, Option<String>)> {
    let count = if wanted.predicted {
        Classes::predicted
    } else {
        Classes::of
    };
    let classes = count(&session.query()?, range, wanted.modulus)?;
    let mut frame = Frame::new(&classes.columns(), classes.rows.len())?;
    (classes.rows.iter()).try_for_each(|row| frame.push(row.cells()))?;
    let plot = wanted.plot.then(|| classes.svg()).transpose()?;
    Ok((frame.finish(), plot))
}
