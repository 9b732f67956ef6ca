//! The numerical claims of Breuer and Punch, *Quadratic units and cubic fields*, at any height:
//! their constants, their table, fits of the x^{5/6} terms, the part of them that cubic fields
//! predict, the counts by residue class, and a report with figures.

mod binning;
mod classes;
mod constants;
mod estimate;
mod fit;
mod heuristic;
mod open_table;
mod prediction;
mod quantity;
mod regression;
mod report;
mod sample;
mod series;
mod table;

pub use binning::Binning;
pub use classes::{ClassRow, Classes};
pub use constants::Constants;
pub use estimate::{Estimate, PowerLaw, TwoTerms};
pub use fit::{Decade, Fit, Fits};
pub use heuristic::Heuristic;
pub use open_table::{OpenRow, OpenTable};
pub use prediction::Prediction;
pub use report::Report;
pub use series::{Cell, SeriesColumns, SeriesRow, rows_by_h3};
pub use table::{Table, TableRow};

use crate::Range;

pub use crate::error::AnalysisError;

fn check_width(range: Range, least: u64, task: &'static str) -> Result<(), AnalysisError> {
    if range.stop() - range.start() < least {
        return Err(AnalysisError::TooShort { range, task, least });
    }
    Ok(())
}
