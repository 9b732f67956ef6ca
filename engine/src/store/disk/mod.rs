//! The store's folder, and the small files beside the database. It uses `format`, and asks `db` only
//! whether a folder is ours.

pub mod checkpoint;
mod doubt;
pub mod files;
mod folder;
pub mod owner;
mod ticker;

pub(crate) use checkpoint::Checkpoint;
pub(crate) use doubt::{Doubt, Doubts};
pub(crate) use files::{Fingerprint, remove_all, sync_folder, unless_missing};
pub(crate) use folder::{Contents, Folder, MARKER, MARKER_DAMAGE, generation};
pub(crate) use owner::Tenure;
pub(crate) use ticker::Ticker;
