//! Keeping a second writer out where locks hold only within one node.
//!
//! The writer makes a file `OWNER-N` that names it, and changes that file every second. Making a file
//! that must not yet exist is atomic on every file system. No two clocks are compared: a record is stale
//! if its process is known to be gone, or if it does not change while the newcomer watches.

use std::{
    fs::{self, File},
    io::{self, ErrorKind, Read},
    os::{
        fd::{AsRawFd, RawFd},
        unix::fs::{FileExt, MetadataExt},
    },
    path::{Path, PathBuf},
    process,
    str::FromStr,
    thread,
    time::{Duration, Instant},
};

use super::{
    files::unless_missing,
    folder::Folder,
    ticker::{TICK, Ticker},
};
use crate::{Error, Result, store::StoreError};

const PREFIX: &str = "OWNER-";

/// How long a record may stand still before its writer counts as dead. A longer lease delays a resume on
/// another node. A shorter one lets a second writer oust one that a slow disk holds up.
const LEASE: Duration = TICK.saturating_mul(10);

/// The text of an `OWNER-N` file: lines of a name and a value.
#[derive(Clone, PartialEq, Eq)]
struct OwnerRecord(String);

impl OwnerRecord {
    fn of_this_process(lock: &File) -> Self {
        Self(format!(
            "host {}\nprocess {}\nlease {}\nsystem {}\ndescriptor {}\ntoken {:016x}\n",
            host_name(),
            process::id(),
            LEASE.as_secs(),
            system().unwrap_or_default(),
            lock.as_raw_fd(),
            fastrand::u64(..),
        ))
    }

    /// `None` if it has gone. Opening the file makes NFS ask the server for its latest state.
    fn read(path: &Path) -> io::Result<Option<Self>> {
        let bytes = unless_missing(fs::read(path))?;
        Ok(bytes.map(|bytes| Self(String::from_utf8_lossy(&bytes).into())))
    }

    fn field(&self, name: &str) -> Option<&str> {
        let mut lines = self.0.split_inclusive('\n');
        lines.find_map(|line| {
            line.strip_prefix(name)?
                .strip_prefix(' ')?
                .strip_suffix('\n')
        })
    }

    fn number<T: FromStr>(&self, name: &str) -> Option<T> {
        self.field(name)?.parse().ok()
    }

    /// Whether its writer still has this very `lock` file open, if the system can tell. That is not so
    /// in a copy of the store, nor for a later process with the same number.
    fn is_alive(&self, lock: &File) -> Option<bool> {
        if self.field("host")? != host_name() || self.field("system")? != system()? {
            return None;
        }
        let (process, descriptor): (u32, RawFd) =
            (self.number("process")?, self.number("descriptor")?);
        if (process, descriptor) == (process::id(), lock.as_raw_fd()) {
            return Some(false);
        }
        let folder = PathBuf::from(format!("/proc/{process}/fd"));
        if let Some(theirs) =
            unless_missing(fs::metadata(folder.join(descriptor.to_string()))).ok()?
        {
            let ours = lock.metadata().ok()?;
            return Some((theirs.dev(), theirs.ino()) == (ours.dev(), ours.ino()));
        }
        // SAFETY: signal 0 is never sent. The call only looks for the process.
        let is_gone = unsafe { libc::kill(process as libc::pid_t, 0) } != 0
            && io::Error::last_os_error().raw_os_error() == Some(libc::ESRCH);
        // `/proc` may hide other users' processes.
        (is_gone || folder.exists()).then_some(false)
    }
}

/// This writer's record in a store's folder.
#[derive(Clone)]
pub(crate) struct Tenure {
    pub folder: Folder,
    number: u64,
    record: OwnerRecord,
}

impl Tenure {
    /// Claims `folder`, whose `lock` file stays open, unless its owner is at work. If an earlier owner
    /// may only be asleep, `fence` must put the database out of its reach. The claim lasts as long as
    /// the heartbeat that comes with it.
    pub fn take(
        folder: &Folder,
        lock: &File,
        fence: impl FnOnce(&Self) -> Result<()>,
    ) -> Result<(Self, Ticker)> {
        let (store, earlier) = (folder.path(), records(folder)?);
        let mut may_wake = false;
        for (number, record) in &earlier {
            may_wake |= outlast(store, lock, *number, record)?;
        }
        let tenure = Self {
            folder: folder.clone(),
            number: earlier.last().map_or(1, |last| last.0 + 1),
            record: OwnerRecord::of_this_process(lock),
        };
        let file = File::create_new(tenure.path()).map_err(|cause| match cause.kind() {
            ErrorKind::AlreadyExists => in_use(store),
            _ => StoreError::write(store, cause),
        })?;
        let written = file.write_all_at(tenure.record.0.as_bytes(), 0);
        drop(file);
        // Started first, since a slow disk may hold up what follows for longer than the lease.
        let heartbeat = (written.map_err(|cause| StoreError::write(store, cause)))
            .and_then(|()| tenure.keep_alive())
            .inspect_err(|_| _ = fs::remove_file(tenure.path()))?;
        let is_new = |other: &(u64, _)| other.0 != tenure.number && !earlier.contains(other);
        if records(folder)?.iter().any(is_new) {
            return Err(in_use(store));
        }
        if may_wake {
            fence(&tenure).or_else(|error| tenure.confirm().and(Err(error)))?;
        }
        tenure.remove_earlier()?;
        Ok((tenure, heartbeat))
    }

    fn path(&self) -> PathBuf {
        record_path(self.folder.path(), self.number)
    }

    /// Where a small file is written before it takes its name. The next owner deletes it, so that a
    /// writer which has lost the store cannot finish that.
    pub fn draft(&self) -> PathBuf {
        (self.path()).with_extension(self.record.field("token").unwrap_or_default())
    }

    fn remove_earlier(&self) -> Result<()> {
        for name in self.folder.names()? {
            let stem = Path::new(&name).file_stem().and_then(|stem| stem.to_str());
            if stem
                .and_then(number_in)
                .is_some_and(|number| number <= self.number)
                && Some(&*name) != self.path().file_name()
            {
                // One that stays costs the next writer a wait at most.
                let _ = fs::remove_file(self.folder.path().join(name));
            }
        }
        Ok(())
    }

    fn is_own(&self, record: &OwnerRecord) -> bool {
        record.field("token") == self.record.field("token")
    }

    /// Fails if another writer has taken the store. It comes before each step that could harm that one.
    pub fn confirm(&self) -> Result<()> {
        match records(&self.folder)?.last() {
            Some((_, latest)) if self.is_own(latest) => Ok(()),
            _ => Err(ousted(self.folder.path())),
        }
    }

    /// Changes the record at each tick, and deletes it at the end.
    fn keep_alive(&self) -> Result<Ticker> {
        let (tenure, mut beats) = (self.clone(), 0_u64);
        Ticker::start("store-owner", self.folder.path(), move |is_last| {
            beats += 1;
            // A beat that fails can only cost the store, which `confirm` notices.
            let _ = tenure.beat(beats, is_last);
            Ok(())
        })
    }

    fn beat(&self, count: u64, is_last: bool) -> io::Result<()> {
        // Opened each time, since NFS sends a change to the server when the file is closed.
        let mut file = File::options().read(true).write(true).open(self.path())?;
        let mut text = String::new();
        file.read_to_string(&mut text)?;
        if !self.is_own(&OwnerRecord(text)) {
            Ok(())
        } else if is_last {
            drop(file);
            fs::remove_file(self.path())
        } else {
            file.write_all_at(format!("{}beat {count}\n", self.record.0).as_bytes(), 0)
        }
    }
}

/// Who holds `store`, as in `process 4242 on node17`.
fn holder(store: &Path) -> Option<String> {
    let (_, record) = records(&Folder::new(store)).ok()?.pop()?;
    let (process, host) = record.field("process").zip(record.field("host"))?;
    Some(format!("process {process} on {host}"))
}

pub(crate) fn in_use(store: &Path) -> Error {
    StoreError::in_use(store, holder(store))
}

pub(crate) fn ousted(store: &Path) -> Error {
    let reason = "another writer has taken the store, so this one's latest blocks may be lost";
    StoreError::write(store, reason)
}

/// Waits until a record is known to be stale, and tells whether its writer may yet wake.
fn outlast(store: &Path, lock: &File, number: u64, record: &OwnerRecord) -> Result<bool> {
    match record.is_alive(lock) {
        Some(true) => return Err(in_use(store)),
        Some(false) => return Ok(false),
        None => {}
    }
    let lease = record.number("lease").map_or(LEASE, Duration::from_secs);
    let began = Instant::now();
    while began.elapsed() < lease {
        thread::sleep(TICK / 10);
        let now = OwnerRecord::read(&record_path(store, number));
        match now.map_err(|cause| StoreError::write(store, cause))? {
            None => return Ok(false),
            Some(now) if now != *record => return Err(in_use(store)),
            Some(_) => {}
        }
    }
    Ok(true)
}

/// The records in a folder, by ascending number.
fn records(folder: &Folder) -> Result<Vec<(u64, OwnerRecord)>> {
    let (store, names, mut records) = (folder.path(), folder.names()?, Vec::new());
    for number in names.iter().filter_map(|name| number_in(name.to_str()?)) {
        let record = OwnerRecord::read(&record_path(store, number));
        let record = record.map_err(|cause| StoreError::write(store, cause))?;
        records.extend(record.map(|record| (number, record)));
    }
    records.sort_by_key(|record| record.0);
    Ok(records)
}

fn record_path(store: &Path, number: u64) -> PathBuf {
    store.join(format!("{PREFIX}{number}"))
}

fn number_in(name: &str) -> Option<u64> {
    name.strip_prefix(PREFIX)?
        .parse::<u32>()
        .ok()
        .map(u64::from)
}

fn host_name() -> String {
    let mut name = [0_u8; 256];
    // SAFETY: the call writes at most the bytes that it is told of.
    unsafe { libc::gethostname(name.as_mut_ptr().cast(), name.len()) };
    let name = name.split(|&byte| byte == 0).next();
    String::from_utf8_lossy(name.unwrap_or_default()).into()
}

/// Names the boot and the container within which a process number has a meaning.
fn system() -> Option<String> {
    let boot = fs::read_to_string("/proc/sys/kernel/random/boot_id").ok()?;
    let container = fs::read_link("/proc/self/ns/pid").ok()?;
    Some(format!("{} {}", boot.trim(), container.display()))
}
