//! Opening a store that may be damaged, and checking all of it but the blocks themselves.

use std::{
    fs,
    path::{Path, PathBuf},
};

use super::{
    Coverage, Lock, Store, StoreError,
    block_set::Blocks,
    database::{Access, Database},
    folder::{Folder, MARKER_DAMAGE, State},
    index::IndexCheck,
    reader::Source,
};
use crate::Result;

/// The state of a store's files and index.
#[derive(Default)]
pub(crate) struct Survey {
    /// `None` if the database does not open at all.
    pub store: Option<Store>,
    /// What the store ought to hold.
    pub expected: Coverage,
    /// Damage to the files beside the database.
    pub note_faults: Vec<String>,
    /// Why the database does not open in the ordinary way.
    pub database_fault: Option<String>,
    /// The nodes of the index that cannot be read or do not add up.
    pub index_faults: Vec<(Blocks, String)>,
}

impl Survey {
    /// Writes nothing.
    pub fn of(path: &Path) -> Result<Self> {
        let folder = Folder::new(path);
        let mut survey = Self::default();
        if folder.require_store()? == State::StoreWithDamagedMarker {
            survey.note_faults.push(MARKER_DAMAGE.into());
        }
        // Read before the database, which during a run then holds at least as much.
        match StoreError::tolerate_damage(folder.coverage())? {
            Ok(coverage) => survey.expected = coverage,
            Err(reason) if survey.note_faults.is_empty() => survey.note_faults.push(reason),
            // It might be a newer format, which a repair would destroy.
            Err(reason) => {
                return Err(StoreError::read(
                    path,
                    format!("{MARKER_DAMAGE} and {reason}, so its format is unknown"),
                ));
            }
        }
        survey.open(&folder, None, Access::Read)?;
        if survey.store.is_none() {
            survey.open(&folder, None, Access::ReadDamaged)?;
        }
        Ok(survey)
    }

    /// Where the database does not open, reads its files through a new one in a scratch folder.
    pub fn salvage(&mut self, lock: &Lock) -> Result<()> {
        let Ok(broken) = StoreError::tolerate_damage(lock.folder.database())? else {
            return Ok(());
        };
        let scratch = lock.scratch("salvage")?;
        for entry in lock.attempt(fs::read_dir(broken))? {
            let entry = lock.attempt(entry)?;
            let (file, link) = (entry.path(), scratch.join(entry.file_name()));
            if file
                .extension()
                .is_some_and(|kind| kind == "sst" || kind == "log")
            {
                lock.attempt(
                    fs::hard_link(&file, &link).or_else(|_| fs::copy(&file, &link).map(drop)),
                )?;
            }
        }
        if StoreError::tolerate_damage(Database::reassemble(lock.path(), &scratch))?.is_ok() {
            self.open(&lock.folder, Some(scratch), Access::ReadDamaged)?;
        }
        Ok(())
    }

    fn open(&mut self, folder: &Folder, substitute: Option<PathBuf>, access: Access) -> Result<()> {
        let folder = folder.clone();
        let source = Source {
            folder,
            substitute,
            access,
        };
        match StoreError::tolerate_damage(Store::from_source(source))? {
            Ok(store) => {
                let check = check_index(&store)?;
                self.expected = self.expected.union(&check.coverage);
                self.index_faults = check.faults;
                self.store = Some(store);
            }
            Err(reason) => drop(self.database_fault.get_or_insert(reason)),
        }
        Ok(())
    }
}

/// A fault counts only if a writer was not replacing files at the time, which `Store::read` decides.
fn check_index(store: &Store) -> Result<IndexCheck> {
    let mut check = IndexCheck::default();
    let outcome = store.read(|database| {
        check = IndexCheck::of(database)?;
        match check.faults.first() {
            Some((_, reason)) => Err(StoreError::damaged(store.path(), None, reason)),
            None => Ok(()),
        }
    });
    StoreError::tolerate_damage(outcome).map(|_| check)
}
