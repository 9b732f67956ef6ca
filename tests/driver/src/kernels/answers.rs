//! They are right at every height, and leave little to the CPU.

use cpu_kernels::Level;

use super::*;

const APPROXIMATIONS: [Approximation; 3] = [
    Approximation::Mixed,
    Approximation::High,
    Approximation::Low,
];

/// The `count` values of d just below `stop`. A square factor is no obstacle to a search, but the
/// common ones are left out so that the d are typical.
fn ordinary(stop: u64, count: usize) -> Vec<u64> {
    let candidates = (0..=(stop - 5) / 8).rev().map(|k| 8 * k + 5);
    let typical = |d: &u64| (3..100).step_by(2).all(|p| !d.is_multiple_of(p * p));
    candidates.filter(typical).take(count).collect()
}

/// Checks `entry` against the CPU, in residues or else in verdicts, and returns how many it declined.
fn check(entry: Entry, ds: &[u64], class_factor: u32, approximation: Approximation) -> usize {
    let expected = cpu_kernels::residues(Level::available()[0], ds, 1);
    let answers = search(entry, ds, class_factor, approximation);
    for ((d, expected), answer) in ds.iter().zip(expected).zip(&answers) {
        let agrees = |answer: Residue| match !entry.finds_residues {
            true => answer.is_eisenstein() == expected.is_eisenstein(),
            false => answer == expected,
        };
        assert!(
            answer.is_none_or(agrees),
            "{}, d = {d}, {approximation:?}",
            entry.name
        );
    }
    answers.iter().filter(|answer| answer.is_none()).count()
}

#[test]
fn every_kernel_is_right_on_the_hard_cases_up_to_its_limit() {
    let rows = include_str!("../../../fixtures/hard.tsv").lines();
    let hard: Vec<(u64, bool)> = rows
        .filter(|row| !row.starts_with('#'))
        .map(|row| row.split('\t').collect::<Vec<_>>())
        .map(|fields| (fields[0].parse().unwrap(), fields[1] == "1"))
        .collect();
    for (narrow, approximation) in tuned().zip(APPROXIMATIONS.into_iter().cycle()) {
        let mut start = 0;
        for entry in narrow.widths() {
            let cases = hard
                .iter()
                .filter(|(d, _)| (start..=entry.limit).contains(d));
            let (ds, verdicts): (Vec<u64>, Vec<bool>) = cases.copied().unzip();
            let answers = search(entry, &ds, 1, approximation);
            for ((d, verdict), answer) in ds.iter().zip(verdicts).zip(&answers) {
                let agrees = |answer: Residue| answer.is_eisenstein() == verdict;
                assert!(answer.is_none_or(agrees), "{}, d = {d}", entry.name);
            }
            let answered = answers.iter().flatten().count();
            assert!(
                answered > 100 && 10 * answered > 9 * ds.len(),
                "{}: {answered}",
                entry.name
            );
            start = entry.limit + 1;
        }
        assert_eq!(start, 10_u64.pow(15) + 1);
    }
}

#[test]
fn under_one_ordinary_d_in_a_hundred_is_left_to_the_cpu() {
    let narrow_limit = Entry::LENSTRA.limit;
    let stops = [
        1e6 as u64,
        1e11 as u64,
        narrow_limit,
        narrow_limit + 10_000,
        1e15 as u64,
    ];
    for (stop, approximation) in stops.into_iter().zip(APPROXIMATIONS.into_iter().cycle()) {
        for (narrow, class_factor) in tuned().zip([1, 3].into_iter().cycle()) {
            let entry = narrow.reaching(stop).unwrap();
            // A wrong guess at the class number, as most of these are, must only cost time.
            let ds = ordinary(stop, 201);
            let declined = check(entry, &ds, class_factor, approximation);
            assert!(
                100 * declined < ds.len(),
                "{} below {stop}: {declined}",
                entry.name
            );
        }
    }
}

/// This d is Eisenstein and 3 divides its class number, so the first round finds a cube. Every slot of
/// the warp then holds a note of a further round, some of them after the batch has run out.
#[test]
fn a_batch_in_which_every_d_needs_further_rounds_is_answered() {
    for entry in tuned().filter(|entry| !entry.finds_residues) {
        for count in [1, 33, 70] {
            let answers = search(
                entry,
                &vec![9_999_997_763_773; count],
                1,
                Approximation::Nearest,
            );
            assert_eq!(answers, vec![Some(Residue::Zero); count], "{}", entry.name);
        }
    }
}

/// A batch that passes the narrow limit goes whole to the wide kernel, with tables for its largest d.
#[test]
fn small_d_may_share_a_batch_with_the_largest() {
    for narrow in tuned() {
        for entry in narrow.widths() {
            let root = entry.limit.isqrt() / 2 * 2 - 1;
            // n² + 4 has the shortest of cycles, so it takes no time.
            let ds = [
                ordinary(600, 60),
                ordinary(1 << 30, 60),
                vec![root * root + 4],
            ]
            .concat();
            assert_eq!(
                check(entry, &ds, 1, Approximation::Mixed),
                0,
                "{}",
                entry.name
            );
        }
    }
}

#[test]
fn the_wide_kernels_take_over_at_the_limit_of_f32_and_end_at_that_of_ranges() {
    let (narrowest, widest) = (arithmetic::ideal::NARROW_LIMIT, 10_u64.pow(15));
    for entry in tuned() {
        let is_wide = |d| entry.reaching(d).map(|entry| entry.name.ends_with("_wide"));
        let found = [narrowest - 1, narrowest, widest, widest + 1].map(is_wide);
        assert_eq!(found, [Some(false), Some(true), Some(true), None]);
    }
}
