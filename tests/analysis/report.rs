//! `report`.

use std::fs;

use crate::{queries::folder_with, support::Sandbox};

const PLAIN: [&str; 5] = ["share", "secondary-terms", "residuals", "primes", "bounds"];
const CUBIC: [&str; 3] = ["prediction", "delta", "splitting"];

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
    for name in PLAIN.iter().chain(&CUBIC) {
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
