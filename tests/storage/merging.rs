//! Shards, and joining them. Stores that disagree are tested in the library, which can forge one.

use std::fs;

use serde_json::json;

use super::{
    STORE, Sandbox, assert_says,
    bad_disk::{Held, Trap},
    read_files, wait_until,
};

#[test]
fn shards_merged_in_any_order_give_the_digest_of_one_run() {
    let sandbox = Sandbox::new();
    let whole = sandbox.json("run 1234567 2e7");
    let mut eisenstein = 0;
    for (shard, options) in ["--method cubic", "--method infrastructure", "--residues"]
        .iter()
        .enumerate()
    {
        let counts = sandbox.json(&format!(
            "run 1234567 2e7 --shard {shard}/3 --store shards/{shard} {options}"
        ));
        eisenstein += counts["eisenstein"].as_u64().unwrap();
    }
    assert_eq!(whole["eisenstein"], eisenstein);

    let sources = read_files(&sandbox.path("shards"));
    assert_eq!(
        sandbox.json("merge shards/2 shards/0 shards/1 --store a"),
        json!({"added": 19, "skipped": 0})
    );
    assert_eq!(
        sandbox.json("merge shards/1 shards/2 shards/0 --store a"),
        json!({"added": 0, "skipped": 19})
    );
    for shard in [2, 0, 2, 1] {
        sandbox.succeed(&format!("merge shards/{shard} --store b"));
    }
    for store in ["a", "b"] {
        assert_eq!(sandbox.digest(store), sandbox.digest(STORE));
        sandbox.succeed(&format!("verify --sample 100 --store {store}"));
    }
    assert_eq!(read_files(&sandbox.path("shards")), sources);
}

#[test]
fn a_merge_gathers_the_parts_of_a_block() {
    let sandbox = Sandbox::new();
    sandbox.succeed("run 3e6 --method infrastructure");
    sandbox.succeed("run 2e6 --method cubic --store cubic");
    sandbox.succeed("run 1e6 4e6 --residues --method infrastructure --store residues");
    sandbox.succeed("merge cubic residues");
    let info = sandbox.json("info");
    assert_eq!(info["cubic"], json!([[0, 2_000_000]]));
    assert_eq!(info["residues"], json!([[1_000_000, 4_000_000]]));
    sandbox.assert_true_prefix();
}

fn a_killed_merge_resumes(sandbox: Sandbox) {
    sandbox.succeed("run 1e8 --store source");
    let stalled_at = |read| {
        let _ = fs::remove_dir_all(sandbox.path(STORE));
        // A merge writes on while its source hangs.
        let mut merge = sandbox.on_bad_disk("merge source --threads 1");
        Held::at(Trap("read", "*.sst", read), "source", &mut merge)
    };
    let reads = Vec::from_iter(1..500).partition_point(|&read| stalled_at(read).is_caught);
    let merge = stalled_at(reads as u64);
    wait_until(|| sandbox.blocks() > 0);
    merge.running.kill();
    let kept = sandbox.blocks();
    assert!(kept < 100, "the kill came too late");
    let rest = json!({"added": 100 - kept, "skipped": kept});
    assert_eq!(sandbox.json("merge source"), rest);
    sandbox.succeed("verify --sample 100");
    assert_eq!(sandbox.digest(STORE), sandbox.digest("source"));
}

in_every_mode!(a_killed_merge_resumes);

#[test]
fn a_merge_into_a_source_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.succeed("run 1e6");
    for store in ["./eisenstein.db/", "eisenstein.db/inner"] {
        assert_says(
            &sandbox.stderr(&format!("merge eisenstein.db --store {store}"), 2),
            "would change the source",
        );
    }
}

#[test]
fn spare_shards_are_empty_and_impossible_ones_are_refused() {
    let sandbox = Sandbox::new();
    assert_says(
        &sandbox.stderr("run 1e6 --shard 7/8 --store spare", 0),
        "shard 7/8 is empty",
    );
    assert_eq!(sandbox.json("merge spare")["added"], 0);
    assert_says(&sandbox.stderr("run 1e6 --shard 8/8", 2), "I counts from 0");
}
