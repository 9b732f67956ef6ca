//! Comparing a database with what the store is known to have held.
//!
//! RocksDB takes a shortened manifest or log for an interrupted write, opens without the rest, and
//! deletes the files that it no longer knows of. So this comes before every opening to write.

use std::{collections::HashSet, path::Path};

use crate::store::{
    BlockSet, Coverage, Part, Store, StoreError,
    db::{Database, index, unlisted},
    disk::files,
};
use crate::{Range, Result};

pub(crate) const LACKS_BLOCKS: &str = "it lacks blocks that its file COVERAGE lists";
pub(crate) const LACKS_COVERAGE: &str = "its file COVERAGE is missing";

impl Store {
    /// Opens a store that is to be written to or copied from. It must hold all that it ever held.
    pub(crate) fn open_complete(path: &Path) -> Result<Self> {
        let store = Self::open(path)?;
        let lost = store.lost_blocks()?;
        if !lost.is_empty() {
            let range = Range::of_blocks(lost.hull());
            return Err(StoreError::damaged(path, Some(range), LACKS_BLOCKS));
        }
        Ok(store)
    }

    /// As [`lost_blocks`] gives them.
    pub(crate) fn lost_blocks(&self) -> Result<BlockSet> {
        let noted = self.noted()?;
        self.read(|database| lost_blocks(database, noted, &index::coverage(database)?))
    }
}

/// The `noted` blocks that are not `held` by the database's index, and are in no table file either.
/// Fails if the manifest and the table files are at odds, since only a salvage can then tell.
pub(crate) fn lost_blocks(
    database: &Database,
    noted: Option<&Coverage>,
    held: &Coverage,
) -> Result<BlockSet> {
    let damaged = |reason: &str| Err(StoreError::damaged(database.store(), None, reason));
    let on_disk = database.attempt(files::tables(database.path()))?;
    let mut unlisted: HashSet<_> = on_disk.into_iter().collect();
    for table in database.tables()? {
        if !unlisted.remove(&table.path) {
            return damaged(&format!("{} is missing", table.path.display()));
        }
    }
    let lost = noted.map(|noted| noted.lacking_from(held));
    // A kill leaves unlisted tables too, but only with blocks that are elsewhere or not yet noted.
    if !unlisted.is_empty() && !lost.as_ref().is_some_and(BlockSet::is_empty) {
        let sign = noted.map_or(LACKS_COVERAGE, |_| LACKS_BLOCKS);
        return damaged(&format!("{sign}, and RocksDB's manifest omits table files"));
    }
    // The index may be newer than the manifest, and count blocks that only such a table has.
    for table in unlisted {
        let first = database.attempt(unlisted::first_block(&table))?;
        if let Some(index) = first.filter(|&index| held[Part::Verdicts].contains(index)) {
            let record = database.listed(index)?.record;
            if held.exceeds(&record) {
                return damaged("RocksDB's manifest omits table files");
            }
        }
    }
    Ok(lost.unwrap_or_default())
}
