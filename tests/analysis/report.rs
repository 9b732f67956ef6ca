//! `report`.

use std::fs;

use crate::{queries::folder_with, support::Sandbox};

const PLAIN: [&str; 5] = ["share", "secondary-terms", "residuals", "primes", "bounds"];
const CUBIC: [&str; 4] = ["prediction", "remainder", "delta", "splitting"];

const CLASSES: [&str; 2] = ["classes-mod-7", "classes-mod-9"];

fn read(folder: &Sandbox, name: &str) -> String {
    fs::read_to_string(folder.path("out").join(name)).unwrap()
}

#[test]
fn the_page_holds_every_figure_the_table_and_the_digest() {
    let folder = folder_with(&["2e7 --method cubic"]);
    assert_eq!(
        folder.succeed("report 2e7 --out out --stored-only"),
        "out/index.html\n"
    );
    let page = read(&folder, "index.html");
    for name in PLAIN.iter().chain(&CUBIC).chain(&CLASSES) {
        let (svg, csv) = (
            read(&folder, &format!("{name}.svg")),
            read(&folder, &format!("{name}.csv")),
        );
        assert!(page.contains(&svg), "{name}");
        let widths: Vec<usize> = csv.lines().map(|line| line.split(',').count()).collect();
        assert!(
            widths.len() > 3 && widths.iter().all(|&width| width == widths[0]),
            "{name}"
        );
    }
    for stray in ["NaN", "^{", "_{", "$", "src=", "<script", "--method cubic"] {
        assert!(!page.contains(stray), "{stray}");
    }
    let info = folder.json("info");
    assert!(page.contains(info["digest"].as_str().unwrap()) && page.contains("Table 1"));
    assert!(page.contains("a heuristic and no theorem") && page.contains("depend on the bins"));
    assert!(!page.contains("&#60;"), "markup was escaped twice");

    let remainder = &folder.json("table 2e7 --open")["all"]["remainder"];
    let csv = read(&folder, "prediction.csv");
    assert!(
        csv.starts_with("x,eisenstein,eisenstein_primes,predicted,predicted_primes,remainder,")
    );
    let drawn: f64 = csv
        .lines()
        .last()
        .unwrap()
        .split(',')
        .nth(5)
        .unwrap()
        .parse()
        .unwrap();
    assert!((drawn * 2e7_f64.powf(5.0 / 6.0) - remainder.as_f64().unwrap()).abs() < 1e-6);

    let table = folder.json("table 2e7");
    let last_row = format!("20000000,{},", table["delta"]);
    assert!(
        read(&folder, "delta.csv")
            .lines()
            .last()
            .unwrap()
            .starts_with(&last_row)
    );
}

#[test]
fn without_cubic_tallies_the_page_says_how_to_get_them() {
    let folder = folder_with(&["1e7 --method infrastructure"]);
    folder.succeed("report 1e7 --out out --stored-only");
    assert!(read(&folder, "index.html").contains("eisenstein run 10000000 --method cubic"));
    let drawn = |name: &&str| folder.path(format!("out/{name}.svg")).exists();
    assert!(PLAIN.iter().all(drawn) && !CUBIC.iter().any(drawn));
}

#[test]
fn a_short_range_has_figures_but_no_fit() {
    let folder = folder_with(&[]);
    folder.refuses("report 9999 --out out", 2, "too short for a report");
    folder.succeed("report 10000 --out out");
    let page = read(&folder, "index.html");
    assert!(
        page.contains("too short for a fit") && page.contains("no digest") && !page.contains("NaN")
    );
    folder.refuses(
        "report 1e15 --out out/index.html/deeper",
        2,
        "needs a folder",
    );
}

#[test]
fn a_report_from_a_start_has_the_fits_of_that_range_and_the_classes_only_from_bits() {
    let folder = folder_with(&["4e7 --method cubic"]);
    folder.succeed("report 1.5e7 4e7 --out out");
    let last = |name: &str| -> Vec<f64> {
        let csv = read(&folder, name);
        (csv.lines().last().unwrap().split(','))
            .map(|cell| cell.parse().unwrap())
            .collect()
    };
    let value = |estimate: &serde_json::Value| estimate["value"].as_f64().unwrap();
    let c = value(&folder.json("fit 1.5e7 4e7")["fits"][0]["coefficient"]);
    assert!((last("secondary-terms.csv")[2] - c).abs() < 1e-15);
    for name in ["share.csv", "delta.csv"] {
        let row = last(name);
        assert!((row[2] / row[1] - 1.0).abs() < 0.01, "{name}: {row:?}");
    }
    for modulus in [7, 9] {
        let fits = folder.json(&format!("fit 1.5e7 4e7 --mod {modulus}"));
        let fit = fits["classes"].as_array().unwrap().last().unwrap();
        let row = last(&format!("classes-mod-{modulus}.csv"));
        for (cell, key) in [(row[1], "coefficient"), (row[3], "predicted")] {
            assert!((cell - value(&fit[key])).abs() < 1e-12, "{modulus} {key}");
        }
    }
    folder.refuses("report 1 1e7 --out out", 2, "too short for a report");

    folder.succeed("merge eisenstein.db --counts-only --store small.db");
    folder.succeed("report 1 1e7+1 --out out --store small.db");
    let page = read(&folder, "index.html");
    assert!(page.contains("the verdict of each single") && !page.contains("classes-mod-7"));
}

#[test]
fn a_fit_that_fails_its_own_tests_is_called_rejected_beside_its_number() {
    let folder = folder_with(&[]);
    folder.write("t.csv", include_str!("../../docs/data/counts.csv"));
    // c drifts below 10^10, and not above.
    for (range, is_rejected) in [("1e12", true), ("1e10 1e12", false)] {
        let line = format!("fit {range} --published t.csv");
        let text = folder.succeed(&line);
        let row = text
            .lines()
            .skip_while(|row| !row.starts_with("π_E"))
            .nth(1)
            .unwrap();
        assert_eq!(row.ends_with("rejected by α and e"), is_rejected, "{row}");
        let failed = folder.json(&line)["fits"][0]["failed_tests"].to_string();
        assert_eq!(
            failed,
            if is_rejected {
                r#"["exponent","further_term"]"#
            } else {
                "[]"
            }
        );
        folder.succeed(&format!("report {range} --published t.csv --out out"));
        assert_eq!(
            read(&folder, "index.html").contains("but is rejected"),
            is_rejected
        );
        assert_eq!(
            read(&folder, "secondary-terms.svg").contains("(rejected)"),
            is_rejected
        );
    }
}
