//! The store: verdicts in RocksDB, one bit per candidate, with a record of each block's counts and an
//! index of their sums. `docs/store-format.md` describes the format.
//!
//! A [`Store`] only reads. The functions of [`crate::upkeep`] write.

mod block_set;
mod blocks;
mod codec;
mod coverage;
mod database;
mod folder;
mod index;
mod inventory;
mod reader;
mod record;
mod summary;
mod survey;
mod syncer;
#[cfg(test)]
pub(crate) mod tests;
mod writer;

pub use crate::error::{FORMAT, StoreError};
pub(crate) use block_set::{BlockSet, Blocks};
pub(crate) use coverage::Coverage;
pub use coverage::Part;
pub(crate) use folder::Lock;
pub use inventory::{Digest, Inventory};
pub use reader::Store;
pub use record::Origin;
pub(crate) use record::{Record, StoredBlock};
pub(crate) use survey::Survey;
pub(crate) use writer::Writer;
