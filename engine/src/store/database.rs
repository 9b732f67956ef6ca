//! RocksDB: its settings, its errors, and reads and writes by integer key.

use std::{
    ops,
    path::{Path, PathBuf},
};

use rocksdb::{
    BlockBasedOptions, Cache, ColumnFamily, DB, DBCompactionStyle, ErrorKind, FlushOptions,
    InfoLogger, LogLevel, Options, ReadOptions, WaitForCompactOptions, WriteBatch,
};

use super::StoreError;
use crate::{Error, Range, Result};

/// The column families. Each gets ascending keys in a run, so the files of the two large ones never
/// overlap, and compaction moves them without rewriting them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Column {
    Index,
    Records,
    Verdicts,
    Residues,
}

impl Column {
    const ALL: [Self; 4] = [Self::Index, Self::Records, Self::Verdicts, Self::Residues];

    fn name(self) -> &'static str {
        match self {
            Self::Index => "default",
            Self::Records => "records",
            Self::Verdicts => "verdicts",
            Self::Residues => "residues",
        }
    }

    fn options(self, cache: &Cache) -> Options {
        let mut table = BlockBasedOptions::default();
        table.set_block_cache(cache);
        // Fixed, so that a later RocksDB does not write files that an earlier release cannot read.
        table.set_format_version(6);
        let mut options = Options::default();
        options.set_block_based_table_factory(&table);
        // A reader replays up to this much of the log while a run is writing.
        options.set_write_buffer_size(32 << 20);
        // Old files are as good as new ones.
        options.set_ttl(0);
        options.set_periodic_compaction_seconds(0);
        if matches!(self, Self::Index | Self::Records) {
            // Their many small flushes are joined, which keeps the store quick to open.
            options.set_compaction_style(DBCompactionStyle::Universal);
        }
        options
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Access {
    Read,
    /// Opens whatever can be opened. The columns may then disagree, so only `verify` may use it.
    ReadDamaged,
    Write,
    Create,
}

fn database_options(access: Access) -> Options {
    // allow_fallocate: else the logs take tens of megabytes however little they hold.
    // track_and_verify_wals: after a power loss, recovery stops at a hole between two logs.
    // max_manifest_*: every reader parses the whole manifest.
    let strict = access != Access::ReadDamaged;
    let unwrapped = format!(
        "allow_fallocate=false;track_and_verify_wals={strict};\
         max_manifest_file_size=65536;max_manifest_space_amp_pct=50"
    );
    let mut options = Options::default()
        .get_options_from_string(unwrapped)
        .expect("RocksDB knows these options");
    options.set_info_logger(InfoLogger::new_callback_logger(LogLevel::Header, |_, _| {}));
    options.create_if_missing(access == Access::Create);
    options.create_missing_column_families(access == Access::Create);
    options.set_paranoid_checks(strict);
    options.set_atomic_flush(true);
    // Bounds the memory, and the log that a reader replays, when residues are written as well.
    options.set_db_write_buffer_size(40 << 20);
    // With a bound, files are opened as they are needed, not all at the start.
    options.set_max_open_files(64);
    options.set_table_cache_num_shard_bits(0);
    options.set_max_file_opening_threads(1);
    options.set_skip_stats_update_on_db_open(true);
    options.set_stats_dump_period_sec(0);
    options.set_stats_persist_period_sec(0);
    options
}

/// An open database.
pub(super) struct Database {
    db: DB,
    /// The store's folder, for messages.
    store: PathBuf,
}

impl Database {
    pub fn open(store: &Path, path: &Path, access: Access) -> Result<Self> {
        let cache = Cache::new_lru_cache(4 << 20);
        let columns = Column::ALL.map(|column| (column.name(), column.options(&cache)));
        let options = database_options(access);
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
        let mut options = database_options(Access::ReadDamaged);
        options.create_missing_column_families(true);
        options.set_disable_auto_compactions(true);
        let columns = Column::ALL.map(|column| (column.name(), options.clone()));
        DB::repair(&options, path)
            .and_then(|()| DB::open_cf_with_opts(&options, path, columns))
            .map(drop)
            .map_err(|e| failure(store, None, &e, StoreError::write))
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

    /// Writes all the entries or none. They survive the process at once, and a power loss after `sync`.
    pub fn write(&self, entries: &[(Column, u64, Vec<u8>)]) -> Result<()> {
        let mut batch = WriteBatch::default();
        for (column, key, value) in entries {
            batch.put_cf(self.handle(*column), key.to_be_bytes(), value);
        }
        self.written(self.db.write(batch))
    }

    pub fn sync(&self) -> Result<()> {
        self.written(self.db.flush_wal(true))
    }

    /// Empties the log into table files, so that readers have nothing to replay.
    pub fn settle(&self) -> Result<()> {
        const PATIENCE_MICROSECONDS: u64 = 2_000_000;
        let handles = Column::ALL.map(|column| self.handle(column));
        self.written(self.db.flush_cfs_opt(&handles, &FlushOptions::default()))?;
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
