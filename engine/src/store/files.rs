//! What can be told from the files of a database without opening it.

use std::{
    fs, io,
    os::unix::fs::MetadataExt,
    path::{Path, PathBuf},
};

use xxhash_rust::xxh3::xxh3_64;

/// An empty file, present from when a writer may put blocks in the log until it has moved them out.
const UNCLOSED: &str = "UNCLOSED";

const DRAFT: &str = "draft";

/// The manifest's name and size. A writer deletes a file only after these have changed.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Stamp(pub PathBuf, pub u64);

impl Stamp {
    pub fn of(database: &Path) -> Self {
        let name = fs::read_to_string(database.join("CURRENT")).unwrap_or_default();
        let manifest = database.join(name.trim_end());
        let file = fs::metadata(&manifest).ok().filter(fs::Metadata::is_file);
        Self(manifest, file.map_or(0, |file| file.len()))
    }
}

fn with_extension(database: &Path, kinds: &[&str]) -> Vec<PathBuf> {
    let entries = fs::read_dir(database).into_iter().flatten().flatten();
    let wanted = entries.map(|entry| entry.file_name()).filter(|name| {
        let extension = Path::new(name).extension();
        extension.is_some_and(|extension| kinds.iter().any(|&kind| extension == kind))
    });
    wanted.map(|name| database.join(name)).collect()
}

pub(super) fn logs(database: &Path) -> Vec<PathBuf> {
    with_extension(database, &["log"])
}

pub(super) fn tables(database: &Path) -> Vec<PathBuf> {
    with_extension(database, &["sst"])
}

/// The tables and logs that may hold a block.
pub(super) fn with_blocks(database: &Path) -> Vec<(PathBuf, fs::Metadata)> {
    /// A log this short has only RocksDB's header: a record alone is longer.
    const EMPTY_LOG: u64 = 64;
    let files = with_extension(database, &["sst", "log"]).into_iter();
    let files = files.filter_map(|path| fs::metadata(&path).ok().map(|file| (path, file)));
    files.filter(|(_, file)| file.len() > EMPTY_LOG).collect()
}

pub(super) fn was_closed(database: &Path) -> bool {
    !database.join(UNCLOSED).exists()
}

pub(super) fn mark_unclosed(database: &Path) -> io::Result<()> {
    fs::write(database.join(UNCLOSED), "")
}

/// Where a table is written before the database adopts it.
pub(super) fn draft(database: &Path, name: &str) -> PathBuf {
    database.join(name).with_extension(DRAFT)
}

pub(super) fn remove_drafts(database: &Path) -> io::Result<()> {
    (with_extension(database, &[DRAFT]).iter()).try_for_each(fs::remove_file)
}

pub(super) fn mark_closed(database: &Path) -> io::Result<()> {
    match fs::remove_file(database.join(UNCLOSED)) {
        Err(e) if e.kind() == io::ErrorKind::NotFound => Ok(()),
        result => result,
    }
}

/// Changes when a file that holds blocks is made, lost, copied or written to, but not when a writer
/// opens the database and adds nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fingerprint(pub u64);

pub(super) fn fingerprint(database: &Path) -> Fingerprint {
    let hashes = with_blocks(database).into_iter().map(|(path, file)| {
        let written = (file.mtime(), file.mtime_nsec());
        let description = (path.file_name(), file.ino(), file.len(), written);
        xxh3_64(format!("{description:?}").as_bytes())
    });
    Fingerprint(hashes.fold(0, u64::wrapping_add))
}
