//! Which of RocksDB's source files are compiled, how carefully, and in which groups.

use std::{fs, io, path::Path};

/// Add-ons that nothing in the engine reaches. The linker discards the calls to them in RocksDB's C
/// interface; one that is missed shows as an undefined symbol.
const UNUSED: &[&str] = &[
    "test_util/",
    "tools/",
    "utilities/",
    "util/build_version.cc",
];

/// The add-ons that the core or the `rocksdb` crate refers to.
const REFERRED_TO: &[&str] = &[
    "utilities/compaction_filters",
    "utilities/copy_engine/",
    "utilities/counted_fs",
    "utilities/env_timed",
    "utilities/merge_operators",
    "utilities/object_registry",
    "utilities/table_properties_collectors/",
    "utilities/trace/",
    "utilities/transactions/snapshot_checker",
    "utilities/trie_index/",
    "utilities/ttl/",
    "utilities/types_util",
    "utilities/wal_filter",
    "utilities/write_batch_with_index/",
];

/// Checksums, which see every stored byte.
const HOT: &[&str] = &["util/crc32c", "util/hash.cc", "util/xxhash"];

/// What runs for each key or each file of a store.
const WARM: &[&str] = &[
    "cache/",
    "db/arena_wrapped",
    "db/c.cc",
    "db/db_iter",
    "db/dbformat",
    "db/log_",
    "db/memtable",
    "db/table_cache",
    "db/version_",
    "db/write_batch",
    "env/",
    "file/",
    "memory/",
    "memtable/",
    "table/",
    "util/",
];

/// Features that must link, but that a store does not use.
const COLD: &[&str] = &[
    "cache/charged",
    "cache/compressed_secondary",
    "cache/secondary",
    "cache/tiered",
    "db/attribute_group",
    "db/blob/",
    "db/coalescing",
    "db/compaction/compaction_picker_fifo",
    "db/compaction/compaction_service",
    "db/db_filesnapshot",
    "db/db_impl/compacted",
    "db/db_impl/db_impl_experimental",
    "db/db_impl/db_impl_follower",
    "db/experimental",
    "db/external_sst",
    "db/forward_iterator",
    "db/import_column",
    "db/merge_",
    "db/repair",
    "db/transaction_log",
    "db/wide/",
    "env/env_chroot",
    "env/env_encryption",
    "env/file_system_tracer",
    "env/fs_on_demand",
    "env/fs_remap",
    "env/mock_env",
    "memtable/hash",
    "memtable/vector",
    "memtable/wbwi",
    "table/adaptive/",
    "table/block_based/filter_policy",
    "table/block_based/partitioned_",
    "table/cuckoo/",
    "table/external",
    "table/plain/",
    "table/sst_file_",
    "trace_replay/",
    "util/auto_tune",
    "util/ribbon",
    "util/simple_mixed",
    "utilities/",
];

/// The optimisation flags, most careful first. `-Og` compiles a sixth faster than `-O1`, and `-O0` a quarter.
pub const LEVELS: [&str; 4] = ["2", "1", "g", "0"];

/// The most bytes of source in one group. Each group parses the headers anew, so larger ones are quicker,
/// but at this size the compiler takes up to 1.8 GB, and two must fit in 4 GB.
const GROUP_BYTES: u64 = 2_000_000;

/// Source files that are compiled as one.
pub struct Group {
    pub optimisation: &'static str,
    /// An `#include` line for each file.
    pub text: String,
}

/// The level for a file, or `None` if it is not needed.
fn level(file: &str) -> Option<&'static str> {
    let is_in = |prefixes: &[&str]| prefixes.iter().any(|prefix| file.starts_with(prefix));
    let [hot, warm, other, cold] = LEVELS;
    let class = [(HOT, hot), (COLD, cold), (WARM, warm)]
        .into_iter()
        .find(|class| is_in(class.0));
    (!is_in(UNUSED) || is_in(REFERRED_TO)).then_some(class.map_or(other, |class| class.1))
}

/// The groups for the `librocksdb-sys` package in `package`. Those of one level are of equal size.
pub fn groups(package: &Path) -> io::Result<Vec<Group>> {
    let list = fs::read_to_string(package.join("rocksdb_lib_sources.txt"))?;
    let mut groups = Vec::new();
    for optimisation in LEVELS {
        let (mut files, mut total) = (Vec::new(), 0);
        for file in list
            .split_whitespace()
            .filter(|file| level(file) == Some(optimisation))
        {
            files.push((file, total));
            total += fs::metadata(package.join("rocksdb").join(file))?.len();
        }
        let count = total.div_ceil(GROUP_BYTES);
        for members in files.chunk_by(|x, y| x.1 * count / total == y.1 * count / total) {
            let text = members
                .iter()
                .map(|(file, _)| format!("#include \"{file}\"\n"))
                .collect();
            groups.push(Group { optimisation, text });
        }
    }
    // The package has its own copy of this file, which RocksDB's makefile would generate.
    groups[1].text += "#include \"build_version.cc\"\n";
    Ok(groups)
}
