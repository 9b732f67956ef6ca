//! Answers from a store, from computing and from both are the same.

use super::folder_with;
use crate::support::Sandbox;
use eisenstein_engine::{
    Counts, Engine, Options, Range,
    query::{Query, Sequence},
};

const TOP: u64 = 5_000_000;

fn engine() -> Engine {
    Engine::new(Options::default()).unwrap()
}

fn query(folder: &Sandbox) -> Query {
    Query::open(engine(), &folder.path("eisenstein.db")).unwrap()
}

/// A full store that may not compute, and one with gaps at the start, middle and end.
fn full_and_patchy() -> [(Sandbox, Query); 2] {
    [(&["5e6"][..], true), (&["3e6 4e6", "1e6 2e6"], false)].map(|(runs, stored_only)| {
        let folder = folder_with(runs);
        let query = query(&folder).stored_only(stored_only);
        (folder, query)
    })
}

fn list(query: &Query, range: Range, sequence: Sequence) -> Vec<u64> {
    let mut terms = Vec::new();
    let keep = |d| {
        terms.push(d);
        Ok(())
    };
    query.list(range, sequence, keep).unwrap();
    terms
}

fn without_residues(mut counts: Counts) -> Counts {
    counts.residues = None;
    counts
}

#[test]
fn stored_counts_equal_computed_ones() {
    let mut rng = fastrand::Rng::with_seed(2);
    let mut xs = vec![0, 5, 36, 37, TOP];
    for edge in [1_000_000, 2_000_000, 4_000_000] {
        xs.extend([edge - 4, edge - 3, edge - 1, edge, edge + 4, edge + 5]);
    }
    xs.extend((0..10).map(|_| rng.u64(0..TOP)));
    let stores = full_and_patchy();
    for &x in &xs {
        let other = xs[rng.usize(0..xs.len())];
        for range in [Range::new(0, x), Range::new(x.min(other), x.max(other))].map(Result::unwrap)
        {
            let computed = without_residues(engine().tally(range).unwrap().counts);
            for (_, query) in &stores {
                assert_eq!(
                    without_residues(query.count(range).unwrap()),
                    computed,
                    "{range}"
                );
            }
        }
    }
}

#[test]
fn stored_terms_equal_computed_ones() {
    let mut rng = fastrand::Rng::with_seed(3);
    let stores = full_and_patchy();
    for sequence in [Sequence::Eisenstein, Sequence::EisensteinPrimes] {
        let all = list(&Query::new(engine()), Range::new(0, TOP).unwrap(), sequence);
        let mut positions: Vec<usize> = (0..5).map(|_| rng.usize(0..all.len())).collect();
        for edge in (1..5).map(|i| all.partition_point(|&d| d < i * 1_000_000)) {
            positions.extend([edge - 1, edge]);
        }
        positions.extend([0, all.len() - 1]);
        for (_, query) in &stores {
            for &i in &positions {
                assert_eq!(query.nth(i as u64 + 1, sequence).unwrap(), all[i]);
                let j = rng.usize(i..all.len());
                assert_eq!(
                    list(query, Range::new(all[i], all[j]).unwrap(), sequence),
                    all[i..=j]
                );
            }
        }
    }
}

#[test]
fn the_first_eisenstein_d_is_counted_from_37_on() {
    let folder = folder_with(&["1e6"]);
    for source in ["--stored-only", "--no-store"] {
        for (range, count) in [
            ("0", 0),
            ("5", 0),
            ("36", 0),
            ("37", 1),
            ("37 37", 1),
            ("38 100", 0),
        ] {
            assert_eq!(
                folder.succeed(&format!("count {range} {source}")),
                format!("{count}\n")
            );
        }
    }
}

#[test]
fn stored_only_names_what_is_missing_and_prints_nothing() {
    let folder = folder_with(&["1e6", "2e6 3e6"]);
    for command in ["count 4e6", "list 4e6", "series 4e6 --step 1e5"] {
        let line = format!("{command} --stored-only");
        folder.refuses(&line, 1, "[1000000, 2000000], [3000000, 4000000]");
    }
    folder.refuses("nth 40000 --stored-only", 1, "lacks [1000000, ");
    folder.refuses("classify 37 1000005 --stored-only", 1, "[1000005, 1000005]");
    folder.refuses("count 1e6 --stored-only --residues", 1, "lacks residues");
    folder.refuses(
        "count 1e6 --stored-only --store nowhere",
        1,
        "no store at nowhere",
    );
}

#[test]
fn computing_is_announced_and_leaves_the_store_as_it_was() {
    let folder = folder_with(&["1e6"]);
    let notes = |line| String::from_utf8(folder.command(line).output().unwrap().stderr).unwrap();
    assert_eq!(notes("count 1e6"), "");
    assert!(notes("count 2e6").contains("lacks [1000000, 2000000]: computing"));
    assert_eq!(notes("count 2e6 --quiet"), "");
    folder.refuses("count 2e6 --stored-only", 1, "lacks");

    let empty = folder_with(&[]);
    empty.succeed("count 1000");
    assert_eq!(empty.folder.path().read_dir().unwrap().count(), 0);
}

#[test]
fn stored_residues_equal_computed_ones() {
    let folder = folder_with(&["2e6 --residues"]);
    for line in [
        "count 12345 1987654 --residues",
        "classify 1000005 13 37 5 1999997",
    ] {
        let answer = |source| folder.json(&format!("{line} {source}"));
        assert_eq!(answer("--stored-only"), answer("--no-store"));
    }
    // From James Punch's notebook.
    let lines = "94641\nresidue 0\t94641\nresidue 1\t104747\nresidue 2\t104571\n";
    assert_eq!(folder.succeed("count 3e6 --residues"), lines);
}

#[test]
fn the_flag_outranks_the_variable_which_outranks_the_default() {
    let folder = folder_with(&["1e6 --store kept"]);
    let finds_store = |variable: &str, flag: &str| {
        let mut command = folder.command(&format!("{flag} count 1e6 --stored-only"));
        command
            .env("EISENSTEIN_STORE", variable)
            .output()
            .unwrap()
            .status
            .success()
    };
    assert!(finds_store("kept", "") && finds_store("other", "--store kept"));
    assert!(!finds_store("", "") && !finds_store("kept", "--store other"));
}
