//! Small files in which a long task notes how far it has come. Losing one costs only time.
//!
//! A note vouches for what was read earlier. So it belongs to one copy of a store, and is deleted as
//! soon as anything finds that copy damaged.

use std::{
    cell::{Cell, RefCell},
    env,
    ffi::CString,
    fs,
    os::unix::{ffi::OsStrExt, fs::MetadataExt},
    path::{Path, PathBuf},
    time::{Duration, Instant},
};

use bincode::{Decode, Encode};
use xxhash_rust::xxh3::xxh3_64;

use super::{files, folder::MARKER};
use crate::{
    Error,
    store::{StoreError, format::codec},
};

const PREFIX: &str = "PROGRESS-";

/// Longer than a wait in a queue. An older check says too little about the disk as it is now.
const LIFETIME: Duration = Duration::from_secs(14 * 24 * 3600);

/// About the most work that a kill loses.
const SAVE_INTERVAL: Duration = Duration::from_secs(1);

/// Room for millions of findings.
const DECODING_LIMIT: usize = 1 << 30;

/// Where one task's progress is kept.
pub(crate) struct Checkpoint {
    /// Where the notes on this store may be, best first.
    folders: Vec<PathBuf>,
    /// How the name of every note on this copy of the store begins.
    stem: String,
    /// `None` if nothing is to be noted.
    name: Option<String>,
    seal: u64,
    /// The note that this task has read or written. If that goes, it was voided, and stays so.
    note: RefCell<Option<PathBuf>>,
    last_save: Cell<Instant>,
}

impl Checkpoint {
    /// The checkpoint of `task` on a store, which counts only while `premises` stay the same. It is
    /// in the store's folder or, if that is read-only, among the user's own files.
    pub fn new(store: &Path, task: &str, premises: &str) -> Self {
        let hash = |text: String| xxh3_64(text.as_bytes());
        // No tool that copies a file keeps its inode and its time of change.
        let marker = fs::metadata(store.join(MARKER)).ok();
        let marker = marker.map(|file| (file.ino(), file.ctime(), file.ctime_nsec()));
        let copy = hash(format!("{:?} {marker:?}", store.canonicalize().ok()));
        let (stem, version) = (format!("{PREFIX}{copy:016x}"), env!("CARGO_PKG_VERSION"));
        // A note that could not be voided is not read either.
        let inside = is_writable(store).then(|| store.to_owned());
        Self {
            folders: inside.into_iter().chain(user_state()).collect(),
            name: Some(format!("{stem}-{:016x}", hash(format!("{version} {task}")))),
            seal: hash(format!("{stem} {version} {task} {premises}")),
            stem,
            note: RefCell::default(),
            last_save: Cell::new(Instant::now()),
        }
    }

    /// One that keeps nothing, but can still void the notes of other tasks.
    pub fn none(store: &Path) -> Self {
        Self {
            name: None,
            ..Self::new(store, "", "")
        }
    }

    /// A number that differs with the copy, the task and the premises.
    pub fn seal(&self) -> u64 {
        self.seal
    }

    fn places(&self) -> impl Iterator<Item = PathBuf> {
        (self.folders.iter()).filter_map(|folder| Some(folder.join(self.name.as_ref()?)))
    }

    pub fn load<T: Decode<()>>(&self) -> Option<T> {
        let mut fresh = self.places().filter(|path| !has_expired(path));
        fresh.find_map(|path| {
            let bytes = fs::read(&path).ok()?;
            let progress = codec::decode_within::<T, DECODING_LIMIT>(self.seal, &bytes)?;
            self.note.replace(Some(path));
            Some(progress)
        })
    }

    /// Whether enough work has been done since the last save to make another.
    pub fn is_due(&self) -> bool {
        self.last_save.get().elapsed() >= SAVE_INTERVAL
    }

    pub fn was_voided(&self) -> bool {
        (self.note.borrow().as_ref()).is_some_and(|note| !note.exists())
    }

    /// The file that now holds `progress`, if any could be written.
    pub fn save(&self, progress: impl Encode) -> Option<PathBuf> {
        self.last_save.set(Instant::now());
        if self.was_voided() {
            return None;
        }
        let bytes = codec::encode(self.seal, progress);
        let note = self
            .places()
            .find(|path| files::write_whole(path, &bytes).is_ok())?;
        self.note.replace(Some(note.clone()));
        Some(note)
    }

    /// Deletes this checkpoint, and those beside it that were never taken up again.
    pub fn remove(&self) {
        if let Some(own) = &self.name {
            self.note.take();
            self.delete(|name, path| name == own || has_expired(path));
        }
    }

    /// Deletes the notes of every other task on this store.
    pub fn void_others(&self) {
        self.delete(|name, _| name.starts_with(&self.stem) && Some(name) != self.name.as_deref());
    }

    fn delete(&self, is_doomed: impl Fn(&str, &Path) -> bool) {
        for entry in self
            .folders
            .iter()
            .flat_map(fs::read_dir)
            .flatten()
            .flatten()
        {
            let name = entry.file_name().to_string_lossy().into_owned();
            if name.starts_with(PREFIX) && is_doomed(&name, &entry.path()) {
                let _ = fs::remove_file(entry.path());
            }
        }
    }
}

/// Voids every note on a store, if `error` shows it to be damaged.
pub(crate) fn void_if_damage(store: &Path, error: &Error) {
    if matches!(error, Error::Store(StoreError::Damaged { .. })) {
        Checkpoint::none(store).void_others();
    }
}

pub(super) fn is_writable(folder: &Path) -> bool {
    // SAFETY: `access` only reads the string, which ends in a zero.
    let allows = |name: CString| unsafe { libc::access(name.as_ptr(), libc::W_OK) } == 0;
    // Root may write to a folder whose owner has made it read-only.
    fs::metadata(folder).is_ok_and(|folder| !folder.permissions().readonly())
        && CString::new(folder.as_os_str().as_bytes()).is_ok_and(allows)
}

fn has_expired(path: &Path) -> bool {
    let written = fs::metadata(path).and_then(|file| file.modified());
    written.is_ok_and(|time| time.elapsed().is_ok_and(|age| age > LIFETIME))
}

/// Our folder under the XDG base directory for state.
pub(super) fn user_state() -> Option<PathBuf> {
    let folder = |name| {
        env::var_os(name)
            .map(PathBuf::from)
            .filter(|path| path.is_absolute())
    };
    let state = folder("XDG_STATE_HOME").or_else(|| Some(folder("HOME")?.join(".local/state")));
    Some(state?.join("eisenstein"))
}

#[cfg(test)]
mod tests {
    use std::time::SystemTime;

    use super::*;

    #[test]
    fn a_checkpoint_counts_only_for_its_task_and_premises_and_while_it_is_fresh() {
        let store = tempfile::tempdir().unwrap();
        let load = |task, premises| Checkpoint::new(store.path(), task, premises).load::<u64>();
        let checkpoint = Checkpoint::new(store.path(), "a", "x");
        let path = checkpoint.save(7_u64).unwrap();
        assert_eq!(
            [load("a", "x"), load("b", "x"), load("a", "y")],
            [Some(7), None, None]
        );

        let hour = Duration::from_secs(3600);
        let file = fs::File::open(&path).unwrap();
        for (age, loaded) in [(LIFETIME - hour, Some(7)), (LIFETIME + hour, None)] {
            file.set_modified(SystemTime::now() - age).unwrap();
            assert_eq!(load("a", "x"), loaded);
            Checkpoint::new(store.path(), "b", "x").remove();
            assert_eq!(path.exists(), loaded.is_some());
        }
    }

    #[test]
    fn a_task_whose_note_was_voided_does_not_write_it_again() {
        let store = tempfile::tempdir().unwrap();
        let [running, finder] = ["a", "b"].map(|task| Checkpoint::new(store.path(), task, ""));
        assert!(running.save(1_u64).is_some() && finder.save(2_u64).is_some());
        finder.void_others();
        assert_eq!(running.save(3_u64), None);
        assert_eq!([running.load(), finder.load()], [None, Some(2_u64)]);
    }
}
