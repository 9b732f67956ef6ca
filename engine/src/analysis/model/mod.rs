//! What the counts should be: constants, predictions, and fits of the secondary terms. It uses `stats`.

mod binning;
mod class_fits;
mod constants;
mod fit;
mod heuristic;
mod prediction;
mod quantity;
mod rejection;

pub use binning::Binning;
pub use class_fits::{ClassFit, ClassFits};
pub use constants::Constants;
pub(crate) use constants::{DENSITY, FIVE_SIXTHS};
pub(crate) use fit::NARROWEST;
pub use fit::{Decade, Fit, Fits};
pub use heuristic::Heuristic;
pub use prediction::Prediction;
pub(crate) use quantity::{Quantity, Question};
pub use rejection::ModelTest;
