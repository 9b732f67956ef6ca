//! A thread that does a chore at intervals, so that the writer never waits for it.

use std::{
    path::Path,
    thread::{self, JoinHandle},
    time::Duration,
};

use crossbeam::channel::{self, RecvTimeoutError, Sender};

use crate::{
    Result,
    store::{StoreError, db::limits},
};

/// The time between syncs, and so the most written work that a power loss can cost.
pub(crate) const TICK: Duration = Duration::from_secs(1);

/// Ends, after doing the chore a last time, when it is stopped or dropped.
pub(crate) struct Ticker(Option<(Sender<()>, JoinHandle<Result<()>>)>);

impl Ticker {
    /// The `chore` is told whether this is the last time. A failure ends the thread.
    pub fn start(
        name: &str,
        store: &Path,
        mut chore: impl FnMut(bool) -> Result<()> + Send + 'static,
    ) -> Result<Self> {
        let (stop, stopped) = channel::bounded(0);
        let thread = thread::Builder::new().name(name.into()).spawn(move || {
            while stopped.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                chore(false)?;
            }
            chore(true)
        });
        let thread = thread.map_err(|cause| StoreError::write(store, limits::no_thread(&cause)))?;
        Ok(Self(Some((stop, thread))))
    }

    /// Fails if the chore has failed.
    pub fn check(&mut self) -> Result<()> {
        match &self.0 {
            Some((_, thread)) if thread.is_finished() => self.stop(),
            _ => Ok(()),
        }
    }

    pub fn stop(&mut self) -> Result<()> {
        let Some((stop, thread)) = self.0.take() else {
            return Ok(());
        };
        drop(stop);
        thread
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

impl Drop for Ticker {
    fn drop(&mut self) {
        let _ = self.stop();
    }
}
