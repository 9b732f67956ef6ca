//! Opening a store that may be damaged, and finding out what it ought to hold.

use std::path::{Path, PathBuf};

use super::salvage;
use crate::store::{
    BlockSet, Blocks, Checkpoint, Coverage, IndexFaults, Lock, Part, Store, StoreError,
    db::{Access, Column, Database, index},
    disk::{Contents, Folder, MARKER_DAMAGE, files},
    format::ALL_BLOCKS,
    read::{LACKS_BLOCKS, LACKS_COVERAGE, Source, lost_blocks},
};
use crate::{Range, Result};

/// The state of a store's files and index.
#[derive(Default)]
pub(crate) struct Condition {
    /// `None` if the database does not open at all.
    pub store: Option<Store>,
    /// The live database, if it opens and `store` is a salvaged one. Each may have what the other lacks.
    pub(crate) superseded: Option<Store>,
    /// What the store ought to hold.
    pub expected: Coverage,
    /// Whether a sound `COVERAGE` says so.
    pub is_noted: bool,
    /// Damage that leaves the database whole: to the files beside it, or a lost log.
    pub note_faults: Vec<String>,
    /// Why the database does not open in the ordinary way, or is at odds with its files.
    pub database_fault: Option<String>,
    /// The faults that were met in the upper levels of the index.
    pub index_faults: IndexFaults,
}

impl Condition {
    /// Writes nothing.
    pub fn of(path: &Path) -> Result<Self> {
        let folder = Folder::new(path);
        let mut condition = Self::default();
        let lacks_marker = folder.require_store()? == Contents::StoreWithDamagedMarker;
        if lacks_marker {
            condition.note_faults.push(MARKER_DAMAGE.into());
        } else if folder.understates_format() {
            let reason = "its file EISENSTEIN-FORMAT names an older format than COVERAGE does";
            condition.note_faults.push(reason.into());
        }
        // Listed first, since a new store has its `COVERAGE` before its first table.
        let tables = files::tables(&folder.database().unwrap_or_default());
        let has_tables = !tables.map_err(|e| StoreError::read(path, e))?.is_empty();
        // Read before the database, which during a run then holds at least as much.
        let noted = match StoreError::tolerate_damage(folder.coverage())? {
            // The first releases wrote it only a second after their first block.
            Ok(None) if has_tables => Err(LACKS_COVERAGE.into()),
            noted => noted,
        };
        let is_format_unknown = lacks_marker && noted.is_err();
        let noted = noted.unwrap_or_else(|reason| {
            condition.note_faults.push(reason);
            None
        });
        (condition.is_noted, condition.expected) =
            (noted.is_some(), noted.clone().unwrap_or_default());
        let held = match condition.open(&folder, None, Access::Read)? {
            Some(held) => Some(held),
            None => condition.open(&folder, None, Access::ReadDamaged)?,
        };
        // It might be a newer format, which a repair would destroy.
        if is_format_unknown && !condition.reads_every_record()? {
            let faults = condition.note_faults.join(", ");
            let reason =
                format!("{faults}, and its database is not whole, so its format is unknown");
            return Err(StoreError::read(path, reason));
        }
        if let Some(held) = held.filter(|_| condition.database_fault.is_none()) {
            condition.compare(noted.as_ref(), &held)?;
        }
        Ok(condition)
    }

    fn reads_every_record(&self) -> Result<bool> {
        let Some(store) = self
            .store
            .as_ref()
            .filter(|_| self.database_fault.is_none())
        else {
            return Ok(false);
        };
        let read =
            (store.records(Range::of_blocks(ALL_BLOCKS))).try_for_each(|read| read.map(drop));
        Ok(StoreError::tolerate_damage(read)?.is_ok())
    }

    /// Notes where the database, whose index lists `held`, falls short of `noted`.
    fn compare(&mut self, noted: Option<&Coverage>, held: &Coverage) -> Result<()> {
        let Some(store) = &self.store else {
            return Ok(());
        };
        let lost = store.read(|database| lost_blocks(database, noted, held));
        let lost = StoreError::tolerate_damage(lost)?;
        let log_fault = StoreError::tolerate_damage(store.check_log())?.err();
        // The blocks under a broken node of the index are reported with that node.
        let broken: BlockSet = self
            .index_faults
            .iter()
            .map(|fault| fault.0.clone())
            .collect();
        match lost {
            Err(reason) => self.database_fault = Some(reason),
            Ok(lost) if lost.difference(&broken).is_empty() => {}
            // RocksDB reads a log only up to its first fault.
            Ok(_) if store.read(has_used_log)? => self.database_fault = Some(LACKS_BLOCKS.into()),
            Ok(_) => self.note_faults.push(LACKS_BLOCKS.into()),
        }
        let new = log_fault.filter(|reason| !self.note_faults.contains(reason));
        self.note_faults.extend(new);
        Ok(())
    }

    /// The checkpoint of a `task`. It lapses once the store's files or their faults change, since
    /// what was checked may then be damaged.
    pub fn checkpoint(&self, path: &Path, task: &str) -> Checkpoint {
        let (files, expected) = (Folder::new(path).fingerprint(), &self.expected);
        let faults = (&self.note_faults, &self.database_fault, &self.index_faults);
        Checkpoint::new(path, task, &format!("{files:?} {expected:?} {faults:?}"))
    }

    /// Where the database may not show all that its files hold, reads those through a new one.
    pub fn salvage(&mut self, lock: &Lock) -> Result<()> {
        let broken = StoreError::tolerate_damage(lock.folder.database())?;
        let (Ok(broken), Some(_)) = (broken, &self.database_fault) else {
            return Ok(());
        };
        let salvaged = salvage::reassembled(lock, &broken)?;
        self.superseded = self.store.take();
        self.open(&lock.folder, Some(salvaged.clone()), Access::ReadDamaged)?;
        let Some(store) = &self.store else {
            let reason = format!("what was salvaged in {} does not open", salvaged.display());
            return Err(StoreError::write(lock.path(), reason));
        };
        if !self.is_noted {
            // The index may be lost as well.
            let recorded = store.read(|database| database.recorded(&ALL_BLOCKS))?;
            self.expected = self.expected.union(&recorded);
        }
        Ok(())
    }

    /// What the database's index lists, if it opens.
    fn open(
        &mut self,
        folder: &Folder,
        substitute: Option<PathBuf>,
        access: Access,
    ) -> Result<Option<Coverage>> {
        let source = Source {
            folder: folder.clone(),
            substitute,
            access,
        };
        match StoreError::tolerate_damage(Store::from_source(source))? {
            Ok(store) => {
                let (held, faults) = store.find_faults(index::outline)?;
                self.expected = self.expected.union(&held);
                self.index_faults = faults;
                self.store = Some(store);
                Ok(Some(held))
            }
            Err(reason) => {
                self.database_fault.get_or_insert(reason);
                Ok(None)
            }
        }
    }
}

fn has_used_log(database: &Database) -> Result<bool> {
    let mut used = database
        .attempt(files::with_blocks(database.path()))?
        .into_iter();
    Ok(used.any(|(path, _)| path.extension() == Some("log".as_ref())))
}

impl Store {
    /// Why a table fails its checksums, of those that reading the `expected` blocks does not read whole.
    /// They hold outdated values, or bits whose record a kill has cut off, and a writer meets them
    /// when RocksDB joins tables.
    pub(crate) fn fault_in_unread_tables(&self, expected: &Coverage) -> Result<Option<String>> {
        let outcome = self.read(|database| {
            let tables = database.tables()?;
            for column in Column::ALL {
                let read = match column {
                    Column::Index => &BlockSet::default(),
                    Column::Records => &expected[Part::Verdicts],
                    Column::Verdicts => &expected[Part::Bits],
                    Column::Residues => &expected[Part::ResidueBits],
                };
                let (mut seen, mut unread) = (BlockSet::default(), BlockSet::default());
                for table in tables.iter().filter(|table| table.column == Some(column)) {
                    let keys = *table.keys.start()..table.keys.end().saturating_add(1);
                    let twice: BlockSet = seen.within(keys.clone()).collect();
                    let never = BlockSet::from(keys.clone()).difference(read);
                    twice
                        .runs()
                        .chain(never.runs())
                        .for_each(|run| unread.insert(run));
                    seen.insert(keys);
                }
                for keys in unread.runs() {
                    database.scan(column, keys, Range::of_blocks(ALL_BLOCKS), |_, _| Ok(()))?;
                }
            }
            Ok(())
        });
        Ok(StoreError::tolerate_damage(outcome)?.err())
    }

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
