//! The published files in `docs/data` agree with each other.

pub const BY_H3: &str = include_str!("../../docs/data/by-h3.csv");
const COUNTS: &str = include_str!("../../docs/data/counts.csv");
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
