//! How RocksDB is set up.

use rocksdb::{
    BlockBasedOptions, Cache, DBCompactionStyle, DBCompressionType, InfoLogger, LogLevel, Options,
};

use super::limits;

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
    pub const ALL: [Self; 4] = [Self::Index, Self::Records, Self::Verdicts, Self::Residues];

    pub fn name(self) -> &'static str {
        match self {
            Self::Index => "default",
            Self::Records => "records",
            Self::Verdicts => "verdicts",
            Self::Residues => "residues",
        }
    }

    pub fn options(self, cache: &Cache) -> Options {
        let mut table = BlockBasedOptions::default();
        table.set_block_cache(cache);
        // Fixed, so that a later RocksDB does not write files that an earlier release cannot read.
        table.set_format_version(6);
        let mut options = Options::default();
        options.set_block_based_table_factory(&table);
        // The default is whatever this build of RocksDB offers, which another build may not read.
        options.set_compression_type(DBCompressionType::None);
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

/// RocksDB refuses a database with no log if it tracks logs. We can tell whether that log mattered.
pub(super) fn database_options(access: Access, has_log: bool) -> Options {
    // allow_fallocate: else the logs take tens of megabytes however little they hold.
    // track_and_verify_wals: after a power loss, recovery stops at a hole between two logs.
    // max_manifest_*: every reader parses the whole manifest.
    let strict = access != Access::ReadDamaged;
    let tracks_logs = strict && has_log;
    let unwrapped = format!(
        "allow_fallocate=false;track_and_verify_wals={tracks_logs};\
         max_manifest_file_size=65536;max_manifest_space_amp_pct=50"
    );
    let mut options = Options::default()
        .get_options_from_string(unwrapped)
        .expect("RocksDB knows these options");
    options.set_info_logger(InfoLogger::new_callback_logger(LogLevel::Header, |_, _| {}));
    options.create_if_missing(access == Access::Create);
    options.create_missing_column_families(access == Access::Create);
    options.set_paranoid_checks(strict);
    // For the tables that a reassembly writes, which knows no column's own options.
    options.set_compression_type(DBCompressionType::None);
    options.set_atomic_flush(true);
    // Bounds the memory, and the log that a reader replays, when residues are written as well.
    options.set_db_write_buffer_size(40 << 20);
    // With a bound, files are opened as they are needed, not all at the start.
    options.set_max_open_files(limits::open_files_per_database());
    options.set_table_cache_num_shard_bits(0);
    options.set_max_file_opening_threads(1);
    options.set_skip_stats_update_on_db_open(true);
    options.set_stats_dump_period_sec(0);
    options.set_stats_persist_period_sec(0);
    options
}
