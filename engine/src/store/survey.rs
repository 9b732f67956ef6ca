//! Opening a store that may be damaged, and finding out what it ought to hold.

use std::{
    fs,
    path::{Path, PathBuf},
};

use super::{
    Blocks, Coverage, Fingerprint, IndexFaults, Lock, Store, StoreError,
    database::Database,
    files,
    folder::{Folder, MARKER_DAMAGE, State},
    index,
    settings::Access,
    view::Source,
};
use crate::Result;

/// The state of a store's files and index.
#[derive(Default)]
pub(crate) struct Survey {
    /// `None` if the database does not open at all.
    pub store: Option<Store>,
    /// What the store ought to hold.
    pub expected: Coverage,
    /// Damage that leaves the database whole: to the files beside it, or a lost log.
    pub note_faults: Vec<String>,
    /// Why the database does not open in the ordinary way.
    pub database_fault: Option<String>,
    /// The faults that were met in the upper levels of the index.
    pub index_faults: IndexFaults,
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
        match &survey.store {
            None => survey.open(&folder, None, Access::ReadDamaged)?,
            Some(store) => {
                let fault = StoreError::tolerate_damage(store.check_log())?.err();
                let new = fault.filter(|reason| !survey.note_faults.contains(reason));
                survey.note_faults.extend(new);
            }
        }
        Ok(survey)
    }

    pub fn fingerprint(&self) -> Fingerprint {
        self.store
            .as_ref()
            .map_or(Fingerprint(0), Store::fingerprint)
    }

    /// Where the database does not open, reads its files through a new one in a scratch folder.
    pub fn salvage(&mut self, lock: &Lock) -> Result<()> {
        let Ok(broken) = StoreError::tolerate_damage(lock.folder.database())? else {
            return Ok(());
        };
        // Reassembling reads every file, so a repeated repair uses the same result again.
        let salvaged = lock
            .scratch("salvage")
            .join(lock.folder.fingerprint().0.to_string());
        if !salvaged.exists() {
            let draft = lock.fresh_scratch("salvage", "draft")?;
            for file in files::tables_and_logs(&broken) {
                let link = draft.join(file.file_name().unwrap_or_default());
                lock.attempt(
                    fs::hard_link(&file, &link).or_else(|_| fs::copy(&file, &link).map(drop)),
                )?;
            }
            if StoreError::tolerate_damage(Database::reassemble(lock.path(), &draft))?.is_err() {
                return Ok(());
            }
            lock.attempt(fs::rename(draft, &salvaged))?;
        }
        self.open(&lock.folder, Some(salvaged), Access::ReadDamaged)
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
                let (coverage, faults) = store.find_faults(index::outline)?;
                self.expected = self.expected.union(&coverage);
                self.index_faults = faults;
                self.store = Some(store);
            }
            Err(reason) => drop(self.database_fault.get_or_insert(reason)),
        }
        Ok(())
    }
}

impl Store {
    /// Checks each node of the index that meets `blocks` against its children.
    pub(crate) fn index_faults(&self, blocks: &Blocks) -> Result<IndexFaults> {
        let check = |database: &Database| Ok(((), index::faults(database, blocks)?));
        Ok(self.find_faults(check)?.1)
    }

    /// A fault counts only if a writer was not replacing files at the time, which `read` decides.
    fn find_faults<T: Default>(
        &self,
        check: impl Fn(&Database) -> Result<(T, IndexFaults)>,
    ) -> Result<(T, IndexFaults)> {
        let mut found = Default::default();
        let outcome = self.read(|database| {
            found = check(database)?;
            match found.1.first() {
                Some((_, reason)) => Err(StoreError::damaged(self.path(), None, reason)),
                None => Ok(()),
            }
        });
        StoreError::tolerate_damage(outcome).map(|_| found)
    }
}
