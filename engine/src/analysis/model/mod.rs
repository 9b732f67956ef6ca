//! What the counts should be: constants, predictions, and fits of the secondary terms. It uses `stats`.

mod binning;
mod constants;
mod fit;
mod heuristic;
mod prediction;
mod quantity;

pub use binning::Binning;
pub use constants::Constants;
pub(crate) use constants::{DENSITY, FIVE_SIXTHS};
pub(crate) use fit::NARROWEST;
pub use fit::{Decade, Fit, Fits};
pub use heuristic::Heuristic;
pub use prediction::Prediction;
pub(crate) use quantity::{Quantity, Question};
