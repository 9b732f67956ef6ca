//! Small files in which a long check notes how far it has come. Losing one costs only time.

use std::{
    env, fs,
    path::{Path, PathBuf},
    process,
    time::Duration,
};

use bincode::{Decode, Encode};
use xxhash_rust::xxh3::xxh3_64;

use super::codec;

const PREFIX: &str = "PROGRESS-";

/// Longer than a wait in a queue. An older check says too little about the disk as it is now.
const LIFETIME: Duration = Duration::from_secs(14 * 24 * 3600);

/// Room for millions of findings.
const DECODING_LIMIT: usize = 1 << 30;

/// Where one task's progress is kept. The default keeps nothing.
#[derive(Default)]
pub(crate) struct Checkpoint {
    /// The files to try, best first.
    places: Vec<PathBuf>,
    seal: u64,
}

impl Checkpoint {
    /// The checkpoint of `task` on a store, which counts only while `premises` stay the same. It is
    /// in the store's folder or, if that is read-only, among the user's own files.
    pub fn new(store: &Path, task: &str, premises: &str) -> Self {
        let task = format!("{} {task}", env!("CARGO_PKG_VERSION"));
        let name = |text: &str| format!("{PREFIX}{:016x}", xxh3_64(text.as_bytes()));
        // Root could write all the same.
        let writable = fs::metadata(store).is_ok_and(|folder| !folder.permissions().readonly());
        let inside = writable.then(|| store.join(name(&task)));
        let outside = user_state().zip(store.canonicalize().ok());
        let outside =
            outside.map(|(state, store)| state.join(name(&format!("{task} {}", store.display()))));
        Self {
            places: inside.into_iter().chain(outside).collect(),
            seal: xxh3_64(format!("{task} {premises}").as_bytes()),
        }
    }

    /// A number that differs with the task and the premises.
    pub fn seal(&self) -> u64 {
        self.seal
    }

    pub fn load<T: Decode<()>>(&self) -> Option<T> {
        let mut fresh = self.places.iter().filter(|path| !has_expired(path));
        fresh.find_map(|path| {
            codec::decode_within::<T, DECODING_LIMIT>(self.seal, &fs::read(path).ok()?)
        })
    }

    /// The file that now holds `progress`, if any could be written.
    pub fn save(&self, progress: impl Encode) -> Option<&Path> {
        let bytes = codec::encode(self.seal, progress);
        let write = |path: &&Path| {
            let draft = path.with_extension(process::id().to_string());
            let written = (path.parent().map_or(Ok(()), fs::create_dir_all))
                .and_then(|()| fs::write(&draft, &bytes))
                .and_then(|()| fs::rename(&draft, path));
            written.inspect_err(|_| _ = fs::remove_file(&draft)).is_ok()
        };
        self.places.iter().map(PathBuf::as_path).find(write)
    }

    /// Deletes this checkpoint, and those beside it that were never taken up again.
    pub fn remove(&self) {
        for path in &self.places {
            let _ = fs::remove_file(path);
            let beside = path.parent().into_iter().flat_map(fs::read_dir);
            for entry in beside.flatten().flatten() {
                let ours = entry.file_name().to_string_lossy().starts_with(PREFIX);
                if ours && has_expired(&entry.path()) {
                    let _ = fs::remove_file(entry.path());
                }
            }
        }
    }
}

fn has_expired(path: &Path) -> bool {
    let written = fs::metadata(path).and_then(|file| file.modified());
    written.is_ok_and(|time| time.elapsed().is_ok_and(|age| age > LIFETIME))
}

/// Our folder under the XDG base directory for state.
fn user_state() -> Option<PathBuf> {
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
        let file = fs::File::open(path).unwrap();
        for (age, loaded) in [(LIFETIME - hour, Some(7)), (LIFETIME + hour, None)] {
            file.set_modified(SystemTime::now() - age).unwrap();
            assert_eq!(load("a", "x"), loaded);
            Checkpoint::new(store.path(), "b", "x").remove();
            assert_eq!(path.exists(), loaded.is_some());
        }
    }
}
