//! The store's folder: how it is recognised, locked and created, and the files beside RocksDB's.

use std::{
    ffi::OsString,
    fs::{self, File, TryLockError},
    io::{self, ErrorKind, Read, Write},
    path::{Path, PathBuf},
};

use super::{Coverage, FORMAT, StoreError};
use crate::Result;

/// The first file to be made, so a folder with anything in it but no marker is someone else's.
const MARKER: &str = "EISENSTEIN-FORMAT";
const MARKER_PREFIX: &str = "eisenstein store format ";
const LOCK: &str = "LOCK";
const COVERAGE: &str = "COVERAGE";
/// Followed by a generation number. The highest is the live database.
const DATABASE_PREFIX: &str = "rocksdb-";
/// Holds whatever is half made. Nothing in it belongs to the store.
const SCRATCH: &str = "scratch";

pub(super) const MARKER_DAMAGE: &str = "its file EISENSTEIN-FORMAT is unreadable";

/// What a folder that we may use holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum State {
    /// Nothing, or a store whose creation was cut short.
    Vacant,
    Store,
    StoreWithDamagedMarker,
}

#[derive(Clone, Debug)]
pub(super) struct Folder(PathBuf);

impl Folder {
    pub fn new(path: &Path) -> Self {
        Self(path.into())
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    /// Fails if the folder holds something else, or a newer format.
    pub fn state(&self) -> Result<State> {
        let path = self.0.clone();
        let names = self.names()?;
        if names.is_empty() {
            return Ok(State::Vacant);
        }
        if !names.iter().any(|name| name == MARKER) {
            return Err(StoreError::NotAStore { path }.into());
        }
        let begun = |name: &OsString| name == COVERAGE || generation(name).is_some();
        match self.format().map_err(|e| StoreError::read(&path, e))? {
            Some(found) if found > FORMAT => Err(StoreError::NewerFormat { path, found }.into()),
            _ if !names.iter().any(begun) => Ok(State::Vacant),
            Some(FORMAT) => Ok(State::Store),
            _ => Ok(State::StoreWithDamagedMarker),
        }
    }

    /// The state, which is not vacant.
    pub fn require_store(&self) -> Result<State> {
        match self.state()? {
            State::Vacant => Err(StoreError::Missing {
                path: self.0.clone(),
            }
            .into()),
            state => Ok(state),
        }
    }

    /// Whether there is a store, which must have a sound marker.
    pub fn has_store(&self) -> Result<bool> {
        match self.state()? {
            State::StoreWithDamagedMarker => Err(StoreError::damaged(&self.0, None, MARKER_DAMAGE)),
            state => Ok(state == State::Store),
        }
    }

    fn format(&self) -> io::Result<Option<u64>> {
        let mut bytes = Vec::new();
        File::open(self.0.join(MARKER))?
            .take(100)
            .read_to_end(&mut bytes)?;
        let text = String::from_utf8_lossy(&bytes);
        let number = text
            .lines()
            .next()
            .and_then(|line| line.strip_prefix(MARKER_PREFIX));
        Ok(number.and_then(|number| number.parse().ok()))
    }

    fn names(&self) -> Result<Vec<OsString>> {
        let path = self.0.clone();
        let names = fs::read_dir(&path)
            .and_then(|entries| entries.map(|entry| Ok(entry?.file_name())).collect());
        match names {
            Err(e) if e.kind() == ErrorKind::NotFound => Ok(Vec::new()),
            Err(e) if e.kind() == ErrorKind::NotADirectory => {
                Err(StoreError::NotAStore { path }.into())
            }
            names => names.map_err(|e| StoreError::read(&path, e)),
        }
    }

    fn last_generation(&self) -> Result<Option<u32>> {
        Ok(self.names()?.iter().filter_map(generation).max())
    }

    fn generation_path(&self, generation: u64) -> PathBuf {
        self.0.join(format!("{DATABASE_PREFIX}{generation}"))
    }

    /// The folder of the live database.
    pub fn database(&self) -> Result<PathBuf> {
        let missing = || StoreError::damaged(&self.0, None, "its RocksDB folder is missing");
        Ok(self.generation_path(self.last_generation()?.ok_or_else(missing)?.into()))
    }

    /// What the store is known to have held. RocksDB takes a damaged tail of its logs for an
    /// interrupted write and drops it silently; this file is how `verify` notices.
    pub fn coverage(&self) -> Result<Coverage> {
        let damaged = || StoreError::damaged(&self.0, None, "its file COVERAGE fails its checksum");
        match fs::read(self.0.join(COVERAGE)) {
            Ok(bytes) => Coverage::from_text(&bytes).ok_or_else(damaged),
            Err(e) if e.kind() == ErrorKind::NotFound => Ok(Coverage::default()),
            Err(e) => Err(StoreError::read(&self.0, e)),
        }
    }

    /// Only the holder of the [`Lock`] may call this, and only with blocks that have been synced.
    pub fn note_coverage(&self, coverage: &Coverage) -> Result<()> {
        let draft = self.0.join(COVERAGE).with_extension("new");
        write_and_sync(&draft, &coverage.to_text())
            .and_then(|()| fs::rename(&draft, self.0.join(COVERAGE)))
            .map_err(|e| StoreError::write(&self.0, e))
    }

    /// The bytes in all its files. Files that a writer deletes meanwhile count for nothing.
    pub fn size(&self) -> u64 {
        let entries = fs::read_dir(&self.0).into_iter().flatten().flatten();
        let size = |entry: fs::DirEntry| match entry.metadata() {
            Ok(metadata) if metadata.is_dir() => Self(entry.path()).size(),
            metadata => metadata.map_or(0, |metadata| metadata.len()),
        };
        entries.map(size).sum()
    }
}

fn generation(name: &OsString) -> Option<u32> {
    name.to_str()?.strip_prefix(DATABASE_PREFIX)?.parse().ok()
}

fn write_and_sync(path: &Path, text: &str) -> io::Result<()> {
    let mut file = File::create(path)?;
    file.write_all(text.as_bytes())?;
    file.sync_all()
}

/// The right to write to a store. The system takes it back when the process ends, however it ends.
pub(crate) struct Lock {
    pub(super) folder: Folder,
    _file: File,
}

impl Lock {
    /// Claims a store, or a new or empty folder.
    pub fn acquire(path: &Path) -> Result<Self> {
        let folder = Folder::new(path);
        folder.state()?;
        let touch = |name| {
            File::options()
                .create(true)
                .append(true)
                .open(path.join(name))
        };
        let file = fs::create_dir_all(path)
            .and_then(|()| touch(MARKER))
            .and_then(|_| sync_folder(path))
            .and_then(|()| touch(LOCK))
            .map_err(|e| StoreError::write(path, e))?;
        match file.try_lock() {
            Ok(()) => {}
            Err(TryLockError::WouldBlock) => {
                return Err(StoreError::InUse { path: path.into() }.into());
            }
            Err(TryLockError::Error(e)) => {
                return Err(StoreError::write(
                    path,
                    format!("it cannot be locked ({e})"),
                ));
            }
        }
        let lock = Self {
            folder,
            _file: file,
        };
        if lock.folder.state()? == State::Vacant {
            lock.write_marker()?;
        }
        Ok(lock)
    }

    /// Claims a store, damaged or not, and makes none.
    pub fn acquire_existing(path: &Path) -> Result<Self> {
        Folder::new(path).require_store()?;
        Self::acquire(path)
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    /// Rewrites the files beside the database, for a store that ought to hold `coverage`.
    pub fn restore_notes(&self, coverage: &Coverage) -> Result<()> {
        if self.folder.state()? == State::StoreWithDamagedMarker {
            self.write_marker()?;
        }
        self.folder.note_coverage(coverage)
    }

    fn write_marker(&self) -> Result<()> {
        let text = format!("{MARKER_PREFIX}{FORMAT}\n");
        self.attempt(write_and_sync(&self.path().join(MARKER), &text))
    }

    /// An empty folder in which to build a database.
    pub(super) fn scratch(&self, name: &str) -> Result<PathBuf> {
        let path = self.path().join(SCRATCH).join(name);
        self.attempt(remove_if_present(&path).and_then(|()| fs::create_dir_all(&path)))?;
        Ok(path)
    }

    /// Makes the closed database in `built` the live one, by a single rename.
    pub(super) fn publish(&self, built: &Path) -> Result<()> {
        let next = self
            .folder
            .last_generation()?
            .map_or(1, |last| u64::from(last) + 1);
        self.attempt(fs::rename(built, self.folder.generation_path(next)))?;
        self.attempt(sync_folder(self.path()))?;
        // A new store's own name must survive a power loss too, but we may not be able to read its parent.
        let _ = sync_folder(&self.path().join(".."));
        Ok(())
    }

    /// Deletes superseded databases and whatever was left half made.
    pub(super) fn tidy(&self) -> Result<()> {
        let live = self.folder.last_generation()?;
        for name in self.folder.names()? {
            if name == SCRATCH || generation(&name).is_some_and(|number| Some(number) != live) {
                self.attempt(remove_if_present(&self.path().join(name)))?;
            }
        }
        Ok(())
    }

    pub(super) fn attempt<T>(&self, result: io::Result<T>) -> Result<T> {
        result.map_err(|e| StoreError::write(self.path(), e))
    }
}

fn sync_folder(path: &Path) -> io::Result<()> {
    if cfg!(unix) {
        File::open(path)?.sync_all()
    } else {
        Ok(())
    }
}

fn remove_if_present(path: &Path) -> io::Result<()> {
    match fs::remove_dir_all(path) {
        Err(e) if e.kind() == ErrorKind::NotFound => Ok(()),
        result => result,
    }
}
