//! The work that is given to an open `device`, and reading what comes back.

mod batch;
mod search;
mod segment;
mod unpack;

pub(crate) use search::{BLOCK_SIZES, Variant};
pub(crate) use segment::DeviceMarks;
