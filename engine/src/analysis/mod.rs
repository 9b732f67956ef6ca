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

/// Why an analysis has no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum AnalysisError {
    /// The range holds too little to say anything.
    #[error("{range} is too short for {task}, which needs a range of width {least} or more")]
    #[non_exhaustive]
    TooShort {
        /// The range that was asked for.
        range: Range,
        /// What was to be made of it.
        task: &'static str,
        /// The least width that will do.
        least: u64,
    },
}

fn check_width(range: Range, least: u64, task: &'static str) -> Result<(), AnalysisError> {
    if range.stop() - range.start() < least {
        return Err(AnalysisError::TooShort { range, task, least });
    }
    Ok(())
}
