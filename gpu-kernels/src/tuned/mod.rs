//! The tuned kernels: how the searches of `arithmetic` are scheduled on a warp, and their tables.

mod euler;
mod filter;
mod hashed;
mod index;
mod real;
mod search;
mod slot;
mod warp;

pub use arithmetic::search::Shanks;
pub use filter::Filtered;
pub use hashed::Hashed;
use index::TableIndex;
use real::Real;
pub use search::Lenstra;
use search::Search;
pub use warp::run;
