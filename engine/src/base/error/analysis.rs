//! Why an analysis has no result.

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
