//! Starting scoped threads. One that the system refuses is always [`Error::NoThread`].

use std::{
    panic,
    thread::{self, Scope, ScopedJoinHandle},
};

use crate::{Error, Result};

/// Starts one of the `wanted` threads of a task.
pub(crate) fn spawn<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    wanted: usize,
    work: impl FnOnce() -> T + Send + 'scope,
) -> Result<ScopedJoinHandle<'scope, T>> {
    let started = thread::Builder::new().spawn_scoped(scope, work);
    started.map_err(|cause| Error::NoThread { wanted, cause })
}

/// Waits for a thread, and passes its panic on.
pub(crate) fn join<T>(thread: ScopedJoinHandle<'_, T>) -> T {
    let outcome = thread.join();
    outcome.unwrap_or_else(|panic| panic::resume_unwind(panic))
}

/// The results of `work(0)` to `work(count - 1)`, each from a thread of its own.
pub(crate) fn each<T: Send>(count: usize, work: impl Fn(usize) -> T + Sync) -> Result<Vec<T>> {
    let work = &work;
    thread::scope(|scope| {
        let started = (0..count).map(|index| spawn(scope, count, move || work(index)));
        let started: Vec<_> = started.collect::<Result<_>>()?;
        Ok(started.into_iter().map(join).collect())
    })
}
