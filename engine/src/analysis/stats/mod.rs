//! Counts in bins, and least squares on them.

mod estimate;
pub mod regression;
pub mod sample;

pub use estimate::{Estimate, PowerLaw, TwoTerms};
pub(crate) use regression::{CONFIDENCE, FEWEST_BINS, Growth, Increment, NORMAL_MARGIN};
pub(crate) use sample::{Bin, Binned};
