//! The right to write to a store, and what its holder may do to the folder.

use std::{
    fs::{self, File, TryLockError},
    io,
    path::{Path, PathBuf},
};

use crate::Result;
use crate::store::{
    BlockSet, Coverage, Doubts, Part, Store, StoreError,
    disk::{Contents, Folder, MARKER, Tenure, Ticker, generation, owner, remove_all, sync_folder},
};

const LOCK: &str = "LOCK";
/// Holds whatever is half made. Nothing in it belongs to the store.
const SCRATCH: &str = "scratch";

/// The right to write to a store: the system's lock, which the first releases also heed, and a [`Tenure`]
/// for where that holds only within one node. Neither outlasts its process by more than a few seconds.
pub(crate) struct Lock {
    pub(crate) folder: Folder,
    pub(crate) tenure: Tenure,
    _heartbeat: Ticker,
    _file: File,
}

impl Lock {
    /// Claims a store, or a new or empty folder.
    pub fn acquire(path: &Path) -> Result<Self> {
        let folder = Folder::new(path);
        let vacant = folder.state()? == Contents::Vacant;
        if let Some(link) = path
            .ancestors()
            .find(|link| link.is_symlink() && !link.exists())
        {
            let target = link.read_link().unwrap_or_default();
            let reason = format!(
                "{} is a link to {}, which does not exist",
                link.display(),
                target.display()
            );
            return Err(StoreError::write(path, reason));
        }
        let mut appending = File::options();
        appending.create(true).append(true);
        let touch = |name| appending.open(path.join(name));
        let file = fs::create_dir_all(path)
            .and_then(|()| vacant.then(|| touch(MARKER)).transpose())
            .and_then(|_| sync_folder(path))
            .and_then(|()| touch(LOCK))
            .map_err(|e| StoreError::write(path, e))?;
        file.try_lock().map_err(|refusal| match refusal {
            TryLockError::WouldBlock => owner::in_use(path),
            TryLockError::Error(e) => StoreError::write(path, format!("it cannot be locked ({e})")),
        })?;
        // RocksDB finds its files by their paths, so a writer that wakes cannot reach a renamed database.
        let fence = |tenure: &Tenure| match folder.last_generation()? {
            Some(live) => publish(tenure, &folder.generation_path(live.into())),
            None => Ok(()),
        };
        let (tenure, heartbeat) = Tenure::take(&folder, &file, fence)?;
        let lock = Self {
            folder,
            _heartbeat: heartbeat,
            tenure,
            _file: file,
        };
        if lock.folder.state()? == Contents::Vacant {
            lock.tenure.note_format(Coverage::default().format())?;
        }
        Ok(lock)
    }

    /// Claims a store, damaged or not, and makes none.
    pub fn acquire_existing(path: &Path) -> Result<Self> {
        Folder::new(path).require_store()?;
        Self::acquire(path)
    }

    /// Does `work`, whose outcome counts only if the store is still ours. To a writer that was ousted,
    /// its files seem to be damaged.
    pub fn hold<T>(self, work: impl FnOnce(&Self) -> Result<T>) -> Result<T> {
        let outcome = work(&self);
        self.tenure.confirm().and(outcome)
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    /// What the store is known to have held.
    pub fn noted_coverage(&self) -> Result<Coverage> {
        Ok(self.folder.coverage()?.unwrap_or_default())
    }

    /// Rewrites the files beside the database, for a store that ought to hold `coverage`.
    pub fn restore_notes(&self, coverage: &Coverage) -> Result<()> {
        if self.folder.state()? == Contents::StoreWithDamagedMarker || coverage.format() > 1 {
            self.tenure.note_format(coverage.format())?;
        }
        self.tenure.note_coverage(coverage)
    }

    /// Clears up what a killed writer may have left in a sound store that holds `coverage`.
    pub fn clear_up(&self, coverage: &Coverage) -> Result<()> {
        self.tenure.note_format(coverage.format())?;
        self.tidy()
    }

    /// The stored blocks that are in doubt.
    pub fn blocks_in_doubt(&self) -> Result<BlockSet> {
        if Doubts::of(self.path())?.iter().next().is_none() || !self.folder.has_store()? {
            return Ok(BlockSet::default());
        }
        let store = Store::open(self.path())?;
        let doubts = store.review_doubts(&store.coverage()?[Part::Verdicts])?;
        Ok(doubts
            .iter()
            .flat_map(|(_, blocks)| blocks.runs())
            .collect())
    }

    /// A place for unfinished work. It lasts until a writer next opens the live database.
    pub(crate) fn scratch(&self, name: &str) -> PathBuf {
        self.path().join(SCRATCH).join(name)
    }

    /// An empty scratch folder for work of one `kind`. Earlier work of that kind is deleted.
    pub(crate) fn fresh_scratch(&self, kind: &str, name: &str) -> Result<PathBuf> {
        self.tenure.confirm()?;
        self.attempt(remove_all(&self.scratch(kind)))?;
        let path = self.scratch(kind).join(name);
        self.attempt(fs::create_dir_all(&path))?;
        Ok(path)
    }

    /// Leaves a note that stays only as long as no other writer opens the store.
    pub fn leave_note(&self, name: &str) -> Result<()> {
        self.attempt(fs::create_dir_all(self.scratch(name)))
    }

    pub fn has_note(&self, name: &str) -> bool {
        self.scratch(name).exists()
    }

    /// Deletes superseded databases and whatever was left half made.
    pub fn tidy(&self) -> Result<()> {
        let live = self.folder.last_generation()?;
        self.tenure.confirm()?;
        for name in self.folder.names()? {
            if name == SCRATCH || generation(&name).is_some_and(|number| Some(number) < live) {
                self.attempt(remove_all(&self.path().join(name)))?;
            }
        }
        Ok(())
    }

    pub(crate) fn attempt<T>(&self, result: io::Result<T>) -> Result<T> {
        result.map_err(|e| StoreError::write(self.path(), e))
    }
}

/// Makes the closed database in `built` the live one, by a single rename.
pub(super) fn publish(tenure: &Tenure, built: &Path) -> Result<()> {
    let (folder, store) = (&tenure.folder, tenure.folder.path());
    let next = (folder.last_generation()?).map_or(1, |last| u64::from(last) + 1);
    tenure.confirm()?;
    (fs::rename(built, folder.generation_path(next)).and_then(|()| sync_folder(store)))
        .map_err(|e| StoreError::write(store, e))?;
    // A new store's own name must survive a power loss too, but we may not be able to read its parent.
    let _ = sync_folder(&store.join(".."));
    Ok(())
}
