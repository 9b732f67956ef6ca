//! Computed counts against other people's.

use std::path::Path;

use serde_json::{Value, json};

use crate::support::{self, eisenstein, oeis};

fn computed(line: &str) -> Value {
    support::json(eisenstein(Path::new("."), line).args(["--no-store", "--quiet"]))
}

/// Breuer and Punch, Table 1: for h* = 1, 3, 9 and 27, the Eisenstein d and how many of them split.
const TABLE_1: [(&str, [(u64, u64); 4]); 4] = [
    (
        "1e8",
        [(2790560, 2790560), (464866, 136878), (4241, 205), (1, 0)],
    ),
    (
        "1e9",
        [(2810693, 2810693), (494628, 154116), (5512, 404), (2, 1)],
    ),
    (
        "1e10",
        [(2821015, 2821015), (506849, 161395), (6359, 553), (4, 0)],
    ),
    (
        "1e11",
        [(2824295, 2824295), (514475, 166316), (6729, 641), (4, 0)],
    ),
];

#[test]
fn the_cubic_sieve_gives_every_cell_of_table_1() {
    for (stop, cells) in TABLE_1 {
        let rows = [1, 3, 9, 27].into_iter().zip(cells);
        let expected: Vec<_> = rows
            .map(|(h3, (all, split))| json!({"h3": h3, "eisenstein": all, "split": split}))
            .collect();
        let mut found = computed(&format!("table {stop}-1e8 {stop}"))["rows"].take();
        // The paper does not count the squarefree d by h*.
        for row in found.as_array_mut().unwrap() {
            row.as_object_mut().unwrap().remove("squarefree");
        }
        assert_eq!(found, json!(expected), "{stop}");
    }
}

#[test]
fn the_search_alone_gives_the_totals_of_table_1() {
    for (stop, cells) in TABLE_1 {
        let found = computed(&format!("count {stop}-1e8 {stop} --method infrastructure"));
        assert_eq!(
            found["eisenstein"],
            cells.iter().map(|cell| cell.0).sum::<u64>(),
            "{stop}"
        );
    }
}

/// From James Punch's notebook, JP1681/Fundamental-units-modulo-2O_K.
#[test]
fn residue_counts_are_punchs() {
    for (range, residues) in [
        ("0 3e6", [94641, 104747, 104571]),
        ("0 1e8", [3259668, 3437623, 3434823]),
        ("7e10 7e10+3e6", [100621, 101639, 101684]),
    ] {
        for method in ["infrastructure", "cubic --residues"] {
            assert_eq!(
                computed(&format!("count {range} --method {method}"))["residues"],
                json!(residues),
                "{range}"
            );
        }
    }
}

#[test]
fn primes_are_a091128() {
    for (power, primes) in (1..=8).zip(oeis("A091128")) {
        assert_eq!(computed(&format!("count 1e{power}"))["primes"], primes);
    }
}

fn totals(stop: &str) -> String {
    let line = format!("series {stop} --step {stop} --cubic --no-store --quiet");
    support::stdout(&mut eisenstein(Path::new("."), &line))
        .lines()
        .last()
        .unwrap()
        .to_owned()
}

// The squarefree d are a Möbius sum, the primes OEIS A091128, and the Eisenstein primes Breuer and
// Shaw-Carmody's. The other three columns come from a separate C program.

#[test]
fn totals_to_10_to_the_9() {
    assert_eq!(
        totals("1e9"),
        "1000000000,101321200,32984984,12712271,4164936,15666247,32584006"
    );
}

#[test]
#[ignore = "takes a minute of CPU; CI runs it"]
fn totals_to_10_to_the_10() {
    assert_eq!(
        totals("1e10"),
        "10000000000,1013211810,332449675,113764516,37490293,160549035,329635544"
    );
}

/// The project's own published table must be what the program gives today.
#[test]
fn the_published_counts_begin_as_computed() {
    let line = "series 3e8 --step 1e8 --cubic --no-store --quiet";
    let computed = support::stdout(&mut eisenstein(Path::new("."), line));
    assert_eq!(computed.lines().count(), 4);
    assert!(include_str!("../docs/data/counts.csv").starts_with(&computed));
}
