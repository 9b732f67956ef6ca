//! Keeping RocksDB within the limits of the process. It aborts if it cannot map its memory or start a
//! thread, so both are tried before it is.

use std::{
    io, mem,
    path::Path,
    sync::atomic::{AtomicUsize, Ordering},
    thread,
};

use crossbeam::channel;
use memmap2::MmapMut;

use crate::{Result, store::StoreError};

/// The files that one database may keep open.
pub(super) fn open_files_per_database() -> i32 {
    /// More would only slow the opening. RocksDB allows no fewer than the least.
    const MOST: libc::rlim_t = 64;
    const LEAST: libc::rlim_t = 20;
    /// A merge has two databases open, and a third while it renews its view of a source. The fourth
    /// share is for the files in use beside those.
    const SHARES: libc::rlim_t = 4;
    let mut limit = libc::rlimit {
        rlim_cur: libc::RLIM_INFINITY,
        rlim_max: libc::RLIM_INFINITY,
    };
    // SAFETY: `getrlimit` writes only to the structure that it is given.
    unsafe { libc::getrlimit(libc::RLIMIT_NOFILE, &mut limit) };
    (limit.rlim_cur / SHARES).clamp(LEAST, MOST) as i32
}

/// Fails unless there are the memory and the threads to open a database.
pub(super) fn check_room(store: &Path, to_write: bool) -> Result<()> {
    /// Each set of options maps a default cache of about 8 MB, which is dropped unused.
    const MAPPED: usize = 48 << 20;
    /// RocksDB's threads are shared by all databases, and last as long as the process.
    static STARTED: AtomicUsize = AtomicUsize::new(0);
    // One to flush and one to compact, and for a writer a timer.
    let (threads, failure): (usize, fn(&Path, String) -> _) = match to_write {
        false => (2, StoreError::read),
        true => (3, StoreError::write),
    };
    let _room = MmapMut::map_anon(MAPPED).map_err(|cause| failure(store, cause.to_string()))?;
    if STARTED.load(Ordering::Relaxed) < threads {
        // One more, since the system may count a thread for a moment after it is joined.
        try_threads(threads + 1).map_err(|cause| failure(store, no_thread(&cause)))?;
        STARTED.fetch_max(threads, Ordering::Relaxed);
    }
    Ok(())
}

/// Starts `count` threads at once, with the stacks that C++ gives its own.
fn try_threads(count: usize) -> io::Result<()> {
    let stack = default_stack();
    let (release, released) = channel::bounded::<()>(0);
    let start = |_| {
        let released = released.clone();
        let builder = thread::Builder::new().stack_size(stack);
        builder.spawn(move || _ = released.recv())
    };
    let threads: io::Result<Vec<_>> = (0..count).map(start).collect();
    drop(release);
    threads?.into_iter().for_each(|thread| _ = thread.join());
    Ok(())
}

/// The bytes of stack for a thread that names no size. They follow `ulimit -s`.
fn default_stack() -> usize {
    let mut bytes = 0;
    // SAFETY: the attributes are initialised before they are read, and not used once destroyed. The
    // calls write only to the two variables that they are given.
    unsafe {
        let mut attributes: libc::pthread_attr_t = mem::zeroed();
        libc::pthread_attr_init(&mut attributes);
        libc::pthread_attr_getstacksize(&attributes, &mut bytes);
        libc::pthread_attr_destroy(&mut attributes);
    }
    bytes
}

pub(crate) fn no_thread(cause: &io::Error) -> String {
    format!(
        "a thread could not start ({cause}); raise `ulimit -u` or `ulimit -v`, or lower `ulimit -s`"
    )
}
