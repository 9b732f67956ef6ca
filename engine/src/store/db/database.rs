//! RocksDB: its settings, its errors, and reads and writes by integer key.

use std::{
    fs, io, ops,
    path::{Path, PathBuf},
};

use crossbeam::channel;
use rocksdb::{
    Cache, ColumnFamily, DB, ErrorKind, FlushOptions, InfoLogger, IngestExternalFileOptions,
    LogLevel, Options, ReadOptions, SstFileWriter, WaitForCompactOptions, WriteBatch,
};

use super::{
    limits,
    settings::{Access, Column, database_options},
};
use crate::{
    Error, Range, Result,
    store::{StoreError, disk::files},
};

/// A column, a key and a value.
pub(crate) type Entry = (Column, u64, Vec<u8>);

/// A table file that the manifest lists.
pub(crate) struct TableFile {
    pub path: PathBuf,
    /// `None` if it is none of ours.
    pub column: Option<Column>,
    /// From its first key to its last.
    pub keys: ops::RangeInclusive<u64>,
}

/// An open database.
pub(crate) struct Database {
    db: DB,
    /// The store's folder, for messages.
    store: PathBuf,
    /// For writing tables of [`Column::BITS`].
    table_options: Vec<(Column, Options)>,
}

impl Database {
    pub fn open(store: &Path, path: &Path, access: Access, has_log: bool) -> Result<Self> {
        limits::check_room(store, access.writes())?;
        if let Some(file) = endless_file(path) {
            let reason = format!("{} has a record of an impossible kind", file.display());
            return Err(StoreError::damaged(store, None, reason));
        }
        let cache = Cache::new_lru_cache(4 << 20);
        let labelled = |column: Column| {
            let label = format!("db_host_id={}", column.label());
            let options = column
                .options(&cache, access)
                .get_options_from_string(label);
            (column, options.expect("RocksDB knows this option"))
        };
        let written = Column::BITS.into_iter().filter(|_| access.writes());
        let table_options = written.map(labelled).collect();
        let columns = Column::ALL.map(|column| (column.name(), column.options(&cache, access)));
        let options = database_options(access, has_log);
        let opened = if access.writes() {
            DB::open_cf_with_opts(&options, path, columns)
                .map_err(|e| failure(store, None, &e, StoreError::write))
        } else {
            DB::open_cf_with_opts_for_read_only(&options, path, columns, false)
                .map_err(|e| failure(store, None, &e, StoreError::read))
        };
        Ok(Self {
            db: opened?,
            store: store.into(),
            table_options,
        })
    }

    /// Makes a database of the table and log files in `path`, which need no manifest. RocksDB moves
    /// the files that it cannot take whole to the folder `lost`.
    pub fn reassemble(store: &Path, path: &Path) -> Result<()> {
        limits::check_room(store, true)?;
        let mut options = database_options(Access::ReadDamaged, false);
        let (complain, complaints) = channel::unbounded();
        let listener = move |_, complaint: &str| _ = complain.send(complaint.to_owned());
        options.set_info_logger(InfoLogger::new_callback_logger(LogLevel::Warn, listener));
        DB::repair(&options, path).map_err(|e| StoreError::write(store, e))?;
        // It also passes over a file that it merely failed to read, and says so only to its logger.
        let mut troubles = complaints.try_iter().filter_map(|text| trouble_in(&text));
        troubles
            .next()
            .map_or(Ok(()), |reason| Err(StoreError::read(store, reason)))
    }

    /// Whether `path` holds a database with the columns of a store, and no others.
    pub fn has_our_columns(path: &Path) -> bool {
        endless_file(path).is_none()
            && DB::list_cf(&Options::default(), path).is_ok_and(|names| {
                let is_named = |column: Column| names.iter().any(|name| name == column.name());
                names.len() == Column::ALL.len() && Column::ALL.into_iter().all(is_named)
            })
    }

    pub fn path(&self) -> &Path {
        self.db.path()
    }

    pub fn store(&self) -> &Path {
        &self.store
    }

    pub fn tables(&self) -> Result<Vec<TableFile>> {
        let listed = self.db.live_files();
        let listed = listed.map_err(|e| failure(&self.store, None, &e, StoreError::read))?;
        let number = |key: Option<Vec<u8>>| Some(u64::from_be_bytes(key?.try_into().ok()?));
        let tables = listed.into_iter().map(|file| TableFile {
            path: self.path().join(file.name.trim_start_matches('/')),
            column: (Column::ALL.into_iter()).find(|known| known.name() == file.column_family_name),
            keys: number(file.start_key).unwrap_or(0)..=number(file.end_key).unwrap_or(u64::MAX),
        });
        Ok(tables.collect())
    }

    /// The outcome of reading its files without RocksDB.
    pub fn attempt<T>(&self, read: io::Result<T>) -> Result<T> {
        read.map_err(|e| StoreError::read(&self.store, e))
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
        let mut options = ReadOptions::default();
        // Bits are read once, and would only push the records out of the cache.
        options.fill_cache(!Column::BITS.contains(&column));
        self.db
            .get_cf_opt(self.handle(column), key.to_be_bytes(), &options)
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

    /// Writes all the entries or none, to the log. They survive the process at once.
    pub fn write(&self, entries: &[Entry]) -> Result<()> {
        let mut batch = WriteBatch::default();
        for (column, key, value) in entries {
            batch.put_cf(self.handle(*column), key.to_be_bytes(), value);
        }
        self.written(self.db.write(batch))
    }

    /// Writes a table for a column of bits, with ascending keys. It is on disk when this returns, but
    /// no part of the database.
    pub fn write_table(
        &self,
        column: Column,
        path: &Path,
        vectors: Vec<(u64, Vec<u8>)>,
    ) -> Result<()> {
        let mut options = self.table_options.iter();
        let (_, options) = options
            .find(|(own, _)| *own == column)
            .expect("it is a column of bits");
        let mut table = SstFileWriter::create(options);
        self.written(table.open(path))?;
        for (key, vector) in vectors {
            self.written(table.put(key.to_be_bytes(), vector))?;
        }
        self.written(table.finish())
    }

    /// Moves such a table into the database, for good.
    pub fn adopt(&self, column: Column, table: &Path) -> Result<()> {
        let mut options = IngestExternalFileOptions::default();
        // RocksDB moves a file by linking it, and otherwise copies it.
        let is_moved = files::can_link(table);
        options.set_move_files(is_moved);
        let handle = self.handle(column);
        self.written((self.db).ingest_external_file_cf_opts(handle, &options, vec![table]))?;
        if !is_moved {
            fs::remove_file(table).map_err(|e| StoreError::write(&self.store, e))?;
        }
        Ok(())
    }

    /// Makes all that was written survive a power loss.
    pub fn sync(&self) -> Result<()> {
        self.written(self.db.flush_wal(true))
    }

    pub fn flush(&self) -> Result<()> {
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

    #[cfg(test)]
    pub fn compact(&self) {
        for column in Column::ALL {
            (self.db).compact_range_cf(self.handle(column), None::<&[u8]>, None::<&[u8]>);
        }
    }

    fn written(&self, result: Result<(), rocksdb::Error>) -> Result<()> {
        result.map_err(|e| failure(&self.store, None, &e, StoreError::write))
    }
}

fn endless_file(database: &Path) -> Option<PathBuf> {
    let mut read = files::logs(database)
        .into_iter()
        .chain([files::Stamp::of(database).0]);
    read.find(|file| files::before_endless_record(file).is_some())
}

/// Tells damage from trouble with the machine or the build, such as a permission, a full disk or a
/// read that fails. A repair discards what is damaged, so it must never take the one for the other.
fn failure(
    store: &Path,
    range: Option<Range>,
    error: &rocksdb::Error,
    trouble: fn(&Path, String) -> Error,
) -> Error {
    let message = error.as_ref();
    match trouble_in(message) {
        Some(reason) => trouble(store, reason),
        None if shows_damage(error.kind(), message) => {
            StoreError::damaged(store, range, format!("RocksDB reports \"{message}\""))
        }
        None => trouble(store, message.into()),
    }
}

fn shows_damage(kind: ErrorKind, message: &str) -> bool {
    match kind {
        ErrorKind::Corruption | ErrorKind::NotFound => true,
        // RocksDB has no kind for a lost file, or for a manifest that is cut before it names the columns.
        ErrorKind::IOError => message.contains(LOST_FILE),
        ErrorKind::InvalidArgument => {
            message.contains("does not exist") || message.contains("Column family not found")
        }
        _ => false,
    }
}

const LOST_FILE: &str = "No such file";

/// The trouble that a message shows, whatever its kind: RocksDB wraps some in a corruption error.
fn trouble_in(message: &str) -> Option<String> {
    let says = |sign| message.contains(sign);
    if says("not supported in this build") || says("not built-in") {
        return Some(format!(
            "it is compressed, and this build lacks the method (RocksDB reports \"{message}\"). Build \
             this release with the RocksDB that wrote the store, and `merge` it into a new one"
        ));
    }
    (says("IO error") && !says(LOST_FILE)).then(|| message.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_wrong_or_lost_data_is_damage() {
        use ErrorKind::*;
        for (kind, message, is_damage) in [
            (Corruption, "Corruption: block checksum mismatch", true),
            (Corruption, "Corruption: IO error: Stale file handle", false),
            (IOError, "IO error: No such file or directory: 7.sst", true),
            (IOError, "IO error: Permission denied", false),
            (InvalidArgument, "Column family not found: records", true),
            (InvalidArgument, "Column families not opened: later", false),
            (NotSupported, "Not implemented: a future feature", false),
            (Aborted, "Operation aborted: Memory limit reached", false),
            (Busy, "Resource busy", false),
            (TryAgain, "Operation failed. Try again.", false),
            (ShutdownInProgress, "Shutdown in progress", false),
        ] {
            let found = trouble_in(message).is_none() && shows_damage(kind, message);
            assert_eq!(found, is_damage, "{message}");
        }
    }
}
