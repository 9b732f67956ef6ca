//! The tuned kernels: how the searches of `arithmetic` are scheduled on a warp, whatever their tables.

mod euler;
mod fields;
mod index;
mod search;
mod slot;
mod warp;

pub use arithmetic::search::Shanks;
pub use fields::{Fields, Narrow, Wide};
pub use index::{TableIndex, hash};
pub use search::Lenstra;
use search::Search;
pub use slot::{FourWords, Slot};
pub use warp::run;
