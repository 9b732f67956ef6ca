//! `run` and `info` when nothing goes wrong, and folders that are not stores.

use std::fs;

use serde_json::json;

use super::{STORE, Sandbox, assert_says, read_files};

#[test]
fn a_run_rounds_outward_prints_the_exact_range_and_extends() {
    let sandbox = Sandbox::new();
    let counts = sandbox.json("run 1500000 2500000");
    assert_eq!(
        counts["eisenstein"],
        sandbox.json("count 1500000 2500000 --no-store")["eisenstein"]
    );
    sandbox.succeed("run 5e6 6e6");
    let info = sandbox.json("info");
    assert_eq!(
        info["coverage"],
        json!([[1_000_000, 3_000_000], [5_000_000, 6_000_000]])
    );
    assert_eq!(info["gaps"], json!([[3_000_000, 5_000_000]]));

    let log = sandbox.stderr("run 7e6", 0);
    assert_says(&log, "classified 4 blocks of");
    assert_says(&log, "3 blocks already stored");
    assert_says(&sandbox.stderr("run 7e6", 0), "nothing to compute");
    assert_eq!(sandbox.stderr("run 8e6 --quiet", 0), "");
    sandbox.assert_true_prefix();
}

#[test]
fn residues_and_cubic_tallies_are_added_on_request_and_leave_the_digest_alone() {
    let sandbox = Sandbox::new();
    sandbox.succeed("run 4e6 --method infrastructure");
    let before = sandbox.json("info");
    assert_eq!(
        (&before["cubic"], &before["residues"]),
        (&json!([]), &json!([]))
    );

    // From James Punch's notebook.
    assert_eq!(
        sandbox.json("run 3e6 --residues --method infrastructure")["residues"],
        json!([94_641, 104_747, 104_571])
    );
    sandbox.succeed("run 2e6 4e6 --method cubic");
    let after = sandbox.json("info");
    assert_eq!(after["residues"], json!([[0, 3_000_000]]));
    assert_eq!(after["cubic"], json!([[2_000_000, 4_000_000]]));
    assert_eq!(after["digest"], before["digest"]);
    let origins = after["provenance"].as_array().unwrap();
    assert!(
        origins
            .iter()
            .any(|origin| origin["method"] == "cubic" && origin["blocks"] == 2)
    );
    assert_eq!(sandbox.json("verify")["sound"], true);

    sandbox.succeed("run 4e6 --method cubic --store cubic.db");
    assert_eq!(sandbox.digest("cubic.db"), before["digest"]);
}

#[test]
fn a_run_for_residues_sieves_and_takes_one_pass() {
    let sandbox = Sandbox::new();
    sandbox.succeed("run 6e6 --residues --method infrastructure");
    let searched = sandbox.json("info");
    assert_eq!(searched["cubic"], json!([]));
    for (store, method) in [("auto.db", "auto"), ("cubic.db", "cubic")] {
        let line = format!("run 6e6 --residues --method {method} --store {store}");
        let notes = sandbox.stderr(&line, 0);
        assert_eq!(notes.matches("method ").count(), 1, "{notes}");
        assert_says(&notes, "method cubic");
        let sieved = sandbox.json(&format!("info --store {store}"));
        assert_eq!(sieved["cubic"], json!([[0, 6_000_000]]));
        assert_eq!(sieved["digest"], searched["digest"]);
        let list = "fields 6e6 --residues";
        assert!(sandbox.succeed(&format!("{list} --store {store}")) == sandbox.succeed(list));
    }
}

#[test]
fn a_store_takes_at_most_1_15_bits_per_candidate_and_matches_the_published_figures() {
    let sandbox = Sandbox::new();
    sandbox.succeed("run 1e8 --method cubic");
    let bytes: usize = read_files(&sandbox.path(STORE))
        .values()
        .map(Vec::len)
        .sum();
    assert_eq!(sandbox.json("info")["bytes"], bytes);
    assert!(8.0 * bytes as f64 <= 1.15 * 1e8 / 8.0, "{bytes} bytes");
    let report = sandbox.succeed("verify");
    for source in [
        "A091128",
        "Table 1",
        "Shaw-Carmody",
        "Punch's notebook",
        "10000 d recomputed",
    ] {
        assert_says(&report, source);
    }
}

#[test]
fn a_folder_that_is_not_a_store_is_never_written_to() {
    let sandbox = Sandbox::new();
    sandbox.succeed("run 1e6 --store source.db");
    fs::create_dir(sandbox.path("thesis")).unwrap();
    fs::write(sandbox.path("thesis/CURRENT"), "chapter 3").unwrap();
    let before = read_files(&sandbox.path(""));
    for command in [
        "run 1e6",
        "merge source.db",
        "verify --repair",
        "verify",
        "info",
    ] {
        for store in ["thesis", "thesis/CURRENT"] {
            assert_says(
                &sandbox.stderr(&format!("{command} --store {store}"), 1),
                "is not a store",
            );
        }
    }
    for command in ["verify --repair", "verify", "info", "merge absent.db"] {
        assert_says(&sandbox.stderr(command, 1), "there is no store at");
    }
    assert_eq!(read_files(&sandbox.path("")), before);
    assert!(!sandbox.path(STORE).exists());
}

#[test]
fn a_run_that_may_not_write_or_compute_makes_no_store() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.json("run 1000 --no-store")["eisenstein"], 25);
    assert_says(&sandbox.stderr("run 1000 --stored-only", 1), "[0, 1000]");
    assert!(!sandbox.path(STORE).exists());
}

#[test]
fn a_newer_format_is_refused_by_name() {
    let sandbox = Sandbox::new();
    sandbox.succeed("run 1e6");
    fs::write(
        sandbox.path(STORE).join("EISENSTEIN-FORMAT"),
        "eisenstein store format 3\n",
    )
    .unwrap();
    let before = read_files(&sandbox.path(STORE));
    for command in ["run 2e6", "count 100", "info", "verify --repair"] {
        assert_says(&sandbox.stderr(command, 1), "has format 3");
    }
    assert_eq!(read_files(&sandbox.path(STORE)), before);
}
