//! `series --mod` and `fit --mod`.

use std::collections::BTreeMap;

use super::numbers;
use crate::{queries::folder_with, support::assert_says};

#[test]
fn a_series_by_class_counts_the_single_fields() {
    // Stored bits, a gap, and a block without bits.
    let folder = folder_with(&["1e6", "2e6 3e6", "3e6 4e6 --counts-only"]);
    let fields = numbers(&folder.succeed("fields 4e6"));
    // The steps cut blocks, are themselves d, and give more bins than one pass takes.
    for (start, stop, step, modulus) in [
        (0, 4_000_000, 1_000_000, 9),
        (777_777, 3_999_999, 400_005, 56),
        (950_000, 1_050_000, 20, 3),
        (990_000, 1_010_000, 5000, 999_999),
    ] {
        let (mut expected, mut totals) = (Vec::new(), BTreeMap::<u64, [u64; 4]>::new());
        let mut rest = fields.iter().skip_while(|row| row[0] < start).peekable();
        for x in (start / step + 1..=stop / step).map(|i| i * step) {
            while let Some(row) = rest.next_if(|row| row[0] <= x) {
                let total = totals.entry(row[0] % modulus).or_default();
                let terms = [1, row[4], row[1], row[1] * row[4]];
                (total.iter_mut().zip(terms)).for_each(|(total, term)| *total += term);
            }
            expected
                .extend((totals.iter()).map(|(&class, total)| [&[x, class], &total[..]].concat()));
        }
        let csv = folder.succeed(&format!(
            "series {start} {stop} --step {step} --mod {modulus}"
        ));
        assert!(csv.starts_with("x,class,squarefree,eisenstein,primes,eisenstein_primes\n"));
        assert!(numbers(&csv) == expected, "mod {modulus}");
    }
}

#[test]
fn its_predictions_are_those_of_classes_at_each_x() {
    let folder = folder_with(&["2e6"]);
    let series = folder.succeed("series 3e5 4e6 --per-decade 4 --mod 7 --predicted");
    let mut expected = String::new();
    for x in [316_000, 562_000, 1_000_000, 1_780_000, 3_160_000] {
        let classes = folder.succeed(&format!("classes 3e5 {x} --mod 7 --predicted"));
        let (header, rows) = classes.split_once('\n').unwrap();
        if expected.is_empty() {
            expected = format!("x,{header}\n");
        }
        expected.extend(rows.lines().map(|row| format!("{x},{row}\n")));
    }
    assert_eq!(series, expected);
    folder.refuses("series 1e6 --step 1e6 --mod 7 --theta", 2, "--theta");
    folder.refuses("series 1e6 --step 1e6 --mod 0", 2, "from 1 to 10^6");
}

#[test]
fn a_series_counts_from_its_start_and_is_then_no_table_to_start_from() {
    let folder = folder_with(&[]);
    let csv = folder.succeed("series 1e6 3e6 --step 1e6");
    let count = |x: u64| folder.json(&format!("count 1e6 {x}"))["eisenstein"].as_u64();
    let rows = Vec::from_iter(numbers(&csv).into_iter().map(|row| (row[0], Some(row[2]))));
    assert_eq!(rows, [2_000_000, 3_000_000].map(|x| (x, count(x))));
    folder.write("t.csv", csv);
    folder.refuses("count 3e6 --published t.csv", 2, "does not count from 0");
    folder.refuses("series 2e6 2.9e6 --step 1e6", 2, "no point above 2000000");
}

#[test]
fn each_class_has_the_plain_fit_of_its_series() {
    let folder = folder_with(&["3e7"]);
    let fits = folder.json("fit 1e7 3e7 --mod 9 --bin-width 2e6");
    let series = folder.json("series 1e7 3e7 --step 2e6 --mod 9 --predicted");
    let fits = fits["classes"].as_array().unwrap();
    assert_eq!(fits.len(), 8);
    for fit in fits {
        for (key, column) in [("coefficient", "eisenstein"), ("predicted", "predicted")] {
            let (mut before, mut points) = ([1e7_f64.powf(5.0 / 6.0), 0.0], Vec::new());
            for row in
                (series.as_array().unwrap().iter()).filter(|row| row["class"] == fit["class"])
            {
                let [x, count, all] =
                    ["x", column, "squarefree"].map(|name| row[name].as_f64().unwrap());
                let now = [x.powf(5.0 / 6.0), count - all / 3.0];
                points.push((now[0] - before[0], now[1] - before[1]));
                before = now;
            }
            let sum = |term: &dyn Fn(f64, f64) -> f64| -> f64 {
                points.iter().map(|&(g, y)| term(g, y)).sum()
            };
            let c = sum(&|g, y| g * y) / sum(&|g, _| g * g);
            // Student's 97.5% point for 9 degrees of freedom.
            let margin =
                2.262 * (sum(&|g, y| (y - c * g).powi(2)) / 9.0 / sum(&|g, _| g * g)).sqrt();
            let [value, high] = ["value", "high"].map(|end| fit[key][end].as_f64().unwrap());
            assert!(
                (value - c).abs() < 1e-12 && ((high - c) / margin - 1.0).abs() < 1e-3,
                "{fit}"
            );
        }
    }
    assert_says(&folder.succeed("fit 3e7 --mod 7"), "6 mod 7");
    folder.succeed("fit 1e7 --mod 1e5");
    folder.refuses("fit 1e7 --mod 100001", 2, "a modulus up to 100000");
    folder.refuses("fit 1e7-1 --mod 7", 2, "too short for a fit");
}
