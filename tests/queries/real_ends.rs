//! The ends of a range may be real, and are rounded inwards.

use super::folder_with;

#[test]
fn a_d_counts_exactly_when_it_lies_between_the_ends() {
    let folder = folder_with(&[]);
    // The first Eisenstein d are 37 and 101, and 37² = 1369.
    for (range, listed) in [
        ("36.99999999999999999999", ""),
        ("1369^0.5", "37\n"),
        ("1368.99999999999999999999^0.5", ""),
        ("1369^0.5 101.5", "37\n101\n"),
        ("37+1e-30 101", "101\n"),
        ("36.5 37.5", "37\n"),
        ("36.2 36.8", ""),
        ("37.2 37.8", ""),
        ("1370^0.5 1370^0.5", ""),
    ] {
        assert_eq!(folder.succeed(&format!("list {range}")), listed, "{range}");
    }
}

#[test]
fn every_command_answers_as_for_the_integers_within() {
    let folder = folder_with(&["2e7"]);
    let both = ["2^0.5 10^4.5", "2 31622"];
    let stop = ["10^4.5", "31622"];
    for (command, ranges) in [
        ("count --json", both),
        ("count --json", ["1e15-400.5 1e15+0.5", "1e15-400 1e15"]),
        ("run --json", both),
        ("list", both),
        ("fields", both),
        ("table --json", both),
        ("classes --mod 7", both),
        ("fit --json", ["0.5 2e7-0.5", "1 2e7-1"]),
        ("series --step 1", ["99.9", "99"]),
        ("report --out web", stop),
        ("verify --sample 10", ["1e6-2.5 1e6+4.9", "1e6-2 1e6+4"]),
    ] {
        let [real, whole] = ranges.map(|range| folder.succeed(&format!("{command} {range}")));
        assert_eq!(real, whole, "{command}");
    }
    let info = folder.json("info 1e6-2.5 2e6+4.9");
    assert_eq!(
        info["coverage"],
        serde_json::json!([[1_000_000, 2_000_000]])
    );
}

#[test]
fn reversed_and_unclear_ends_and_a_fractional_d_are_refused() {
    let folder = folder_with(&[]);
    for (line, reason) in [
        ("count 36.8 36.2", "from '36.8' to '36.2'"),
        ("count 37 36.9", "after its end"),
        ("count 37.1 37", "after its end"),
        ("count 100.000", "'100.000' may have a decimal point"),
        ("count -10^4.5", "'-10^4.5' is negative"),
        ("count 2^0.5*2^0.5", "too near one to be rounded"),
        ("count 1e15+1.5", "limit of 10^15"),
        ("bench 2.5 1.5", "after its end"),
        ("classify 37.5", "is not a whole number"),
        ("series 100 --step 2.5", "is not a whole number"),
    ] {
        folder.refuses(line, 2, reason);
    }
}
