//! The numerical claims of Breuer and Punch, *Quadratic units and cubic fields*, at any height:
//! their constants, their table, fits of the x^{5/6} terms, the part of them that cubic fields
//! predict, the counts by residue class, and a report with figures. It gets its counts from `query`.

mod model;
mod report;
pub(crate) mod stats;
mod tables;

pub use model::{
    Binning, ClassFit, ClassFits, Constants, Decade, Fit, Fits, Heuristic, ModelTest, Prediction,
};
pub use report::Report;
pub use stats::{Estimate, PowerLaw, TwoTerms};
pub use tables::{
    Cell, ClassRow, Classes, OpenRow, OpenTable, SeriesColumns, SeriesRow, Table, TableRow,
    rows_by_h3,
};
#[doc(hidden)]
pub use tables::{FitColumn, FitColumns};

use crate::Range;

pub use crate::base::AnalysisError;

fn check_width(range: Range, least: u64, task: &'static str) -> Result<(), AnalysisError> {
    if range.stop() - range.start() < least {
        return Err(AnalysisError::TooShort { range, task, least });
    }
    Ok(())
}
