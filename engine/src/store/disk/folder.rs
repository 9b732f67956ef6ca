//! The store's folder: how it is recognised, and the files beside RocksDB's.

use std::{
    ffi::OsString,
    fs::{self, File},
    io::{self, ErrorKind, Read, Write},
    path::{Path, PathBuf},
};

use super::{files, owner::Tenure};
use crate::{
    Result,
    base::is_litter,
    store::{Coverage, FORMAT, Fingerprint, StoreError, db::Database},
};

/// The first file to be made, so a folder with other files but no marker is someone else's, unless
/// a sound `COVERAGE` or a database of ours shows that the marker was lost.
pub(crate) const MARKER: &str = "EISENSTEIN-FORMAT";
const MARKER_PREFIX: &str = "eisenstein store format ";
const COVERAGE: &str = "COVERAGE";
/// Followed by a generation number. The highest is the live database.
const DATABASE_PREFIX: &str = "rocksdb-";

pub(crate) const MARKER_DAMAGE: &str = "its file EISENSTEIN-FORMAT is missing or unreadable";

/// What a folder that we may use holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Contents {
    /// Nothing of anyone's, or a store whose creation was cut short.
    Vacant,
    Store,
    StoreWithDamagedMarker,
}

#[derive(Clone, Debug)]
pub(crate) struct Folder(PathBuf);

impl Folder {
    pub fn new(path: &Path) -> Self {
        Self(path.into())
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    /// Fails if the folder holds something else, or a newer format.
    pub fn state(&self) -> Result<Contents> {
        let path = self.0.clone();
        let names = self.names()?;
        if names.iter().all(|name| is_litter(name)) {
            return Ok(Contents::Vacant);
        }
        if !names.iter().any(|name| name == MARKER) {
            if self.has_lost_its_marker() {
                return Ok(Contents::StoreWithDamagedMarker);
            }
            return Err(StoreError::NotAStore { path }.into());
        }
        let begun = |name: &OsString| name == COVERAGE || generation(name).is_some();
        match self.format().map_err(|e| StoreError::read(&path, e))? {
            Some(found) if found > FORMAT => Err(StoreError::NewerFormat { path, found }.into()),
            _ if !names.iter().any(begun) => Ok(Contents::Vacant),
            Some(1..=FORMAT) => Ok(Contents::Store),
            _ => Ok(Contents::StoreWithDamagedMarker),
        }
    }

    /// The state, which is not vacant.
    pub fn require_store(&self) -> Result<Contents> {
        match self.state()? {
            Contents::Vacant => Err(StoreError::Missing {
                path: self.0.clone(),
            }
            .into()),
            state => Ok(state),
        }
    }

    /// Whether there is a store, which must have a sound marker.
    pub fn has_store(&self) -> Result<bool> {
        match self.state()? {
            Contents::StoreWithDamagedMarker => {
                Err(StoreError::damaged(&self.0, None, MARKER_DAMAGE))
            }
            state => Ok(state == Contents::Store),
        }
    }

    fn has_lost_its_marker(&self) -> bool {
        /// Room for a million separate ranges. A larger file is someone else's, and is not read.
        const LONGEST: u64 = 64 << 20;
        let file = fs::metadata(self.0.join(COVERAGE)).ok();
        if (file.as_ref()).is_some_and(|file| !file.is_file() || file.len() > LONGEST) {
            return false;
        }
        let is_newer = |format: Option<u64>| format.is_some_and(|format| format > FORMAT);
        matches!(self.coverage(), Ok(Some(_)))
            || !self.number_in(COVERAGE, "format ").is_ok_and(is_newer)
                && (self.database()).is_ok_and(|path| Database::has_our_columns(&path))
    }

    pub fn format(&self) -> io::Result<Option<u64>> {
        self.number_in(MARKER, MARKER_PREFIX)
    }

    /// The number that follows `prefix` in the first line of a file.
    fn number_in(&self, name: &str, prefix: &str) -> io::Result<Option<u64>> {
        let mut bytes = Vec::new();
        (File::open(self.0.join(name))?.take(100)).read_to_end(&mut bytes)?;
        let text = String::from_utf8_lossy(&bytes);
        let number = (text.lines().next()).and_then(|line| line.strip_prefix(prefix));
        Ok(number.and_then(|number| number.parse().ok()))
    }

    /// Whether the marker names an older format than `COVERAGE` does, which no writer ever leaves.
    pub fn understates_format(&self) -> bool {
        let seems_to = || {
            let needed = self.coverage().ok().flatten().map(|noted| noted.format());
            (self.format().ok().flatten()).is_some_and(|named| Some(named) < needed)
        };
        // A writer may change both files between two reads.
        seems_to() && seems_to()
    }

    pub fn names(&self) -> Result<Vec<OsString>> {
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

    pub fn last_generation(&self) -> Result<Option<u32>> {
        Ok(self.names()?.iter().filter_map(generation).max())
    }

    pub fn generation_path(&self, generation: u64) -> PathBuf {
        self.0.join(format!("{DATABASE_PREFIX}{generation}"))
    }

    /// The folder of the live database.
    pub fn database(&self) -> Result<PathBuf> {
        let missing = || StoreError::damaged(&self.0, None, "its RocksDB folder is missing");
        Ok(self.generation_path(self.last_generation()?.ok_or_else(missing)?.into()))
    }

    pub fn fingerprint(&self) -> Fingerprint {
        files::fingerprint(&self.database().unwrap_or_default())
    }

    /// What the store is known to have held. RocksDB takes a damaged tail of its logs for an
    /// interrupted write and drops it silently, and so it does with its manifest. This file is how
    /// we notice. `None` if it is missing.
    pub fn coverage(&self) -> Result<Option<Coverage>> {
        let damaged = || StoreError::damaged(&self.0, None, "its file COVERAGE fails its checksum");
        match fs::read(self.0.join(COVERAGE)) {
            Ok(bytes) => Coverage::from_text(&bytes).map(Some).ok_or_else(damaged),
            Err(e) if e.kind() == ErrorKind::NotFound => Ok(None),
            Err(e) => Err(StoreError::read(&self.0, e)),
        }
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

impl Tenure {
    /// Only for blocks that have been synced.
    pub fn note_coverage(&self, coverage: &Coverage) -> Result<()> {
        let (store, draft) = (self.folder.path(), self.draft());
        let failed = |cause| StoreError::write(store, cause);
        files::write_and_sync(&draft, coverage.to_text().as_bytes()).map_err(failed)?;
        self.confirm()
            .inspect_err(|_| _ = fs::remove_file(&draft))?;
        fs::rename(&draft, store.join(COVERAGE)).map_err(failed)
    }

    /// Makes the marker name `format`, but none older than that of `COVERAGE`, which a kill may have left
    /// behind the database.
    pub fn note_format(&self, mut format: u64) -> Result<()> {
        let store = self.folder.path();
        // Each batch without bits names the newest format, and need not read the file.
        if format < FORMAT
            && let Ok(Some(noted)) = StoreError::tolerate_damage(self.folder.coverage())?
        {
            format = format.max(noted.format());
        }
        if (self.folder.format()).is_ok_and(|named| named == Some(format)) {
            return Ok(());
        }
        self.confirm()?;
        let text = format!("{MARKER_PREFIX}{format}\n");
        // Written over in place, so that no reader finds it empty.
        let file = File::options()
            .create(true)
            .write(true)
            .truncate(false)
            .open(store.join(MARKER));
        let written = file.and_then(|mut file| {
            file.write_all(text.as_bytes())?;
            file.set_len(text.len() as u64)?;
            file.sync_all()
        });
        written.map_err(|e| StoreError::write(store, e))
    }
}

pub(crate) fn generation(name: &OsString) -> Option<u32> {
    name.to_str()?.strip_prefix(DATABASE_PREFIX)?.parse().ok()
}
