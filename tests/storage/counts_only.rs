//! Stores without bits, beside stores with them. The library's tests forge ones that are wrong.

use std::fs;

use serde_json::json;

use super::{STORE, Sandbox, assert_says};

fn format_of(sandbox: &Sandbox, store: &str) -> u64 {
    let format = sandbox.json(&format!("info --store {store}"))["format"].take();
    let marker = fs::read_to_string(sandbox.path(store).join("EISENSTEIN-FORMAT")).unwrap();
    assert_eq!(marker, format!("eisenstein store format {format}\n"));
    format.as_u64().unwrap()
}

#[test]
fn every_query_is_answered_as_from_a_full_store() {
    let sandbox = Sandbox::new();
    for line in ["run 2e8 --method cubic", "run 3e6 --residues"] {
        sandbox.succeed(&format!("{line} --counts-only"));
        sandbox.succeed(&format!("{line} --store full"));
    }
    assert_eq!(sandbox.digest(STORE), sandbox.digest("full"));
    assert_eq!(
        [STORE, "full"].map(|store| format_of(&sandbox, store)),
        [2, 1]
    );
    let from_full = |query| sandbox.succeed(&format!("{query} --stored-only --store full"));
    for query in [
        "count 123456789",
        "count 1234567 2345678 --json",
        "count 2500000 3500000 --json",
        "count 100 2999000 --residues",
        "nth 1234567",
        "nth 3 --primes",
        "series 2e7 --step 333333 --theta",
        "series 2e8 --per-decade 7",
        "table 1e8 2e8",
        "fit 2e8 --json",
    ] {
        assert_eq!(
            sandbox.succeed(&format!("{query} --stored-only")),
            from_full(query),
            "{query}"
        );
    }
    for store in [STORE, "full"] {
        sandbox.succeed(&format!(
            "report 2e8 --stored-only --store {store} --out {store}.web"
        ));
    }
    let [ours, theirs] =
        [STORE, "full"].map(|store| super::read_files(&sandbox.path(format!("{store}.web"))));
    assert!(
        ours.iter()
            .all(|(name, bytes)| name.ends_with("index.html") || theirs[name] == *bytes)
    );

    for query in [
        "list 5e6 6e6",
        "fields 5e6 6e6 --h3 9",
        "fields 1e4 --residues",
    ] {
        assert_eq!(sandbox.succeed(query), from_full(query), "{query}");
        assert_says(&sandbox.stderr(query, 0), "lacks the bits");
        assert_says(
            &sandbox.stderr(&format!("{query} --stored-only"), 1),
            "lacks the bits",
        );
    }
    assert_eq!(
        sandbox.succeed("classify 37 1901 13"),
        from_full("classify 37 1901 13")
    );
}

#[test]
fn a_block_takes_at_most_250_bytes_as_the_plan_says() {
    let sandbox = Sandbox::new();
    let planned = sandbox.json("run 3e8 --counts-only --plan")["store_bytes"].take();
    let size_at = |stop| {
        sandbox.succeed(&format!("run {stop} --counts-only --method cubic"));
        sandbox.json("info")["bytes"].as_f64().unwrap()
    };
    // The first runs bring RocksDB's own files.
    let [_, before, after] = ["1e6", "2e6", "302e6"].map(size_at);
    assert!(after - before <= 250.0 * 300.0, "{}", after - before);
    assert!(((after - before) / planned.as_f64().unwrap() - 1.0).abs() < 0.25);
}

#[test]
fn bits_are_added_by_runs_and_merges_and_never_dropped() {
    let sandbox = Sandbox::new();
    let bits = || {
        let info = sandbox.json("info");
        sandbox.succeed("verify --sample 100");
        json!([info["bits"], info["residue_bits"]])
    };
    sandbox.succeed("run 6e6 --residues --store full");
    sandbox.succeed("run 1e6");
    assert_eq!(
        sandbox.json("merge full --counts-only"),
        json!({"added": 6, "skipped": 0})
    );
    assert_eq!(bits(), json!([[[0, 1_000_000]], []]));
    assert_says(&sandbox.succeed("info"), "bits           [0, 1000000]\n");
    assert_eq!(sandbox.digest(STORE), sandbox.digest("full"));

    assert_says(
        &sandbox.stderr("run 6e6 --counts-only", 0),
        "nothing to compute",
    );
    assert_says(&sandbox.stderr("run 2e6", 0), "classified 1 block");
    sandbox.succeed("run 3e6 4e6 --residues");
    sandbox.succeed("run 6e6 --counts-only --method cubic");
    let mixed = json!([
        [[0, 2_000_000], [3_000_000, 4_000_000]],
        [[3_000_000, 4_000_000]]
    ]);
    assert_eq!(bits(), mixed);
    for query in ["count 500 5500000 --residues", "list 6e6 --primes"] {
        assert_eq!(
            sandbox.succeed(query),
            sandbox.succeed(&format!("{query} --store full"))
        );
    }

    sandbox.succeed("merge eisenstein.db --store full");
    assert_eq!(format_of(&sandbox, "full"), 1);
    assert_eq!(format_of(&sandbox, STORE), 2);
    sandbox.succeed("merge full");
    assert_eq!(bits(), json!([[[0, 6_000_000]], [[0, 6_000_000]]]));
    assert_eq!(format_of(&sandbox, STORE), 1);
}

#[test]
fn a_check_says_what_it_could_not_check() {
    let sandbox = Sandbox::new();
    sandbox.succeed("run 5e6 --counts-only");
    let audit = sandbox.succeed("verify --sample 2000");
    assert_says(&audit, "5 blocks: checksums and index");
    assert_says(&audit, "2 whole blocks recomputed by the tuned kernel");
    assert_says(
        &audit,
        "not checked    the verdicts behind the counts of 3 blocks",
    );
    assert!(
        !sandbox
            .succeed("verify --full --kernel tuned")
            .contains("not checked")
    );
    sandbox.succeed("run 5e6");
    assert_says(
        &sandbox.succeed("verify --no-recount"),
        "not checked    the counts against the bits",
    );
}

#[test]
fn a_size_of_batch_that_is_no_number_is_refused() {
    let sandbox = Sandbox::new();
    for size in ["1", "many"] {
        let mut run = sandbox.command("run 1e6");
        let refusal = crate::support::failure(run.env("EISENSTEIN_BATCH_BLOCKS", size), 2);
        assert_says(&refusal, "EISENSTEIN_BATCH_BLOCKS must be");
    }
}

#[test]
fn a_repair_leaves_a_store_sound_that_got_its_last_bits_just_before_a_kill() {
    let sandbox = Sandbox::new();
    sandbox.succeed("run 2e6 --counts-only");
    let notes = ["COVERAGE", "EISENSTEIN-FORMAT"].map(|name| sandbox.path(STORE).join(name));
    let outdated = notes.each_ref().map(|note| fs::read(note).unwrap());
    sandbox.succeed("run 2e6");
    for (note, bytes) in notes.iter().zip(outdated) {
        fs::write(note, bytes).unwrap();
    }
    sandbox.succeed("verify --repair --sample 0");
    assert_eq!(sandbox.json("verify --sample 0")["sound"], true);
    sandbox.succeed("run 3e6");
    assert_eq!(format_of(&sandbox, STORE), 1);
}
