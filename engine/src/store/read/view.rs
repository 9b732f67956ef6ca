//! Opening a database for reading while a writer may be replacing its files.

use std::{
    fs::File,
    path::{Path, PathBuf},
    thread,
    time::Duration,
};

use crate::store::{
    StoreError,
    db::{Access, Database},
    disk::{
        Folder,
        files::{self, Stamp},
    },
};
use crate::{Error, Result};

/// Where a store's database is, and how to open it.
pub(crate) struct Source {
    pub folder: Folder,
    /// A database other than the live one.
    pub substitute: Option<PathBuf>,
    pub access: Access,
}

/// The database as it was at one moment.
pub(crate) struct View {
    pub database: Database,
    pub has_log: bool,
    /// Whether it was opened to see if a failure of an earlier view comes back.
    pub is_second_look: bool,
    /// From just before it was opened.
    stamp: Stamp,
}

impl Source {
    pub fn database(&self) -> Result<PathBuf> {
        self.substitute
            .clone()
            .map_or_else(|| self.folder.database(), Ok)
    }

    fn stamp(&self) -> Stamp {
        Stamp::of(&self.database().unwrap_or_default())
    }

    /// Whether no writer has replaced a file since `view` was taken.
    pub fn is_as_in(&self, view: &View) -> bool {
        view.stamp == self.stamp()
    }

    /// A view with all the blocks that are stored now.
    ///
    /// RocksDB reads the manifest and then the logs, so it misses a log that a writer turns into
    /// table files between the two. Only the logs that exist now matter, and each can go only once.
    /// So a busy writer costs a few more openings at most, however long one takes.
    pub fn view(&self) -> Result<View> {
        self.view_by(|path, has_log| Database::open(self.folder.path(), path, self.access, has_log))
    }

    pub fn view_by(&self, mut open: impl FnMut(&Path, bool) -> Result<Database>) -> Result<View> {
        let mut logs = files::logs(&self.database()?);
        let has_log = !logs.is_empty();
        let mut attempts = Attempts::new(self.folder.path());
        loop {
            let (stamp, logs_before) = (self.stamp(), logs.len());
            let opened = open(&self.database()?, has_log);
            // NFS may go on showing a deleted file until someone opens it.
            logs.retain(|log| File::open(log).is_ok());
            match opened {
                Ok(database) if logs.len() == logs_before => {
                    return Ok(View {
                        database,
                        has_log,
                        is_second_look: false,
                        stamp,
                    });
                }
                Ok(_) => {}
                Err(error) => {
                    attempts.failed(error)?;
                    thread::sleep(Duration::from_millis(5));
                }
            }
        }
    }
}

/// Tells a lasting failure from a file that a writer has just replaced.
pub(crate) struct Attempts<'a> {
    store: &'a Path,
    failures: Vec<String>,
}

impl<'a> Attempts<'a> {
    pub fn new(store: &'a Path) -> Self {
        let failures = Vec::new();
        Self { store, failures }
    }

    /// Passes `error` on unless another attempt may do better.
    pub fn failed(&mut self, error: Error) -> Result<()> {
        /// A replaced file is missing from one view only, so the same failure does not come back.
        const REPEATS: usize = 3;
        const MOST: usize = 100;
        self.failures.push(error.to_string());
        let latest = self.failures.iter().rev().take(REPEATS);
        if latest.filter(|&f| Some(f) == self.failures.last()).count() == REPEATS {
            return Err(error);
        }
        if self.failures.len() == MOST {
            let reason = "a writer keeps changing its files; try again";
            return Err(StoreError::read(self.store, reason));
        }
        Ok(())
    }
}
