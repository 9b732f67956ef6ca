//! Reading a store, also beside a writer. It uses `format`, `disk` and `db`.

mod completeness;
mod inventory;
mod reader;
mod trust;
pub mod view;

pub(crate) use completeness::{LACKS_BLOCKS, LACKS_COVERAGE, lost_blocks};
pub use inventory::Inventory;
pub use reader::Store;
pub(crate) use trust::Fault;
pub(crate) use view::Source;
