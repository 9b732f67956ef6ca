//! `--published`, against the same questions asked without it.

use serde_json::{Value, json};

use super::folder_with;
use crate::support::{Sandbox, assert_says};

const OURS: &str = include_str!("../../docs/data/counts.csv");

/// A folder with no store, and with `t.csv` from `series` with these arguments.
fn with_table(series: &str) -> (Sandbox, String) {
    let folder = folder_with(&[]);
    let table = folder.succeed(&format!("series {series}"));
    folder.write("t.csv", &table);
    (folder, table)
}

/// The table with one cell changed. Its header is line 1.
fn edited(table: &str, line: usize, column: usize, edit: impl Fn(&str) -> String) -> String {
    let mut lines: Vec<String> = table.lines().map(String::from).collect();
    let mut cells: Vec<String> = lines[line - 1].split(',').map(String::from).collect();
    cells[column] = edit(&cells[column]);
    lines[line - 1] = cells.join(",");
    lines.join("\n")
}

fn one_more(cell: &str) -> String {
    (cell.parse::<u64>().unwrap() + 1).to_string()
}

#[track_caller]
fn assert_close(found: &Value, expected: &Value) {
    for (key, expected) in expected.as_object().unwrap() {
        let [found, expected] = [&found[key], expected].map(|value| value.as_f64().unwrap());
        assert!(
            (found - expected).abs() < 1e-6,
            "{key}: {found}, not {expected}"
        );
    }
}

#[test]
fn counts_and_terms_are_those_without_a_table() {
    // The second has rows that are themselves d, and inside blocks.
    for step in [500_000, 400_005] {
        let (folder, _) = with_table(&format!("3e6 --step {step}"));
        let ends = [
            0,
            37,
            step - 1,
            step,
            step + 1,
            3 * step / 2,
            7 * step / 4,
            3_700_001,
        ];
        for (i, start) in ends.iter().enumerate() {
            for stop in &ends[i..] {
                let line = format!("count {start} {stop}");
                let found = folder.json(&format!("{line} --published t.csv"));
                let mut expected = folder.json(&line);
                expected.as_object_mut().unwrap().remove("residues");
                assert_close(&found, &expected);
            }
        }
        for kind in ["", "--primes"] {
            let terms = super::numbers(&folder.succeed(&format!("list 3.3e6 {kind}")));
            let at_row = terms.partition_point(|&d| d <= step);
            let spread = (1..terms.len()).step_by(terms.len() / 13);
            for n in spread.chain(at_row - 1..at_row + 2).chain([terms.len()]) {
                let found = folder.succeed(&format!("nth {n} {kind} --published t.csv"));
                assert_eq!(found, format!("{}\n", terms[n - 1]), "{n} {kind}");
            }
        }
    }
}

#[test]
fn a_series_has_every_column_of_the_table_and_refuses_any_other() {
    let all = "--cubic --theta --predicted";
    let (folder, _) = with_table(&format!("3e6 --step 5e5 {all}"));
    for grid in ["4e6 --step 7e5", "4e6 --step 1e5", "4e6 --per-decade 3"] {
        let expected = folder.json(&format!("series {grid} {all}"));
        let found = folder.json(&format!("series {grid} {all} --published t.csv"));
        let [found, expected] = [&found, &expected].map(|rows| rows.as_array().unwrap());
        assert_eq!(found.len(), expected.len());
        (found.iter().zip(expected)).for_each(|(found, expected)| assert_close(found, expected));
    }
    let (folder, _) = with_table("3e6 --step 5e5");
    for (line, name) in [
        ("series 3e6 --step 1e6 --theta", "theta_chi"),
        ("series 3e6 --step 1e6 --cubic", "cubic_fields_d"),
        ("series 3e6 --step 1e6 --predicted", "remainder"),
        ("series 3e6 --step 1e6 --by-h3", "--by-h3"),
        ("count 3e6 --residues", "residues"),
    ] {
        folder.refuses(&format!("{line} --published t.csv"), 2, name);
    }
}

#[test]
fn the_answer_names_what_was_read_and_what_computed_and_stores_nothing() {
    let (folder, _) = with_table("3e6 --step 1e6");
    let sources =
        |line: &str| folder.json(&format!("{line} --published t.csv"))["published"].take();
    for (line, read, computed) in [
        (
            "count 2.4e6",
            json!([[0, 2_000_000]]),
            json!([[2_000_000, 2_400_000]]),
        ),
        (
            "count 2.6e6",
            json!([[0, 3_000_000]]),
            json!([[2_600_000, 3_000_000]]),
        ),
        (
            "count 1e6 5e6",
            json!([[1_000_000, 3_000_000]]),
            json!([[3_000_000, 5_000_000]]),
        ),
        (
            "count 1.4e6 1.6e6",
            json!([]),
            json!([[1_399_999, 1_600_000]]),
        ),
    ] {
        let found = sources(line);
        assert_eq!(
            (&found["file"], &found["read"]),
            (&json!("t.csv"), &read),
            "{line}"
        );
        assert_eq!(found["computed"], computed, "{line}");
    }
    assert_eq!(sources("nth 31045")["read"], json!([[0, 1_000_000]]));
    for line in ["count 3e6", "nth 7e4", "series 3e6 --step 1e6"] {
        let said = folder.stderr(&format!("{line} --published t.csv --quiet"), 0);
        assert_says(&said, "from t.csv, on trust");
    }
    assert!(!folder.path("eisenstein.db").exists());
}

#[test]
fn a_store_or_a_second_computation_finds_a_wrong_row() {
    let (folder, table) = with_table("4e6 --step 1e6 --cubic --theta");
    let audit = folder.json("verify --published t.csv --sample 1");
    assert_eq!(
        (&audit["intervals"], &audit["missable_intervals"]),
        (&json!(4), &json!(3))
    );
    assert_says(
        &folder.succeed("verify --published t.csv --sample 1"),
        "could miss",
    );
    assert_eq!(
        folder.json("verify --published t.csv --full")["missable_intervals"],
        0
    );
    folder.succeed("run 1e6 3e6 --method cubic");
    folder.succeed("count 4e6 --published t.csv");
    let by_a_verdict = |cell: &str| (cell.parse::<f64>().unwrap() + 0.25).to_string();
    for (name, wrong) in [
        ("eisenstein", edited(&table, 3, 2, one_more)),
        ("cubic_fields_4d", edited(&table, 3, 6, one_more)),
        ("theta_chi", edited(&table, 3, 7, by_a_verdict)),
    ] {
        folder.write("t.csv", wrong);
        let cause = format!("its column {name} gains");
        folder.refuses("count 4e6 --published t.csv", 1, &cause);
        folder.refuses("verify --published t.csv --full", 1, &cause);
    }
}

#[test]
fn a_table_that_was_saved_again_is_read_alike_or_refused_by_line() {
    let (folder, table) = with_table("3e6 --step 2e5");
    let (line, expected) = (
        "count 2.5e6 --published t.csv",
        folder.succeed("count 2.5e6"),
    );
    let lines = |edit: &dyn Fn(usize, &str) -> String| -> String {
        (table.lines().enumerate())
            .map(|(i, row)| edit(i, row) + "\n")
            .collect()
    };
    let index = |i: usize| i.checked_sub(1).map_or(String::new(), |i| i.to_string());
    for saved in [
        format!(
            "\u{feff}Our counts\r\n{}",
            table.replace(',', ";").replace('\n', "\r\n")
        ),
        lines(&|i, row| format!("{},{row}", index(i))),
        lines(&|i, row| {
            if i == 0 {
                row.into()
            } else {
                row.replace(',', ".0,")
            }
        }),
        table.replace(',', "   "),
        folder.succeed("series 3e6 --step 2e5 --json"),
    ] {
        folder.write("t.csv", &saved);
        assert_eq!(folder.succeed(line), expected, "{saved}");
    }
    let hundreds = |cell: &str| format!("{}00", &cell[..cell.len() - 2]);
    for (saved, cause) in [
        (
            edited(&table, 4, 0, |_| "300000".into()),
            "line 4: x must ascend",
        ),
        (
            edited(&table, 4, 2, |_| "7".into()),
            "line 4: the count eisenstein falls",
        ),
        (
            edited(&table, 5, 1, |_| "8.1E+04".into()),
            "line 5: '8.1E+04' in the column squarefree was rounded",
        ),
        (
            edited(&table, 16, 2, |_| "300000".into()),
            "line 16: a count gains more",
        ),
        (
            edited(&table, 6, 4, |cell| format!("{cell},5")),
            "line 6: the row should have 5 cells",
        ),
        (
            edited(&table, 7, 3, |_| String::new()),
            "line 7: '' in the column primes",
        ),
        (
            edited(&table, 1, 3, |_| "p".into()),
            "line 1: there is no column primes",
        ),
        (edited(&table, 2, 1, one_more), "line 2: there are 20"),
        (
            (2..=16).fold(table.clone(), |table, line| {
                edited(&table, line, 2, hundreds)
            }),
            "line 16: the last counts of eisenstein were rounded",
        ),
        (
            folder.succeed("series 3e6 --step 1e6 --by-h3"),
            "a row for each h3",
        ),
        (String::new(), "no rows"),
    ] {
        folder.write("t.csv", saved);
        folder.refuses(line, 2, cause);
    }
    folder.refuses("count 1e6 --published none.csv", 2, "cannot use none.csv");
}

#[test]
fn our_table_gives_the_fit_and_the_report_of_the_manual_without_computing() {
    let folder = folder_with(&[]);
    folder.write("t.csv", OURS);
    let flags = "--published t.csv --stored-only";
    let printed = folder.exits(0, &format!("fit 1e10 1e12 {flags}"));
    printed.says("left out: θ_χ; P(split");
    // docs/analysis.md has these from a store.
    for figure in ["-0.024429 ± 0.000020", "0.83318 ± 0.00076"] {
        assert_says(&printed.stdout, figure);
    }
    let sources = &folder.json(&format!("report 1e12 --out out {flags}"))["published"];
    assert_eq!(sources["computed"], json!([]));
    let page = std::fs::read_to_string(folder.path("out/index.html")).unwrap();
    assert!(page.contains("on trust") && page.contains("left out") && !page.contains("NaN"));
    assert!(folder.path("out/delta.svg").exists() && !folder.path("out/splitting.svg").exists());
}
