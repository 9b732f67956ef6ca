//! The numerical claims of Breuer and Punch, *Quadratic units and cubic fields*, at any height:
//! their constants, their table, fits of the x^{5/6} terms, and a report with figures.

mod constants;
mod estimate;
mod fit;
mod quantity;
mod regression;
mod report;
mod sample;
mod table;

pub use constants::Constants;
pub use estimate::{Estimate, PowerLaw, TwoTerms};
pub use fit::{Decade, Fit, Fits};
pub use report::Report;
pub use table::{Table, TableRow};

use crate::Range;

pub use crate::error::AnalysisError;

fn check_width(range: Range, least: u64, task: &'static str) -> Result<(), AnalysisError> {
    if range.stop() - range.start() < least {
        return Err(AnalysisError::TooShort { range, task, least });
    }
    Ok(())
}
