//! A thread that syncs at intervals, so that the writer never waits for the disk.

use std::{
    sync::{Arc, Mutex, PoisonError},
    thread::{self, JoinHandle},
    time::Duration,
};

use crossbeam::channel::{self, RecvTimeoutError, Sender};

use super::{Coverage, StoreError, database::Database, folder::Folder, limits};
use crate::Result;

/// The most written work that a power loss can cost.
const INTERVAL: Duration = Duration::from_secs(1);

/// Ends, after a last sync, when it is stopped or dropped.
pub(super) struct Syncer(Option<(Sender<()>, JoinHandle<Result<()>>)>);

impl Syncer {
    /// After each sync, the blocks that were `written` before it are noted in the folder.
    pub fn start(
        database: Arc<Database>,
        folder: Folder,
        written: Arc<Mutex<Coverage>>,
    ) -> Result<Self> {
        let (stop, stopped) = channel::bounded(0);
        let noted = folder.coverage()?.unwrap_or_default();
        let store = folder.path().to_owned();
        let thread = thread::Builder::new()
            .name("store-sync".into())
            .spawn(move || {
                let mut synced = Coverage::default();
                loop {
                    let last = stopped.recv_timeout(INTERVAL) != Err(RecvTimeoutError::Timeout);
                    let held = written
                        .lock()
                        .unwrap_or_else(PoisonError::into_inner)
                        .clone();
                    if held != synced {
                        database.sync()?;
                        folder.note_coverage(&noted.union(&held))?;
                        synced = held;
                    }
                    if last {
                        return Ok(());
                    }
                }
            })
            .map_err(|cause| StoreError::write(&store, limits::no_thread(&cause)))?;
        Ok(Self(Some((stop, thread))))
    }

    /// Fails if a sync has failed.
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

impl Drop for Syncer {
    fn drop(&mut self) {
        let _ = self.stop();
    }
}
