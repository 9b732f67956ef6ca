//! Knowing the cost beforehand. How near the time comes is for `cargo bench -p eisenstein-engine --bench store` to show.

use super::{STORE, Sandbox, assert_says, read_files};

#[test]
fn a_plan_writes_nothing_and_counts_only_what_is_missing() {
    let sandbox = Sandbox::new();
    let number = |line: &str, key: &str| sandbox.json(line)[key].as_f64().unwrap();
    let promised = number("run 1e8 --plan", "store_bytes");
    assert_says(
        &sandbox.succeed("run 1e7 --plan"),
        "10 to compute, 0 already",
    );
    assert!(!sandbox.path(STORE).exists());

    sandbox.succeed("run 1e8");
    let taken = number("info", "bytes");
    assert!((promised / taken - 1.0).abs() < 0.05, "{promised} {taken}");
    let files = read_files(&sandbox.path(STORE));
    for key in ["core_seconds", "store_bytes", "blocks"] {
        assert_eq!(number("run 1e8 --plan", key), 0.0);
    }
    for (rest, blocks) in [
        ("1.1e8", 10),
        ("3e6 --residues", 3),
        ("2e8 --shard 9/10", 19),
    ] {
        let plan = sandbox.json(&format!("run {rest} --plan"));
        assert_eq!(plan["blocks"], blocks, "{rest}");
        // Residues join a record that is there already.
        let each = promised as u64 / 100 - if rest.ends_with("--residues") { 160 } else { 0 };
        assert_eq!(plan["store_bytes"], each * blocks, "{rest}");
        assert!(plan["core_seconds"].as_f64() > Some(0.0), "{rest}");
        assert!(plan["memory_bytes"].as_u64() > Some(0), "{rest}");
    }
    assert_eq!(read_files(&sandbox.path(STORE)), files);
}

#[test]
fn a_plan_prices_what_follows_and_says_what_counts_alone_cannot_give() {
    let sandbox = Sandbox::new();
    let plans = ["1e7", "2e7", "2e7 --counts-only"].map(|run| format!("run {run} --plan"));
    let [short, long, counts_only] = plans.each_ref().map(|line| sandbox.json(line));
    for key in ["verify_core_seconds", "merge_core_seconds"] {
        let [short, long, counts_only] =
            [&short, &long, &counts_only].map(|plan| plan[key].as_f64().unwrap());
        assert!(
            (long / short - 2.0).abs() < 0.01 && counts_only < short,
            "{key}"
        );
    }
    let warns = plans.map(|line| sandbox.succeed(&line).contains("residue class"));
    assert_eq!(warns, [false, false, true]);
}

#[test]
fn a_query_that_would_take_over_an_hour_warns_first() {
    let sandbox = Sandbox::new();
    for query in [
        "count 1e15",
        "list 1e14 2e14 --no-store",
        "nth 1e13",
        "table 1e15",
    ] {
        let mut running = sandbox.start(&format!("{query} --quiet --threads 1 --backend cpu"));
        let warning = running.wait_for_line("warning");
        assert_says(&warning, "will compute for about");
        // No table has the single d that a list needs.
        assert_eq!(warning.contains("--published"), !query.starts_with("list"));
    }
    assert_eq!(sandbox.stderr("count 1e7 --quiet", 0), "");
}

#[test]
fn progress_is_a_share_of_the_cost() {
    let sandbox = Sandbox::new();
    let line = (sandbox.start("count 1e15 --threads 1 --backend cpu")).wait_for_line("left");
    let words: Vec<&str> = line.split(' ').collect();
    let [.., rate, "million", "candidates/s,", days, _, "left"] = words[..] else {
        panic!("{line}");
    };
    let days: f64 = days.trim_end_matches('d').parse().unwrap();
    let days_at_that_rate = 1e15 / 8.0 / (1e6 * rate.parse::<f64>().unwrap()) / 86_400.0;
    assert!(days > 3.0 * days_at_that_rate, "{line}");
}
