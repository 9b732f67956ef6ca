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

/// The bytes of source in one group. Each group parses the headers anew, so larger ones are quicker,
/// but at this size the compiler already takes about 1.7 GB, and two must fit in 4 GB.
const GROUP_BYTES: u64 = 1_400_000;

/// Source files that are compiled as one.
pub struct Group {
    pub optimisation: u32,
    /// An `#include` line for each file.
    pub text: String,
    bytes: u64,
}

/// The groups for the `librocksdb-sys` package in `package`.
pub fn groups(package: &Path) -> io::Result<Vec<Group>> {
    let list = fs::read_to_string(package.join("rocksdb_lib_sources.txt"))?;
    let mut groups: Vec<Group> = Vec::new();
    for file in list.split_whitespace() {
        let is_in = |prefixes: &[&str]| prefixes.iter().any(|prefix| file.starts_with(prefix));
        if is_in(UNUSED) && !is_in(REFERRED_TO) {
            continue;
        }
        let optimisation = if is_in(HOT) { 2 } else { 1 };
        let bytes = fs::metadata(package.join("rocksdb").join(file))?.len();
        let line = format!("#include \"{file}\"\n");
        let has_room =
            |group: &&mut Group| group.optimisation == optimisation && group.bytes < GROUP_BYTES;
        match groups.iter_mut().find(has_room) {
            Some(group) => {
                group.text += &line;
                group.bytes += bytes;
            }
            None => groups.push(Group {
                optimisation,
                text: line,
                bytes,
            }),
        }
    }
    // The package has its own copy of this file, which RocksDB's makefile would generate.
    groups[0].text += "#include \"build_version.cc\"\n";
    Ok(groups)
}
