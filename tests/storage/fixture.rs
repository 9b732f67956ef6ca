//! Stores of each format, which every release must read and extend. Never write them again.
//!
//! Each has [0, 2·10^6] with cubic tallies, [10^6, 3·10^6] with residues, and the last block below 10^11.
//! Those of format 2 have bits only in [0, 2·10^6], from tables that RocksDB adopted, and none of residues.

use std::path::Path;

use serde_json::json;

use super::{STORE, Sandbox, assert_says, read_files, write_files};

const DIGEST: &str = "53e1728aad629a532441d2b28b449cebe48d7aabcd3e641b36c39d960c35b8a2";

#[test]
fn a_store_of_format_1_is_read_verified_and_extended() {
    read_verify_and_extend("store-format-1", 1, json!([[1_000_000, 3_000_000]]));
}

#[test]
fn a_store_of_format_2_is_read_verified_and_extended() {
    read_verify_and_extend("store-format-2", 2, json!([]));
}

#[test]
fn a_store_of_release_3bee8f7_is_read_verified_and_extended() {
    read_verify_and_extend("store-format-2-3bee8f7", 2, json!([]));
}

fn read_verify_and_extend(name: &str, format: u64, residue_bits: serde_json::Value) {
    let sandbox = Sandbox::new();
    let fixture = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../tests/fixtures/{name}"));
    write_files(&sandbox.path(STORE), &read_files(&fixture));

    let info = sandbox.json("info");
    assert_eq!(
        info["coverage"],
        json!([[0, 3_000_000], [99_999_000_000_u64, 100_000_000_000_u64]])
    );
    assert_eq!(info["cubic"], json!([[0, 2_000_000]]));
    assert_eq!(info["residues"], json!([[1_000_000, 3_000_000]]));
    assert_eq!(
        (&info["format"], &info["residue_bits"]),
        (&json!(format), &residue_bits)
    );
    assert_eq!(info["digest"], DIGEST);
    assert_eq!(
        sandbox.json("verify --sample 1000 --kernel tuned")["sound"],
        true
    );
    for query in [
        "count 1234567 2345678 --residues",
        "table 2e6",
        "count 1e11-1000 1e11",
        if format == 1 {
            "list 1e11-1000 1e11"
        } else {
            "list 1000"
        },
    ] {
        let computed = sandbox.succeed(&format!("{query} --no-store"));
        assert_eq!(sandbox.succeed(&format!("{query} --stored-only")), computed);
    }

    // From James Punch's notebook.
    assert_eq!(
        sandbox.json("run 3e6 --residues")["residues"],
        json!([94_641, 104_747, 104_571])
    );
    assert_eq!(sandbox.digest(STORE), DIGEST);
    sandbox.succeed("run 4e6");
    sandbox.succeed("verify --sample 0");

    let mut files = read_files(&fixture);
    files.remove(&super::manifest(&files));
    write_files(&sandbox.path(STORE), &files);
    assert_eq!(
        sandbox.json("verify --repair --sample 0")["recomputed"],
        json!([])
    );
    assert_eq!(sandbox.digest(STORE), DIGEST);
}

/// Release 0.1.0 was killed during this shard, and left its blocks in the log.
#[test]
fn a_shard_begun_by_the_first_release_resumes() {
    const SHARD: &str = "1e9 1.03e9 --shard 1/3";
    let sandbox = Sandbox::new();
    let fixture = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/storage/unfinished-shard");
    write_files(&sandbox.path(STORE), &read_files(&fixture));

    assert_says(
        &sandbox.stderr(&format!("verify {SHARD}"), 1),
        "lacks [1012000000, 1020000000]",
    );
    let log = sandbox.stderr(&format!("run {SHARD}"), 0);
    assert_says(&log, "classified 8 blocks");
    assert_says(&log, "2 blocks already stored");
    sandbox.succeed(&format!("verify {SHARD} --sample 100"));
    sandbox.succeed("run 1.01e9 1.02e9 --store unbroken.db");
    assert_eq!(sandbox.digest(STORE), sandbox.digest("unbroken.db"));
}

/// A build of RocksDB with Snappy wrote this store's records, as it did unless told otherwise.
#[test]
fn a_compressed_store_is_named_as_such_and_left_as_it_is() {
    let sandbox = Sandbox::new();
    let fixture = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/storage/compressed");
    let mut files = read_files(&fixture);
    for has_manifest in [true, false] {
        files.retain(|path, _| has_manifest || !path.ends_with("CURRENT"));
        write_files(&sandbox.path(STORE), &files);
        let reads = ["verify", "count 1500000", "run 9e6"].into_iter();
        for line in reads.filter(|_| has_manifest).chain(["verify --repair"]) {
            assert_says(&sandbox.stderr(line, 1), "it is compressed");
        }
        let left = read_files(&sandbox.path(STORE));
        assert!(
            files
                .iter()
                .all(|(path, bytes)| left.get(path) == Some(bytes))
        );
    }
}
