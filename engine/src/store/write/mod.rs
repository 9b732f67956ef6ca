//! The one writer of a store. It uses `read` and all that that uses.

pub mod batch;
mod lock;
mod queue;
mod writer;

pub(crate) use lock::Lock;
pub(crate) use writer::{Writer, Written};
