//! The published files in `docs/data` agree with each other, and with the manual.

pub const BY_H3: &str = include_str!("../../docs/data/by-h3.csv");
const COUNTS: &str = include_str!("../../docs/data/counts.csv");
const CLASSES: &str = include_str!("../../docs/data/classes-mod-63.csv");
const RARE: &str = include_str!("../../docs/data/h3-from-81.csv");

#[test]
fn the_tallies_by_h3_sum_to_the_counts() {
    let (by_h3, counts) = (super::numbers(BY_H3), super::numbers(COUNTS));
    for (rows, expected) in by_h3
        .chunk_by(|a, b| a[0] == b[0])
        .zip(counts[9..].iter().step_by(10))
    {
        let sum = |term: fn(&Vec<u64>) -> u64| rows.iter().map(term).sum::<u64>();
        let found = [
            rows[0][0],
            sum(|row| row[2]),
            sum(|row| row[3]),
            sum(|row| row[5]),
            sum(|row| row[6]),
            sum(|row| row[1] / 2 * row[2]),
            sum(|row| row[1] * row[4]),
        ];
        assert_eq!(found, expected[..]);
    }
}

#[test]
fn the_listed_d_are_those_that_the_tallies_count() {
    let rare = super::numbers(RARE);
    let tallies = super::numbers(BY_H3);
    let mut listed = 0;
    for tally in tallies.iter().filter(|tally| tally[1] >= 81) {
        let rows = rare
            .iter()
            .filter(|row| row[0] <= tally[0] && row[2] == tally[1]);
        assert_eq!(super::tally(rows), tally[2..]);
        if tally[0] == tallies[tallies.len() - 1][0] {
            listed += tally[2];
        }
    }
    assert_eq!(listed, rare.len() as u64);
}

/// The sum of `term` over the published classes that are `class` mod `modulus`.
fn sum_over(class: u64, modulus: u64, term: impl Fn(&[f64]) -> f64) -> f64 {
    let cells = |row: &str| -> Vec<f64> { row.split(',').map(|n| n.parse().unwrap()).collect() };
    let rows = CLASSES.lines().skip(1).map(cells);
    let own = rows.filter(|row| row[0] as u64 % modulus == class);
    own.map(|row| term(&row)).sum()
}

#[test]
fn the_classes_sum_to_the_counts() {
    let counts = super::numbers(COUNTS);
    let up_to = |x: u64| counts.iter().find(|row| row[0] == x).unwrap();
    for column in 1..5 {
        let expected = up_to(10_u64.pow(11))[column] - up_to(10_u64.pow(10))[column];
        assert_eq!(sum_over(0, 1, |row| row[column]), expected as f64);
    }
}

#[test]
fn the_coefficients_of_the_manual_account_for_the_published_classes() {
    let page = include_str!("../../docs/analysis.md").replace('−', "-");
    let growth = 1e11_f64.powf(5.0 / 6.0) - 1e10_f64.powf(5.0 / 6.0);
    for (modulus, classes) in [(7, 0..7), (9, 1..9)] {
        for class in classes {
            let start = format!("| {class} mod {modulus} |");
            let row = page.lines().find_map(|line| line.strip_prefix(&start));
            let printed = row
                .unwrap()
                .split(['|', '±'])
                .flat_map(|cell| cell.trim().parse());
            let printed: Vec<f64> = printed.collect();
            for (column, fitted) in [2, 5].into_iter().zip(printed.chunks(2)) {
                let whole = sum_over(class, modulus, |row| row[column] - row[1] / 3.0) / growth;
                assert!(
                    (whole - fitted[0]).abs() < fitted[1] / 2.0,
                    "{start} {whole}"
                );
            }
            assert_eq!(printed.len(), 6, "{start}");
        }
    }
}
