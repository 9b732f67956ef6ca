//! The values that a store keeps, and their bytes. It touches no file.

mod block_set;
pub mod codec;
mod coverage;
mod digest;
mod origin;
mod packed;
mod record;
mod summary;

pub(crate) use block_set::{ALL_BLOCKS, BlockSet, Blocks, overlap};
pub(crate) use coverage::Coverage;
pub use coverage::FORMAT;
pub use digest::Digest;
pub(crate) use digest::Digester;
pub use origin::Origin;
pub(crate) use packed::Packed;
pub(crate) use record::{Hash, Record, StoredBlock};
pub(crate) use summary::Summary;
