//! Adding blocks to a store.

use std::{
    path::Path,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use super::{
    Coverage, Lock, Part, Store, StoreError, StoredBlock, checkpoint,
    database::{Database, Logging},
    files, index,
    settings::{Access, Column},
    syncer::Syncer,
    view::Source,
};
use crate::{Result, range::BlockIndex};

/// The one writer of a store.
pub(crate) struct Writer {
    syncer: Syncer,
    database: Arc<Database>,
    logging: Logging,
    held: Arc<Mutex<Coverage>>,
}

/// Lets other threads read what a [`Writer`] holds.
pub(crate) struct Written(Arc<Database>);

impl Written {
    pub fn block(&self, index: BlockIndex) -> Result<StoredBlock> {
        self.0.listed_block(index)
    }
}

impl Writer {
    /// Lets `work` add to the store, which is created if need be. What it added is kept even if it fails.
    pub fn update<T>(lock: &Lock, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        Self::session(lock, Self::open_live(lock)?, Logging::Logged, work)
    }

    /// Like [`Writer::update`], for blocks that are only copied. It is faster, and a crash loses the
    /// last 40 MB or so.
    pub fn copy<T>(lock: &Lock, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        Self::session(lock, Self::open_live(lock)?, Logging::Unlogged, work)
    }

    /// Like [`Writer::update`], for a store that lacks blocks which none of its files holds.
    pub fn mend<T>(lock: &Lock, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let source = Source {
            folder: lock.folder.clone(),
            substitute: None,
            access: Access::Read,
        };
        Store::from_source(source)?.lost_blocks()?;
        lock.tidy()?;
        let database = open_existing(lock, &lock.folder.database()?)?;
        Self::session(lock, database, Logging::Logged, work)
    }

    /// Lets `work` copy blocks to a new database, which takes the old one's place once it succeeds.
    /// Until then, a call with the same `attempt` goes on with what an earlier one copied.
    pub fn replace(
        lock: &Lock,
        attempt: u64,
        work: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        const KIND: &str = "new";
        let path = lock.scratch(KIND).join(attempt.to_string());
        let begun = path.exists().then(|| open_existing(lock, &path));
        let begun = begun.map(StoreError::tolerate_damage).transpose()?;
        let database = match begun {
            Some(Ok(database)) => database,
            _ => {
                lock.fresh_scratch(KIND, &attempt.to_string())?;
                Database::open(lock.path(), &path, Access::Create, true)?
            }
        };
        Self::session(lock, database, Logging::Unlogged, work)?;
        lock.publish(&path)?;
        lock.tidy()
    }

    fn open_live(lock: &Lock) -> Result<Database> {
        if !lock.folder.has_store()? {
            lock.tidy()?;
            Self::replace(lock, 0, |_| Ok(()))?;
        }
        let is_noted = matches!(Store::open_complete(lock.path())?.noted, Ok(Some(_)));
        let database = open_existing(lock, &lock.folder.database()?)?;
        if !is_noted {
            lock.folder.note_coverage(&index::coverage(&database)?)?;
        }
        // Only now, so that a writer which a damaged store turns away spares an unfinished repair.
        lock.tidy()?;
        Ok(database)
    }

    fn session<T>(
        lock: &Lock,
        database: Database,
        logging: Logging,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let (path, database) = (database.path().to_owned(), Arc::new(database));
        let held = Arc::new(Mutex::new(index::coverage(&database)?));
        if logging == Logging::Logged {
            lock.attempt(files::mark_unclosed(&path))?;
        }
        let syncer = Syncer::start(
            Arc::clone(&database),
            logging,
            lock.folder.clone(),
            Arc::clone(&held),
        )?;
        let mut writer = Self {
            syncer,
            database,
            logging,
            held,
        };
        let outcome = work(&mut writer).inspect_err(|e| checkpoint::void_if_damage(lock.path(), e));
        let closed = (writer.syncer.stop())
            .and_then(|()| writer.database.settle())
            .and_then(|()| lock.attempt(files::mark_closed(&path)));
        outcome.and_then(|value| closed.map(|()| value))
    }

    #[cfg(test)]
    pub(super) fn settle(&self) -> Result<()> {
        self.database.settle()
    }

    pub fn written(&self) -> Written {
        Written(Arc::clone(&self.database))
    }

    /// What the store holds now.
    pub fn coverage(&self) -> MutexGuard<'_, Coverage> {
        self.held.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Stores a block, or adds its new parts to the stored copy, with which it must agree. The bits,
    /// the record and the index change in one atomic write.
    pub fn put(&mut self, mut block: StoredBlock) -> Result<()> {
        self.syncer.check()?;
        let index = block.record.index;
        let mut old = None;
        if self.coverage()[Part::Verdicts].contains(index) {
            let mut stored = self.database.listed_block(index)?;
            if !stored.agrees_with(&block) {
                let (path, range) = (self.database.store().into(), index.range());
                return Err(StoreError::Contradicted { path, range }.into());
            }
            old = Some(stored.record.clone());
            if !stored.absorb(block) {
                return Ok(());
            }
            block = stored;
        }
        let is_new = |part| !old.as_ref().is_some_and(|old| old.has(part));
        let mut entries = index::updates(&self.database, old.as_ref(), &block.record)?;
        entries.push((Column::Records, index.0, block.record.encode()));
        if is_new(Part::Verdicts) {
            entries.push((Column::Verdicts, index.0, block.eisenstein.to_bytes()));
        }
        if let Some(bits) = block.residue_two.filter(|_| is_new(Part::Residues)) {
            entries.push((Column::Residues, index.0, bits.to_bytes()));
        }
        self.database.write(&entries, self.logging)?;
        self.coverage().add(&block.record);
        Ok(())
    }

    /// A warning, if the disk is too small for the store to hold `wanted`.
    pub fn shortage_for(&self, wanted: &Coverage) -> Option<String> {
        // The newest blocks are in the log as well as in a table file.
        const LOG_BYTES: u64 = 64 << 20;
        let data = wanted.bytes_beyond(&self.coverage());
        let needed = data + data.min(LOG_BYTES);
        let store = self.database.store();
        let free = fs4::available_space(store)
            .ok()
            .filter(|&free| free < needed)?;
        Some(format!(
            "the disk is too small: {} needs about {:.1} MB more, and {:.1} MB is free",
            store.display(),
            needed as f64 / 1e6,
            free as f64 / 1e6
        ))
    }
}

fn open_existing(lock: &Lock, path: &Path) -> Result<Database> {
    let has_log = !files::logs(path).is_empty();
    Database::open(lock.path(), path, Access::Write, has_log)
}
