//! RocksDB: its settings, its errors, and reads and writes by integer key.

use std::{
    ops,
    path::{Path, PathBuf},
};

use rocksdb::{
    Cache, ColumnFamily, DB, ErrorKind, FlushOptions, ReadOptions, WaitForCompactOptions,
    WriteBatch, WriteOptions,
};

use super::{
    StoreError, limits,
    settings::{Access, Column, database_options},
};
use crate::{Error, Range, Result};

/// When a write becomes safe.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Logging {
    /// It survives the process at once, and a power loss after the next sync.
    Logged,
    /// It survives both once it is in a table file. That suits copies, which cost little to make
    /// again: each byte is written once, and readers have no log to replay.
    Unlogged,
}

/// An open database.
pub(super) struct Database {
    db: DB,
    /// The store's folder, for messages.
    store: PathBuf,
}

impl Database {
    pub fn open(store: &Path, path: &Path, access: Access, has_log: bool) -> Result<Self> {
        limits::check_room(store, access)?;
        let cache = Cache::new_lru_cache(4 << 20);
        let columns = Column::ALL.map(|column| (column.name(), column.options(&cache)));
        let options = database_options(access, has_log);
        let opened = match access {
            Access::Read | Access::ReadDamaged => {
                DB::open_cf_with_opts_for_read_only(&options, path, columns, false)
                    .map_err(|e| failure(store, None, &e, StoreError::read))
            }
            Access::Write | Access::Create => DB::open_cf_with_opts(&options, path, columns)
                .map_err(|e| failure(store, None, &e, StoreError::write)),
        };
        Ok(Self {
            db: opened?,
            store: store.into(),
        })
    }

    /// Makes a database of the table and log files in `path`, which need no manifest.
    pub fn reassemble(store: &Path, path: &Path) -> Result<()> {
        limits::check_room(store, Access::Write)?;
        let mut options = database_options(Access::ReadDamaged, false);
        options.create_missing_column_families(true);
        options.set_disable_auto_compactions(true);
        let columns = Column::ALL.map(|column| (column.name(), options.clone()));
        DB::repair(&options, path)
            .and_then(|()| DB::open_cf_with_opts(&options, path, columns))
            .map(drop)
            .map_err(|e| failure(store, None, &e, StoreError::write))
    }

    pub fn path(&self) -> &Path {
        self.db.path()
    }

    pub fn store(&self) -> &Path {
        &self.store
    }

    pub fn damaged(&self, range: Range, reason: &str) -> Error {
        StoreError::damaged(&self.store, Some(range), reason)
    }

    fn handle(&self, column: Column) -> &ColumnFamily {
        self.db
            .cf_handle(column.name())
            .expect("every column was opened")
    }

    /// The value of `key`, which concerns `range`.
    pub fn get(&self, column: Column, key: u64, range: Range) -> Result<Option<Vec<u8>>> {
        self.db
            .get_cf(self.handle(column), key.to_be_bytes())
            .map_err(|e| failure(&self.store, Some(range), &e, StoreError::read))
    }

    /// Visits the entries with these keys, which concern `range`, in ascending order.
    pub fn scan(
        &self,
        column: Column,
        keys: ops::Range<u64>,
        range: Range,
        mut visit: impl FnMut(u64, &[u8]) -> Result<()>,
    ) -> Result<()> {
        let mut options = ReadOptions::default();
        options.set_iterate_upper_bound(keys.end.to_be_bytes());
        let mut entries = self.db.raw_iterator_cf_opt(self.handle(column), options);
        entries.seek(keys.start.to_be_bytes());
        while let Some((key, value)) = entries.item() {
            let key = key
                .try_into()
                .map_err(|_| self.damaged(range, "a key is malformed"))?;
            visit(u64::from_be_bytes(key), value)?;
            entries.next();
        }
        entries
            .status()
            .map_err(|e| failure(&self.store, Some(range), &e, StoreError::read))
    }

    /// Writes all the entries or none.
    pub fn write(&self, entries: &[(Column, u64, Vec<u8>)], logging: Logging) -> Result<()> {
        let mut batch = WriteBatch::default();
        for (column, key, value) in entries {
            batch.put_cf(self.handle(*column), key.to_be_bytes(), value);
        }
        let mut options = WriteOptions::default();
        options.disable_wal(logging == Logging::Unlogged);
        self.written(self.db.write_opt(batch, &options))
    }

    /// Makes all that was written survive a power loss.
    pub fn sync(&self, logging: Logging) -> Result<()> {
        match logging {
            Logging::Logged => self.written(self.db.flush_wal(true)),
            Logging::Unlogged => self.flush(),
        }
    }

    fn flush(&self) -> Result<()> {
        let handles = Column::ALL.map(|column| self.handle(column));
        self.written(self.db.flush_cfs_opt(&handles, &FlushOptions::default()))
    }

    /// Empties the log into table files, so that readers have nothing to replay.
    pub fn settle(&self) -> Result<()> {
        const PATIENCE_MICROSECONDS: u64 = 2_000_000;
        self.flush()?;
        // Closing cancels compactions, so a series of short runs would otherwise never finish one.
        let mut wait = WaitForCompactOptions::default();
        wait.set_timeout(PATIENCE_MICROSECONDS);
        match self.db.wait_for_compact(&wait) {
            Err(e) if e.kind() == ErrorKind::TimedOut => Ok(()),
            result => self.written(result),
        }
    }

    fn written(&self, result: Result<(), rocksdb::Error>) -> Result<()> {
        result.map_err(|e| failure(&self.store, None, &e, StoreError::write))
    }
}

/// Tells damage from trouble with the machine, such as a permission or a full disk. A repair
/// discards what is damaged, so it must never take the one for the other.
fn failure(
    store: &Path,
    range: Option<Range>,
    error: &rocksdb::Error,
    trouble: fn(&Path, String) -> Error,
) -> Error {
    let message = error.to_string();
    let lost = ["No such file", "Input/output error"]
        .iter()
        .any(|sign| message.contains(sign));
    // RocksDB wraps some IO errors in a corruption error.
    if message.contains("IO error") && !lost {
        return trouble(store, message);
    }
    StoreError::damaged(store, range, format!("RocksDB reports \"{message}\""))
}
