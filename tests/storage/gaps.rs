//! Checking part of a store, and naming what a store lacks.

use serde_json::json;

use super::{STORE, Sandbox, assert_says, largest, read_files, write_files};

#[test]
fn merge_and_verify_name_every_gap_from_zero_up() {
    let sandbox = Sandbox::new();
    for shard in 0..4 {
        sandbox.succeed(&format!("run 8e6 --shard {shard}/4 --store {shard}"));
    }
    let gaps = "[0, 2000000], [4000000, 6000000]";
    assert_says(&sandbox.stderr("merge 3 1 --quiet", 0), gaps);
    assert_says(&sandbox.succeed("verify --sample 0"), gaps);
    let audit = sandbox.json("verify --sample 0");
    assert_eq!(
        audit["gaps"],
        json!([[0, 2_000_000], [4_000_000, 6_000_000]])
    );
    assert_eq!(audit["sound"], true);

    assert_eq!(sandbox.stderr("merge 0 2 --quiet", 0), "");
    assert!(!sandbox.succeed("verify --sample 0").contains("gaps"));
    // Only a range can show that the last shard is missing.
    assert_says(
        &sandbox.stderr("verify 9e6 --sample 0", 1),
        "lacks [8000000, 9000000]",
    );
}

#[test]
fn a_range_is_checked_alone() {
    let sandbox = Sandbox::new();
    sandbox.succeed("run 9e6");
    let mut files = read_files(&sandbox.path(STORE));
    let table = largest(&files, "sst");
    files.get_mut(&table).unwrap()[4 * 15_625 + 8000] ^= 1;
    write_files(&sandbox.path(STORE), &files);

    for (range, blocks) in [
        ("4e6", 4),
        ("5e6 8500000", 4),
        ("9e6 --shard 2/3", 3),
        ("0", 0),
    ] {
        let audit = sandbox.json(&format!("verify {range} --sample 50"));
        assert_eq!(audit["blocks"], blocks, "{range}");
        assert_eq!(audit["sample"], if blocks == 0 { 0 } else { 50 }, "{range}");
    }
    for range in ["4000005", "4999990 6e6", "9e6 --shard 1/3"] {
        let message = sandbox.stderr(&format!("verify {range} --sample 0"), 1);
        assert_says(&message, "damaged in [4000000, 5000000]");
    }
    for bad in ["2 1", "1e16", "--shard 0/2"] {
        sandbox.stderr(&format!("verify {bad}"), 2);
    }
}
