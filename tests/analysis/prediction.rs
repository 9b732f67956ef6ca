//! What cubic fields predict: `table --open`, `series --predicted` and `series --by-h3`.

use serde_json::Value;

use super::data::BY_H3;
use crate::{queries::folder_with, support::json};

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn the_prediction_is_a_sum_over_the_single_fields() {
    let folder = folder_with(&[]);
    let run = |line| json(&mut folder.command(line));
    let (fields, table) = (run("fields 3e5"), run("table 3e5 --open"));
    let series = &run("series 3e5 --step 1e5 --predicted")[2];
    for (part, suffix, least) in [("all", "", 0.0), ("primes", "_primes", 1.0)] {
        let (mut predicted, mut counted, mut variance) = (0.0, 0.0, 0.0);
        let fields = fields.as_array().unwrap().iter();
        for field in fields.filter(|field| number(&field["prime"]) >= least) {
            let h3 = number(&field["h3"]);
            let chance = number(&field["split"]).max((h3 - 1.0) / (3.0 * h3 - 1.0));
            predicted += chance;
            variance += chance * (1.0 - chance);
            counted += number(&field["eisenstein"]);
        }
        for (found, expected) in [
            (&table[part]["predicted"], predicted),
            (&table[part]["remainder"], counted - predicted),
            (&table[part]["margin"], 1.959_964 * f64::sqrt(variance)),
            (&series[format!("predicted{suffix}")], predicted),
            (&series[format!("remainder{suffix}")], counted - predicted),
        ] {
            assert!(
                (number(found) - expected).abs() < 1e-4,
                "{part}: {found} {expected}"
            );
        }
    }
}

#[test]
fn the_published_figures_to_10_to_the_9_are_as_computed() {
    let folder = folder_with(&["1e9 --method cubic"]);
    let first = folder.succeed("series 1e9 --step 1e9 --by-h3 --stored-only");
    assert!(
        first.lines().count() == 5 && BY_H3.starts_with(&first),
        "{first}"
    );

    let text = folder.succeed("table 1e8 1e9 --open --stored-only");
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    for expected in [
        " 0 0.000000 0.000000 3 12199885 3046052 0.249679 0.250000 9 ",
        "a third of all -671046 ",
        "− predicted -4167 ± 2984 ",
        "explained 99.38% ",
    ] {
        assert!(text.contains(expected), "{expected}: {text}");
    }
    let latex = folder.succeed("table 1e8 1e9 --open --latex");
    assert!(
        latex.contains(r"3 & 12199885 & 3046052 & 0.249679 & 0.250000 \\"),
        "{latex}"
    );
    folder.refuses("table 100 --open --latex --json", 2, "either");
}

#[test]
fn json_has_a_row_for_an_h3_with_no_eisenstein_d_and_text_has_none() {
    // 229 has h* = 3, and is not Eisenstein.
    let folder = folder_with(&[]);
    let rows = &folder.json("table 229")["rows"];
    assert_eq!(
        rows[1].to_string(),
        r#"{"h3":3,"eisenstein":0,"split":0,"squarefree":1}"#
    );
    assert!(!folder.succeed("table 229").contains("33.33%"));
}

#[test]
fn rows_by_h3_count_the_single_fields() {
    let folder = folder_with(&["1e6 --method cubic"]);
    let fields = super::numbers(&folder.succeed("fields 2e6"));
    let mut expected =
        String::from("x,h3,squarefree,eisenstein,split,primes,eisenstein_primes,split_primes\n");
    for x in [1_000_000, 2_000_000] {
        for h3 in [1, 3, 9] {
            let counts = super::tally(fields.iter().filter(|row| row[0] <= x && row[2] == h3));
            expected += &format!("{x},{h3},{}\n", counts.map(|n| n.to_string()).join(","));
        }
    }
    assert_eq!(folder.succeed("series 2e6 --step 1e6 --by-h3"), expected);
    assert!(
        folder
            .succeed("series 4 --step 4 --by-h3")
            .ends_with("\n4,1,0,0,0,0,0,0\n")
    );
    folder.refuses("series 9 --step 1 --by-h3 --theta", 2, "cannot be used");
}
