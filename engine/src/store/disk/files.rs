//! What can be told from the files of a database without opening it.

use std::{
    fs::{self, File},
    io::{self, ErrorKind, Write},
    os::unix::{ffi::OsStrExt, fs::MetadataExt},
    path::{Path, PathBuf},
};

use xxhash_rust::xxh3::xxh3_64;

/// An empty file, present from when a writer may put blocks in the log until it has moved them out.
const UNCLOSED: &str = "UNCLOSED";

const DRAFT: &str = "draft";

/// The manifest's name and size. A writer deletes a file only after these have changed.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Stamp(pub PathBuf, pub u64);

impl Stamp {
    pub fn of(database: &Path) -> Self {
        let name = fs::read_to_string(database.join("CURRENT")).unwrap_or_default();
        let manifest = database.join(name.trim_end());
        // NFS gives the size of a file that is not opened from a cache, which may be a minute old.
        let file = File::open(&manifest).and_then(|file| file.metadata());
        let file = file.ok().filter(fs::Metadata::is_file);
        Self(manifest, file.map_or(0, |file| file.len()))
    }
}

/// A folder or file that has just gone is no failure, but one that cannot be read must not seem absent.
pub(crate) fn unless_missing<T>(read: io::Result<T>) -> io::Result<Option<T>> {
    match read {
        Err(e) if e.kind() == ErrorKind::NotFound => Ok(None),
        read => read.map(Some),
    }
}

fn with_extension(database: &Path, kinds: &[&str]) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in unless_missing(fs::read_dir(database))?
        .into_iter()
        .flatten()
    {
        let path = entry?.path();
        // On a FAT disk, a Mac leaves a hidden twin beside each file.
        let is_hidden = (path.file_name()).is_some_and(|name| name.as_bytes().starts_with(b"."));
        if !is_hidden && (kinds.iter()).any(|kind| path.extension() == Some(kind.as_ref())) {
            files.push(path);
        }
    }
    Ok(files)
}

pub(crate) fn logs(database: &Path) -> Vec<PathBuf> {
    // RocksDB lists the folder too, and names the cause if that fails.
    with_extension(database, &["log"]).unwrap_or_default()
}

pub(crate) fn tables(database: &Path) -> io::Result<Vec<PathBuf>> {
    with_extension(database, &["sst"])
}

/// The tables and logs that may hold a block.
pub(crate) fn with_blocks(database: &Path) -> io::Result<Vec<(PathBuf, fs::Metadata)>> {
    /// A log this short has only RocksDB's header: a record alone is longer.
    const EMPTY_LOG: u64 = 64;
    let mut files = Vec::new();
    for path in with_extension(database, &["sst", "log"])? {
        let file = unless_missing(fs::metadata(&path))?;
        files.extend(
            file.filter(|file| file.len() > EMPTY_LOG)
                .map(|file| (path, file)),
        );
    }
    Ok(files)
}

/// The bytes of a manifest or a log that come before a record on which RocksDB would loop for ever, if
/// it has one. That is a record of a kind for reused logs, which only damage can put in ours.
pub(crate) fn before_endless_record(file: &Path) -> Option<Vec<u8>> {
    const PAGE: usize = 32 << 10;
    // If it cannot be read, RocksDB names the cause.
    let mut bytes = fs::read(file).ok()?;
    let place = bytes.chunks(PAGE).enumerate().find_map(|(number, page)| {
        let mut place = 0;
        // A checksum, the length, and the kind.
        while let Some(&[.., low, high, kind]) = page.get(place..)?.first_chunk::<7>() {
            if matches!(kind, 5..=8 | 11 | 131) {
                return Some(number * PAGE + place);
            }
            place += 7 + usize::from(u16::from_le_bytes([low, high]));
        }
        None
    })?;
    bytes.truncate(place);
    Some(bytes)
}

pub(crate) fn was_closed(database: &Path) -> bool {
    !database.join(UNCLOSED).exists()
}

pub(crate) fn mark_unclosed(database: &Path) -> io::Result<()> {
    fs::write(database.join(UNCLOSED), "")
}

/// Where a table is written before the database adopts it.
pub(crate) fn draft(database: &Path, name: &str) -> PathBuf {
    database.join(name).with_extension(DRAFT)
}

pub(crate) fn remove_drafts(database: &Path) -> io::Result<()> {
    (with_extension(database, &[DRAFT])?.iter()).try_for_each(fs::remove_file)
}

pub(crate) fn mark_closed(database: &Path) -> io::Result<()> {
    unless_missing(fs::remove_file(database.join(UNCLOSED))).map(drop)
}

/// Whether `file` can have a second name. FAT, exFAT and many FUSE mounts allow none.
pub(crate) fn can_link(file: &Path) -> bool {
    let link = file.with_added_extension(DRAFT);
    (fs::hard_link(file, &link).and_then(|()| fs::remove_file(&link))).is_ok()
}

pub(super) fn write_and_sync(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = File::create(path)?;
    file.write_all(bytes)?;
    file.sync_all()
}

pub(crate) fn sync_folder(path: &Path) -> io::Result<()> {
    File::open(path)?.sync_all()
}

/// Makes a file appear whole or not at all, in a folder that other processes may write to as well.
pub(super) fn write_whole(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let draft = path.with_extension(std::process::id().to_string());
    (path.parent().map_or(Ok(()), fs::create_dir_all))
        .and_then(|()| write_and_sync(&draft, bytes))
        .and_then(|()| fs::rename(&draft, path))
        .inspect_err(|_| _ = fs::remove_file(&draft))
}

/// Deletes a file or a folder. NFS keeps a file that a reader has open, and so its folder, until the
/// reader ends. Those are left for a later call.
pub(crate) fn remove_all(path: &Path) -> io::Result<()> {
    let removed = fs::symlink_metadata(path).and_then(|file| {
        if !file.is_dir() {
            return fs::remove_file(path);
        }
        fs::read_dir(path)?.try_for_each(|entry| remove_all(&entry?.path()))?;
        fs::remove_dir(path)
    });
    removed.or_else(|cause| match cause.kind() {
        ErrorKind::NotFound | ErrorKind::ResourceBusy | ErrorKind::DirectoryNotEmpty => Ok(()),
        _ => Err(cause),
    })
}

/// Changes when a file that holds blocks is made, lost, copied or written to, but not when a writer
/// opens the database and adds nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fingerprint(pub u64);

pub(crate) fn fingerprint(database: &Path) -> Fingerprint {
    let hashes = with_blocks(database)
        .into_iter()
        .flatten()
        .map(|(path, file)| {
            let written = (file.mtime(), file.mtime_nsec());
            let description = (path.file_name(), file.ino(), file.len(), written);
            xxh3_64(format!("{description:?}").as_bytes())
        });
    Fingerprint(hashes.fold(0, u64::wrapping_add))
}
