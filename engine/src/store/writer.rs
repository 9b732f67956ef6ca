//! Adding blocks to a store.

use std::{
    path::Path,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use super::{
    Coverage, Lock, Part, StoreError, StoredBlock,
    database::{Access, Column, Database},
    index,
    syncer::Syncer,
};
use crate::{Result, range::BLOCK_CANDIDATES};

/// The one writer of a store.
pub(crate) struct Writer {
    syncer: Syncer,
    database: Arc<Database>,
    held: Arc<Mutex<Coverage>>,
}

impl Writer {
    /// Lets `work` add to the store, which is created if need be. What it added is kept even if it fails.
    pub fn update<T>(lock: &Lock, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if !lock.folder.has_store()? {
            Self::replace(lock, |_| Ok(()))?;
        }
        lock.tidy()?;
        Self::session(lock, &lock.folder.database()?, Access::Write, work)
    }

    /// Lets `work` fill a new database, which takes the old one's place only if it succeeds.
    pub fn replace(lock: &Lock, work: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let built = lock.scratch("new")?;
        let outcome =
            Self::session(lock, &built, Access::Create, work).and_then(|()| lock.publish(&built));
        outcome.and(lock.tidy())
    }

    fn session<T>(
        lock: &Lock,
        path: &Path,
        access: Access,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let database = Arc::new(Database::open(lock.path(), path, access)?);
        let held = Arc::new(Mutex::new(index::coverage(&database)?));
        let syncer = Syncer::start(
            Arc::clone(&database),
            lock.folder.clone(),
            Arc::clone(&held),
        )?;
        let mut writer = Self {
            syncer,
            database,
            held,
        };
        let outcome = work(&mut writer);
        let closed = writer.syncer.stop().and_then(|()| writer.database.settle());
        outcome.and_then(|value| closed.map(|()| value))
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
        self.database.write(&entries)?;
        self.coverage().add(&block.record);
        Ok(())
    }

    /// A warning, if the disk is too small for the store to hold `wanted`.
    pub fn shortage_for(&self, wanted: &Coverage) -> Option<String> {
        // A vector of bits, with its record and RocksDB's framing.
        const BYTES_PER_VECTOR: u64 = BLOCK_CANDIDATES as u64 / 8 + 300;
        // The newest blocks are in the log as well as in a table file.
        const LOG_BYTES: u64 = 64 << 20;
        let missing = |part| wanted[part].difference(&self.coverage()[part]).len();
        let data = BYTES_PER_VECTOR * (missing(Part::Verdicts) + missing(Part::Residues));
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
