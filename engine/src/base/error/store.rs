//! Why a store could not be used.

use std::{
    collections::BTreeMap,
    ffi::OsStr,
    path::{Path, PathBuf},
    sync::Mutex,
};

use crate::{Error, Range, base::threads::locked};

/// Who held each store when it was last found in use. The released variant has no room for that.
static HOLDERS: Mutex<BTreeMap<PathBuf, String>> = Mutex::new(BTreeMap::new());

const UNKNOWN_HOLDER: &str = "another process or thread";

/// Why a store could not be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum StoreError {
    #[error("there is no store at {path}")]
    Missing { path: PathBuf },
    #[error(
        "{path} is not a store{}, and was left as it is; name a store, or a new or empty folder",
        first_stranger(path).map_or(String::new(), |name| format!(" (it holds {name})"))
    )]
    NotAStore { path: PathBuf },
    #[error(
        "the store {path} has format {found}, which is too new for this release; install \
         a newer eisenstein"
    )]
    NewerFormat { path: PathBuf, found: u64 },
    #[error(
        "the store {path} is in use: {} is writing to it",
        locked(&HOLDERS).get(path).map_or(UNKNOWN_HOLDER, String::as_str)
    )]
    InUse { path: PathBuf },
    #[error(
        "the store {path} is damaged{}: {reason}",
        range.map_or(String::new(), |range| format!(" in {range}"))
    )]
    Damaged {
        path: PathBuf,
        range: Option<Range>,
        reason: String,
    },
    #[error("the store {path} does not hold all of {range}")]
    NotStored { path: PathBuf, range: Range },
    #[error("the results for {range} disagree with those in the store {path}")]
    Contradicted { path: PathBuf, range: Range },
    #[error("nothing was merged, because the stores disagree:\n{}", details.join("\n"))]
    Disagreement { details: Vec<String> },
    #[error("could not read the store {path}: {reason}")]
    Read { path: PathBuf, reason: String },
    #[error("could not write to the store {path}: {reason}")]
    Write { path: PathBuf, reason: String },
}

/// What disks, file managers and git put in a folder that is otherwise empty.
pub(crate) fn is_litter(name: &OsStr) -> bool {
    const LITTER: &str =
        "lost+found .DS_Store .gitkeep .keep .gitignore .ipynb_checkpoints Thumbs.db desktop.ini";
    LITTER.split(' ').any(|litter| name == litter) || name.as_encoded_bytes().starts_with(b"._")
}

fn first_stranger(folder: &Path) -> Option<String> {
    let names = folder
        .read_dir()
        .ok()?
        .flatten()
        .map(|entry| entry.file_name());
    Some(
        names
            .filter(|name| !is_litter(name))
            .min()?
            .display()
            .to_string(),
    )
}

impl StoreError {
    /// Whether a write failed for a cause that may pass, or that its message says how to remove.
    pub(crate) fn may_pass(&self) -> bool {
        matches!(self, Self::Write { reason, .. } if !LASTING.iter().any(|cause| reason.contains(cause)))
    }

    pub(crate) fn in_use(path: &Path, holder: Option<String>) -> Error {
        locked(&HOLDERS).insert(path.into(), holder.unwrap_or(UNKNOWN_HOLDER.into()));
        Error::Store(Self::InUse { path: path.into() })
    }

    pub(crate) fn damaged(path: &Path, range: Option<Range>, reason: impl ToString) -> Error {
        Error::Store(Self::Damaged {
            path: path.into(),
            range,
            reason: reason.to_string(),
        })
    }

    pub(crate) fn read(path: &Path, reason: impl ToString) -> Error {
        Error::Store(Self::Read {
            path: path.into(),
            reason: with_remedy(reason.to_string()),
        })
    }

    pub(crate) fn write(path: &Path, reason: impl ToString) -> Error {
        Error::Store(Self::Write {
            path: path.into(),
            reason: with_remedy(reason.to_string()),
        })
    }

    /// Sets damage apart, as the inner error, from failures that say nothing of the stored data.
    pub(crate) fn tolerate_damage<T>(result: Result<T, Error>) -> Result<Result<T, String>, Error> {
        match result {
            Err(Error::Store(Self::Damaged { reason, .. })) => Ok(Err(reason)),
            other => other.map(Ok),
        }
    }
}

/// The causes that lie in the path or its permissions, so that no repeat can cure them.
const LASTING: [&str; 11] = [
    "Permission denied",
    "Operation not permitted",
    "Read-only file system",
    "not supported",
    "not implemented",
    "Invalid argument",
    "No such file",
    "Not a directory",
    "Is a directory",
    "File name too long",
    "which does not exist",
];

/// Adds the remedy where the cause is a limit. RocksDB gives the system's errors only as text.
fn with_remedy(reason: String) -> String {
    const REMEDIES: [(&str, &str); 6] = [
        (
            "Input/output error",
            "try again. If that file stays unreadable, put a copy of its readable parts in its \
             place (`dd conv=noerror,sync`), and repair the store",
        ),
        ("Too many open files", "raise `ulimit -n`"),
        ("File too large", "raise `ulimit -f`"),
        ("No space left", "make room on that disk"),
        (
            "quota exceeded",
            "delete other files, or have the quota raised",
        ),
        (
            "Cannot allocate memory",
            "raise `ulimit -v`, or the job's memory",
        ),
    ];
    match REMEDIES.iter().find(|(cause, _)| reason.contains(cause)) {
        Some((_, remedy)) => format!("{reason}; {remedy}"),
        None => reason,
    }
}
