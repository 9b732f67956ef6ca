//! The store: verdicts in RocksDB, one bit per candidate, with a record of each block's counts and an
//! index of their sums. `docs/store-format.md` describes the format.
//!
//! A [`Store`] only reads. The functions of [`crate::upkeep`] write.

mod batch;
mod block_set;
mod blocks;
mod checkpoint;
mod codec;
mod completeness;
mod coverage;
mod database;
mod digest;
mod dispute;
mod doubt;
mod files;
mod folder;
mod index;
mod inventory;
mod limits;
mod lock;
mod origin;
mod owner;
mod packed;
mod part;
mod queue;
mod reader;
mod recompute;
mod record;
mod remnants;
mod rescue;
mod salvage;
mod settings;
mod summary;
mod survey;
#[cfg(test)]
pub(crate) mod tests;
mod ticker;
mod trust;
mod view;
mod writer;

pub use crate::error::StoreError;
pub(crate) use block_set::{BlockSet, Blocks};
pub(crate) use checkpoint::Checkpoint;
pub(crate) use coverage::Coverage;
pub use coverage::FORMAT;
pub use digest::Digest;
pub(crate) use dispute::by_the_cpu;
pub(crate) use doubt::{Doubt, Doubts};
pub(crate) use files::Fingerprint;
pub(crate) use index::{GROUP, IndexFaults};
pub use inventory::Inventory;
pub(crate) use lock::Lock;
pub use origin::Origin;
pub(crate) use owner::holder;
pub(crate) use packed::Packed;
pub use part::Part;
pub use reader::Store;
pub(crate) use record::{Record, StoredBlock};
pub(crate) use rescue::Rescue;
pub(crate) use survey::Survey;
pub(crate) use trust::Fault;
pub(crate) use writer::{Writer, Written};
