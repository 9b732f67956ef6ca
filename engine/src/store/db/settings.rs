//! How RocksDB is set up.

use rocksdb::{
    BlockBasedOptions, Cache, DBCompactionStyle, DBCompressionType, InfoLogger, LogLevel, Options,
};

use super::limits;

/// The column families. A run gives all but the index ascending keys, so their files never overlap,
/// and compaction moves them without rewriting them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Column {
    Index,
    Records,
    Verdicts,
    Residues,
}

impl Column {
    pub const ALL: [Self; 4] = [Self::Index, Self::Records, Self::Verdicts, Self::Residues];

    /// Those of the two vectors of bits.
    pub const BITS: [Self; 2] = [Self::Verdicts, Self::Residues];

    /// What the tables that we make ourselves say of their column, for which they have no other place.
    pub fn label(self) -> String {
        format!("eisenstein-{}", self.name())
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Index => "default",
            Self::Records => "records",
            Self::Verdicts => "verdicts",
            Self::Residues => "residues",
        }
    }

    pub fn options(self, cache: &Cache, access: Access) -> Options {
        let mut table = BlockBasedOptions::default();
        table.set_block_cache(cache);
        // Fixed, so that a later RocksDB does not write files that an earlier release cannot read.
        table.set_format_version(6);
        let mut options = Options::default();
        options.set_block_based_table_factory(&table);
        // The default is whatever this build of RocksDB offers, which another build may not read.
        options.set_compression_type(DBCompressionType::None);
        // A reader replays up to this much of the log while a run is writing, and pays for each key.
        options.set_write_buffer_size(if Self::BITS.contains(&self) {
            32 << 20
        } else {
            4 << 20
        });
        options.set_disable_auto_compactions(access == Access::Salvage);
        // Old files are as good as new ones.
        options.set_ttl(0);
        options.set_periodic_compaction_seconds(0);
        if self == Self::Index {
            // Its many small flushes all overlap, and are joined.
            options.set_compaction_style(DBCompactionStyle::Universal);
        }
        options
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Access {
    Read,
    /// Opens whatever can be opened. The columns may then disagree, so only `verify` may use it.
    ReadDamaged,
    Write,
    Create,
    /// Adds tables to a reassembled database, and rewrites none.
    Salvage,
}

impl Access {
    pub fn writes(self) -> bool {
        !matches!(self, Self::Read | Self::ReadDamaged)
    }
}

/// RocksDB refuses a database with no log if it tracks logs. We can tell whether that log mattered.
pub(super) fn database_options(access: Access, has_log: bool) -> Options {
    // allow_fallocate: else the logs take tens of megabytes however little they hold.
    // track_and_verify_wals: after a power loss, recovery stops at a hole between two logs.
    // max_manifest_*: every reader parses the whole manifest.
    let strict = !matches!(access, Access::ReadDamaged | Access::Salvage);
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
    // Merges and checks read in order, and gain much from the system reading ahead.
    options.set_advise_random_on_open(false);
    options.set_skip_stats_update_on_db_open(true);
    options.set_stats_dump_period_sec(0);
    options.set_stats_persist_period_sec(0);
    options
}
