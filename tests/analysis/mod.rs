//! `fields`, `series`, `classes`, `constants`, `fit` and `report`.

mod by_class;
mod classes;
mod data;
mod fields;
mod fit;
mod prediction;
mod publishing;
mod report;
mod series;
mod verdicts;

use crate::queries::folder_with;

/// The rows of a CSV table of integers, without its header.
fn numbers(csv: &str) -> Vec<Vec<u64>> {
    let cells = |row: &str| row.split(',').map(|cell| cell.parse().unwrap()).collect();
    csv.lines().skip(1).map(cells).collect()
}

/// The counts that `series --by-h3` has for these rows of `fields`.
fn tally<'a>(rows: impl Iterator<Item = &'a Vec<u64>>) -> [u64; 6] {
    let mut counts = [0; 6];
    for row in rows {
        for (i, flag) in [1, row[4], row[3]].into_iter().enumerate() {
            counts[i] += flag;
            counts[i + 3] += flag * row[1];
        }
    }
    counts
}

#[test]
fn constants_have_ten_digits_and_give_the_bounds() {
    let folder = folder_with(&[]);
    let text = folder.succeed("constants");
    assert!(
        text.contains("-0.037610845503") && text.contains("-0.038619221906"),
        "{text}"
    );
    let constants = folder.json("constants");
    for (name, value) in [
        ("lower_bound", 0.039_627_598_309),
        ("upper_bound", -0.076_230_067_409),
    ] {
        assert!(
            (constants[name].as_f64().unwrap() - value).abs() < 2e-12,
            "{constants}"
        );
    }
}
