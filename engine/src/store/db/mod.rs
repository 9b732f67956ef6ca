//! The RocksDB database: its records, bits and index. It uses `format` and `disk`. Nothing else names RocksDB.

mod blocks;
mod database;
pub mod index;
pub mod limits;
mod settings;
pub mod unlisted;

pub(crate) use database::{Database, Entry};
pub(crate) use index::{GROUP, Gains, IndexFaults};
pub(crate) use settings::{Access, Column};
