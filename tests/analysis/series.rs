//! `series`.

use crate::{
    queries::folder_with,
    support::{Sandbox, json},
};
use serde_json::Value;

fn rows(folder: &Sandbox, line: &str) -> Vec<Value> {
    serde_json::from_value(json(&mut folder.command(line))).unwrap()
}

#[test]
fn the_csv_has_a_header_and_a_row_for_each_multiple() {
    let folder = folder_with(&[]);
    let expected = "x,squarefree,eisenstein,primes,eisenstein_primes\n\
                    12,1,0,1,0\n24,3,0,2,0\n36,4,0,3,0\n48,5,1,4,1\n";
    assert_eq!(folder.succeed("series 50 --step 12"), expected);
    let header = "x,squarefree,eisenstein,primes,eisenstein_primes,cubic_fields_d,cubic_fields_4d,theta_chi\n";
    assert!(
        folder
            .succeed("series 50 --step 1 --theta --cubic")
            .starts_with(header)
    );
}

#[test]
fn each_row_equals_count_and_table_at_its_x() {
    let folder = folder_with(&["1e6 2e6 --method cubic", "3e6 4e6 --method infrastructure"]);
    for grid in [
        "4e6 --step 1e6",
        "4.5e6 --step 499999",
        "4e6 --per-decade 2",
    ] {
        for flag in ["", "--cubic"] {
            for row in rows(&folder, &format!("series {grid} {flag}")) {
                let at_x = |command| {
                    json(&mut folder.command(&format!("{command} {} --no-store", row["x"])))
                };
                let counts = at_x("count");
                for name in ["squarefree", "eisenstein", "primes", "eisenstein_primes"] {
                    assert_eq!(row[name], counts[name], "{row}");
                }
                if !flag.is_empty() {
                    let table = at_x("table");
                    assert_eq!(row["cubic_fields_d"], table["cubic_fields_d"], "{row}");
                    assert_eq!(row["cubic_fields_4d"], table["cubic_fields_4d"], "{row}");
                }
            }
        }
    }
}

#[test]
fn a_series_with_more_cuts_than_the_sieve_takes_at_once_loses_nothing() {
    let folder = folder_with(&[]);
    let (fine, coarse) = (
        folder.succeed("series 70000 --step 1 --cubic"),
        folder.succeed("series 70000 --step 1e4 --cubic"),
    );
    assert!(fine.lines().step_by(10_000).eq(coarse.lines()));
}

#[test]
fn theta_equals_the_published_values_from_a_store_and_without() {
    // Breuer and Shaw-Carmody, "Parity bias in fundamental units of real quadratic fields".
    let published = [(468_223, -306_598.822_7), (902_462, -556_143.490_3)];
    let folder = folder_with(&["1e8"]);
    let rows = rows(&folder, "series 2e8 --step 1e8 --theta");
    assert_eq!(rows.len(), published.len());
    for (row, (primes, theta)) in rows.iter().zip(published) {
        assert_eq!(row["eisenstein_primes"], primes);
        assert!(
            (row["theta_chi"].as_f64().unwrap() / theta - 1.0).abs() < 1e-8,
            "{row}"
        );
    }
}

#[test]
fn sums_through_the_index_equal_sums_of_records() {
    // Wide bins go through the index, and narrow ones read more than one page of records.
    let folder = folder_with(&["1.1e9"]);
    let series = |step| {
        rows(
            &folder,
            &format!("series 1.1e9 --step {step} --theta --stored-only"),
        )
    };
    let (wide, narrow) = (series("2.2e8"), series("1e6"));
    assert_eq!((wide.len(), narrow.len()), (5, 1100));
    for (mut one, mut other) in wide
        .into_iter()
        .zip(narrow.into_iter().skip(219).step_by(220))
    {
        let [a, b] = [&mut one, &mut other].map(|row| row["theta_chi"].take().as_f64().unwrap());
        assert!((a / b - 1.0).abs() < 1e-13, "{a} {b}");
        assert_eq!(one, other);
    }
}

#[test]
fn a_grid_must_be_chosen_and_have_points() {
    let folder = folder_with(&[]);
    folder.refuses("series 100", 2, "--step");
    folder.refuses("series 100 --step 0", 2, "the step must be");
    folder.refuses("series 100 --step 10 --per-decade 2", 2, "cannot be used");
}
