//! `classes`.

use std::{
    collections::BTreeMap,
    fs,
    sync::{atomic::Ordering, mpsc},
};

use eisenstein_engine::{
    CancelFlag, Engine, Error, Event, Options, Range, analysis::Classes, query::Query,
};
use serde_json::{Value, json};

use super::numbers;
use crate::{queries::folder_with, support::Sandbox};

const HEADING: &str = "class,squarefree,eisenstein,primes,eisenstein_primes";

/// Blocks 0, 1 and 4 have bits, block 2 only counts, and blocks 3 and 5 nothing.
fn patchwork() -> Sandbox {
    folder_with(&[
        "1e6 --method cubic",
        "1e6 2e6 --method infrastructure --residues",
        "2e6 3e6 --counts-only",
        "4e6 5e6 --method infrastructure",
    ])
}

/// The rows of `fields` (d, prime, h3, split, eisenstein), by their class.
fn by_class(fields: &[Vec<u64>], modulus: u64) -> BTreeMap<u64, Vec<&Vec<u64>>> {
    let mut classes = BTreeMap::<_, Vec<_>>::new();
    for field in fields {
        classes.entry(field[0] % modulus).or_default().push(field);
    }
    classes
}

/// The chance that cubic fields give a d with this h* and m(4d) of being Eisenstein.
fn chance(h3: u64, fields_4d: u64) -> f64 {
    match fields_4d {
        0 => (h3 - 1) as f64 / (3 * h3 - 1) as f64,
        _ => 1.0,
    }
}

#[track_caller]
fn assert_predicts(row: &Value, chances: &[f64]) {
    let predicted: f64 = chances.iter().sum();
    let variance: f64 = chances.iter().map(|p| p * (1.0 - p)).sum();
    let remainder = row["eisenstein"].as_f64().unwrap() - predicted;
    for (name, expected) in [
        ("predicted", predicted),
        ("remainder", remainder),
        ("margin", 1.959_964 * variance.sqrt()),
    ] {
        let found = row[name].as_f64().unwrap();
        assert!((found - expected).abs() < 1e-4, "{name} {expected}: {row}");
    }
}

#[test]
fn rows_come_as_csv_or_json_and_an_empty_table_keeps_its_heading() {
    let folder = folder_with(&[]);
    // The d are 5, 13, 21, 29 and 37.
    assert_eq!(
        folder.succeed("classes 45 --mod 6"),
        format!("{HEADING}\n1,2,1,2,1\n3,1,0,0,0\n5,2,0,2,0\n")
    );
    assert_eq!(
        folder
            .succeed("classes 1901 1901 --mod 1e6 --predicted")
            .rsplit_once(',')
            .unwrap()
            .0,
        format!("{HEADING},predicted,remainder,margin\n1901,1,1,1,1,0.25,0.75")
    );
    assert_eq!(
        folder.json("classes 45 --mod 8"),
        json!([{"class": 5, "squarefree": 5, "eisenstein": 1, "primes": 4, "eisenstein_primes": 1}])
    );
    for empty in ["4", "45 45", "36.2 36.8"] {
        let line = format!("classes {empty} --mod 7");
        assert_eq!(folder.succeed(&line), format!("{HEADING}\n"));
        assert_eq!(folder.json(&format!("{line} --predicted")), json!([]));
    }
}

#[test]
fn the_rows_sum_to_count_and_agree_with_fields_stored_computed_and_mixed() {
    let (folder, mut rng) = (patchwork(), fastrand::Rng::with_seed(26));
    let mut cases = vec![
        (0, 6_000_000, 1_000_000, ""),
        (0, 6_000_000, 999_999, "--threads 3"),
        (999_997, 1_000_005, 16, "--stored-only"),
        (2_999_999, 4_000_001, 1, ""),
        (99_999_700_000, 100_000_200_000, 63, ""),
    ];
    for round in 0..12 {
        let (top, flags) = [
            (2_000_000, "--stored-only"),
            (6_000_000, "--no-store"),
            (6_000_000, ""),
        ][round % 3];
        let (a, b) = (rng.u64(..top), rng.u64(..top));
        let size = rng.u32(1..16);
        let modulus = rng.u64(1..1 << size) << rng.u32(..5);
        cases.push((a.min(b), a.max(b), modulus, flags));
    }
    for (start, stop, modulus, flags) in cases {
        let line = format!("classes {start} {stop} --mod {modulus} {flags}");
        let rows = numbers(&folder.succeed(&line));
        let fields = numbers(&folder.succeed(&format!("fields {start} {stop} --no-store")));
        let expected = by_class(&fields, modulus).into_iter().map(|(class, own)| {
            let [squarefree, eisenstein, _, primes, both, _] = super::tally(own.into_iter());
            vec![class, squarefree, eisenstein, primes, both]
        });
        assert!(expected.eq(rows.iter().cloned()), "{line}");
        let count = folder.json(&format!("count {start} {stop}"));
        for (column, name) in HEADING.split(',').enumerate().skip(1) {
            assert_eq!(
                count[name],
                rows.iter().map(|row| row[column]).sum::<u64>(),
                "{line}"
            );
        }
    }
}

#[test]
fn a_long_stored_range_is_counted_as_if_computed_with_progress_and_can_be_cancelled() {
    let folder = folder_with(&["7e7"]);
    let line = "classes 1234567 69876543 --mod 91 --threads 3";
    assert_eq!(
        folder.succeed(&format!("{line} --stored-only")),
        folder.succeed(&format!("{line} --no-store"))
    );

    let (cancel, (sender, news)) = (CancelFlag::default(), mpsc::channel());
    let observer = move |event| {
        if let Event::Progress { fraction, .. } = event {
            sender.send(fraction).unwrap();
        }
    };
    let engine = Engine::observed(Options::default(), observer, cancel.clone()).unwrap();
    let query = Query::open(engine, &folder.path("eisenstein.db")).unwrap();
    let count = || Classes::of(&query, Range::new(0, 70_000_000).unwrap(), 91);
    assert_eq!(count().unwrap().rows.len(), 91);
    let fractions: Vec<f64> = news.try_iter().collect();
    assert!(
        fractions.is_sorted() && matches!(fractions[..], [0.0, _, .., 1.0]),
        "{fractions:?}"
    );
    cancel.store(true, Ordering::Relaxed);
    assert!(matches!(count(), Err(Error::Interrupted)));
}

#[test]
fn the_prediction_is_the_sum_of_the_chances_of_the_fields() {
    let folder = patchwork();
    // The second range holds a d with h* = 27.
    for (range, modulus) in [("654321 5432100", 28), ("44.7e6 44.9e6", 9)] {
        let fields = numbers(&folder.succeed(&format!("fields {range} --no-store")));
        let line = format!("classes {range} --mod {modulus}");
        let (plain, rows) = (
            folder.json(&line),
            folder.json(&format!("{line} --predicted")),
        );
        let classes = by_class(&fields, modulus);
        assert_eq!(rows.as_array().unwrap().len(), classes.len());
        for (index, own) in classes.values().enumerate() {
            let chances: Vec<f64> = own.iter().map(|field| chance(field[2], field[3])).collect();
            assert_predicts(&rows[index], &chances);
            assert!(
                HEADING
                    .split(',')
                    .all(|name| rows[index][name] == plain[index][name])
            );
        }
        let whole = &folder.json(&format!("classes {range} --mod 1 --predicted"))[0];
        let table = &folder.json(&format!("table {range} --open"))["all"];
        assert!(
            ["predicted", "remainder", "margin"]
                .iter()
                .all(|&name| whole[name] == table[name])
        );
    }
}

#[test]
fn each_d_of_the_cubic_fixture_has_its_class_and_the_chance_that_pari_gives() {
    let folder = folder_with(&[]);
    for line in include_str!("../fixtures/cubic.tsv").lines().skip(1) {
        let known: Vec<u64> = line.split('\t').map(|cell| cell.parse().unwrap()).collect();
        let (d, chance) = (known[0], chance(known[1], known[2]));
        // No two d of so short a range share a class.
        let rows = folder.json(&format!(
            "classes {} {} --mod 1001 --predicted",
            d - 37,
            d + 900
        ));
        let mut rows = rows.as_array().unwrap().iter();
        let row = rows.find(|row| row["class"] == d % 1001).unwrap();
        assert_eq!(row["squarefree"], 1);
        assert_predicts(row, &[chance]);
        if chance.fract() == 0.0 {
            assert_eq!(row["eisenstein"], chance as u64, "{d}");
        }
    }
}

#[test]
fn the_plot_has_a_dot_for_each_class_at_its_share_and_a_ring_for_each_prediction() {
    let folder = folder_with(&[]);
    // The heights of the filled or the empty circles, without the one in the legend.
    let circles = |filled: bool| -> Vec<f64> {
        let svg = fs::read_to_string(folder.path("plot.svg")).unwrap();
        assert!(svg.starts_with("<svg") && svg.contains("1/3") && !svg.contains("NaN"));
        let lines = svg.lines().filter(|line| line.starts_with("<circle"));
        let chosen = lines.filter(|line| line.contains(r#"fill="none""#) != filled);
        let height = |line: &str| line.split('"').nth(3).unwrap().parse().unwrap();
        chosen.skip(1).map(height).collect()
    };
    let rows = folder.json("classes 1e6 --mod 9 --predicted --plot plot.svg");
    let shares = |name: &str| -> Vec<f64> {
        let share = |row: &Value| row[name].as_f64().unwrap() / row["squarefree"].as_f64().unwrap();
        rows.as_array().unwrap().iter().map(share).collect()
    };
    let (dots, counted) = (circles(true), shares("eisenstein"));
    let scale = (dots[3] - dots[0]) / (counted[3] - counted[0]);
    for (heights, shares) in [(&dots, &counted), (&circles(false), &shares("predicted"))] {
        assert_eq!(heights.len(), 8);
        for (height, share) in heights.iter().zip(shares) {
            assert!((height - dots[0] - scale * (share - counted[0])).abs() < 3.0);
        }
    }
    folder.succeed("classes 1e6 --mod 9 --plot plot.svg");
    assert_eq!((circles(true).len(), circles(false).len()), (8, 0));
    folder.succeed("classes 4 --mod 9 --plot plot.svg");
    assert_eq!(circles(true).len(), 0);
    // Each of these 100,000 classes has the share 0 or 1, so most dots would lie on others.
    folder.succeed("classes 1e6 --mod 999999 --plot plot.svg");
    assert!((100..1000).contains(&circles(true).len()));
}

#[test]
fn bad_input_is_refused_before_any_work_and_leaves_the_plot_alone() {
    let folder = folder_with(&["1e6 --counts-only"]);
    folder.write("old.svg", "old");
    for (arguments, reason) in [
        ("--mod 0 --plot old.svg", "from 1 to 10^6, not 0"),
        ("--mod 1e6+1 --plot new.svg", "from 1 to 10^6, not 1000001"),
        ("--mod 7.5", "'7.5' is not a whole number"),
        ("", "--mod"),
        (
            "--mod 7 --plot absent/plot.svg",
            "cannot write the plot to absent/plot.svg",
        ),
        ("--mod 7 --plot .", "cannot write the plot to ."),
    ] {
        folder.refuses(&format!("classes 1e15 {arguments}"), 2, reason);
    }
    assert_eq!(fs::read(folder.path("old.svg")).unwrap(), b"old");
    assert!(!folder.path("new.svg").exists());
    for flag in ["", "--predicted"] {
        let line = format!("classes 1e6 --mod 7 --stored-only {flag}");
        folder.refuses(&line, 1, "lacks the bits for [0, 1000000]");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn the_rows_survive_a_plot_that_cannot_be_saved() {
    let printed = folder_with(&[]).exits(1, "classes 45 --mod 8 --plot /dev/full");
    assert_eq!(
        printed.says("cannot write the plot").stdout,
        format!("{HEADING}\n5,5,1,4,1\n")
    );
}
