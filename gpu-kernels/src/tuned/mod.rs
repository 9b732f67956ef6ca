//! The tuned kernels: how the searches of `arithmetic` are scheduled on a warp, and their tables.

mod euler;
mod fields;
mod filter;
mod hashed;
mod index;
mod search;
mod slot;
mod warp;

pub use arithmetic::search::Shanks;
use fields::Fields;
pub use fields::{Narrow, Wide};
pub use filter::Filtered;
pub use hashed::Hashed;
use index::TableIndex;
pub use search::Lenstra;
use search::Search;
pub use warp::run;
