//! The store: verdicts in RocksDB, one bit per candidate, with a record of each block's counts and an
//! index of their sums. `docs/store-format.md` describes the format.
//!
//! A [`Store`] only reads. The functions of [`crate::upkeep`] write. The store computes no verdict, and
//! uses only `base`. Its parts are `format`, `disk`, `db`, `read`, `write` and `recover`, from the lowest up.

mod db;
mod disk;
mod format;
mod read;
mod recover;
mod write;

#[cfg(test)]
pub(crate) mod tests;

pub use crate::base::{Part, StoreError};
pub(crate) use db::{GROUP, IndexFaults};
pub(crate) use disk::Checkpoint;
pub(crate) use disk::Fingerprint;
pub(crate) use disk::{Doubt, Doubts};
pub(crate) use format::Coverage;
pub use format::Digest;
pub use format::FORMAT;
pub use format::Origin;
pub(crate) use format::Packed;
pub(crate) use format::{BlockSet, Blocks};
pub(crate) use format::{Record, StoredBlock};
pub(crate) use read::Fault;
pub use read::Inventory;
pub use read::Store;
pub(crate) use recover::Condition;
pub(crate) use recover::Rescue;
pub(crate) use write::Lock;
pub(crate) use write::{Writer, Written};
