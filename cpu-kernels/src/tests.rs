use arithmetic::{continued_fraction, ideal::NARROW_LIMIT};

use super::*;
use crate::search::{Tactics, Task};

/// The arithmetic needs only that d is no square, which 5 mod 8 ensures.
fn below(stop: u64, count: u64) -> Vec<u64> {
    (stop / 8 - count..stop / 8).map(|k| 8 * k + 5).collect()
}

fn oracle(discriminants: &[u64]) -> Vec<Residue> {
    discriminants
        .iter()
        .map(|&d| continued_fraction::residue(d))
        .collect()
}

fn zeros(residues: &[Residue]) -> Vec<bool> {
    residues
        .iter()
        .map(|residue| residue.is_eisenstein())
        .collect()
}

/// Runs one search, checks what it did not give up, and returns the share that it gave up.
fn given_up(
    level: Level,
    expected: &[Residue],
    agree: fn(&Residue, &Residue) -> bool,
    search: impl FnOnce(&mut Chain),
) -> f64 {
    let mut found = vec![Residue::Zero; expected.len()];
    let mut chain = Chain::new(level, 0, &mut found);
    search(&mut chain);
    let unfinished = chain.results.unfinished;
    for position in unfinished
        .iter()
        .map(|unfinished| unfinished.task.position as usize)
    {
        found[position] = expected[position];
    }
    assert!(
        found.iter().zip(expected).all(|(x, y)| agree(x, y)),
        "{level:?}"
    );
    unfinished.len() as f64 / expected.len() as f64
}

fn same_verdict(x: &Residue, y: &Residue) -> bool {
    x.is_eisenstein() == y.is_eisenstein()
}

#[test]
fn the_chains_match_the_continued_fraction_on_both_sides_of_the_narrow_limit() {
    // Just above a square, most norms are small, and that is where `f32` gives up.
    let near_squares = (1..20)
        .flat_map(|k| below((NARROW_LIMIT.isqrt() - 2 * k + 1).pow(2) + 64, 6))
        .collect();
    for discriminants in [
        below(80_000, 10_000),
        below(9_000_000_000, 3000),
        below(NARROW_LIMIT, 150),
        near_squares,
        below(NARROW_LIMIT + 800, 100),
    ] {
        let expected = oracle(&discriminants);
        for level in Level::available() {
            for class_factor in [1, 3] {
                assert_eq!(
                    residues(level, &discriminants, class_factor),
                    expected,
                    "{level:?}"
                );
                assert_eq!(
                    zeros(&verdicts(level, &discriminants, class_factor)),
                    zeros(&expected),
                    "{level:?}"
                );
            }
        }
    }
}

#[test]
fn the_chains_match_the_paper_up_to_the_wide_limit_and_leave_the_rest_to_it() {
    let is_squarefree = |&d: &u64| {
        (3..1 << 17)
            .step_by(2)
            .all(|p: u64| !d.is_multiple_of(p * p))
    };
    let family = |stop, count| Vec::from_iter(below(stop, count).into_iter().filter(is_squarefree));
    let near_squares = (1..9).flat_map(|k| family((WIDE_LIMIT.isqrt() - k).pow(2) + 48, 12));
    for discriminants in [family(WIDE_LIMIT, 200), near_squares.collect()] {
        let expected = paper_residues(&discriminants);
        for level in Level::available() {
            assert_eq!(residues(level, &discriminants, 1), expected, "{level:?}");
            assert_eq!(
                zeros(&verdicts(level, &discriminants, 1)),
                zeros(&expected),
                "{level:?}"
            );
        }
    }
    let beyond = family(WIDE_LIMIT + 24, 4);
    assert_eq!(residues(Level::available()[0], &beyond, 1), oracle(&beyond));
}

#[test]
fn a_d_that_loses_its_distances_in_f32_keeps_them_in_i32() {
    let (discriminants, level) = (below(NARROW_LIMIT, 20_000), Level::available()[0]);
    let tasks = estimate::tasks(level, &discriminants, 1, 2000);
    let mut found = vec![Residue::Zero; discriminants.len()];
    let mut chain = Chain::new(level, NARROW_LIMIT - 1, &mut found);
    let lost = |unfinished: &[pool::Unfinished]| {
        let lost = unfinished.iter().filter(|one| one.nearer_unit.is_nan());
        Vec::from_iter(lost.map(|one| one.task))
    };
    // Some d are lost whatever the stride.
    let mut always = tasks.all().to_vec();
    for margin in [2, 3] {
        let (entries, spread) = (64, 0.08);
        chain.lenstra(
            &Tactics {
                entries,
                margin,
                spread,
            },
            &always,
        );
        always = lost(&std::mem::take(&mut chain.results.unfinished));
    }
    assert!(always.len() > 50, "{}", always.len());
    for wanted in [chain::Wanted::Verdict, chain::Wanted::Residue] {
        assert!(lost(&chain.near_estimates(wanted, tasks.all(), 0.01)).is_empty());
        assert_eq!(chain.arithmetic, chain::Arithmetic::Narrow);
    }
}

#[test]
fn every_size_of_table_finds_the_same() {
    let discriminants = below(30_000_000_000, 300);
    let (expected, tasks) = (
        oracle(&discriminants),
        estimate::guesses(&discriminants, 3e5),
    );
    for level in Level::available() {
        // Each number of half rows of tags, several rows, and both sides of the change to a bitmap.
        for entries in [
            16,
            17,
            33,
            64,
            65,
            287,
            288,
            arithmetic::search::MOST_ENTRIES,
        ] {
            let tactics = Tactics {
                entries,
                margin: 4,
                spread: 1.0,
            };
            assert!(
                given_up(level, &expected, Residue::eq, |chain| chain
                    .shanks(&tactics, &tasks))
                    < 0.1
            );
            assert!(
                given_up(level, &expected, same_verdict, |chain| chain
                    .lenstra(&tactics, &tasks))
                    < 0.5
            );
            assert!(
                given_up(level, &expected, Residue::eq, |chain| chain
                    .short_shanks(&tactics, &tasks))
                    < 0.9
            );
        }
    }
}

#[test]
fn batches_of_any_length_are_searched() {
    for count in [0, 1, 15, 16, 23, 24, 25, 47, 48, 49] {
        let discriminants = below(9_000_000_000, count);
        let (expected, level) = (oracle(&discriminants), Level::available()[0]);
        assert_eq!(residues(level, &discriminants, 1), expected);
        assert_eq!(zeros(&verdicts(level, &discriminants, 1)), zeros(&expected));
    }
}

#[test]
fn a_margin_that_is_too_thin_or_too_wide_gives_up_but_never_errs() {
    let discriminants = below(1_000_000_000, 6000);
    let (expected, tasks) = (
        oracle(&discriminants),
        estimate::guesses(&discriminants, 0.0),
    );
    for level in Level::available() {
        let share = |margin| {
            let tactics = Tactics {
                entries: 24,
                margin,
                spread: 0.0,
            };
            given_up(level, &expected, Residue::eq, |chain| {
                chain.shanks(&tactics, &tasks)
            })
        };
        assert!(share(0) > 0.3);
        assert!(share(4) < 0.02);
        // So short a stride would find the trivial unit.
        assert!(share(20) > 0.5);
    }
}

#[test]
fn results_are_right_whatever_the_estimates() {
    let discriminants = below(400_000_000, 6000);
    let expected = oracle(&discriminants);
    let mut rng = fastrand::Rng::with_seed(2);
    for level in Level::available() {
        // A wide window finds some unit, whose exponent is then often a multiple of 2, 3 or 5.
        for (largest, margin) in [(100.0, 2), (1e4, 0), (3e5, 2)] {
            let guesses = estimate::guesses(&discriminants, 0.0).into_iter();
            let tasks: Vec<Task> = guesses
                .map(|task| Task {
                    estimate: largest * rng.f32(),
                    ..task
                })
                .collect();
            let tactics = Tactics {
                entries: 12,
                margin,
                spread: 0.5,
            };
            let share = given_up(level, &expected, same_verdict, |chain| {
                chain.lenstra(&tactics, &tasks)
            });
            assert!(0.0 < share && share < 1.0);
            assert_eq!(
                given_up(level, &expected, same_verdict, |chain| chain
                    .verdicts(sizes::Sorted::of(&tasks), 0.1)),
                0.0
            );
            assert_eq!(
                given_up(level, &expected, Residue::eq, |chain| chain
                    .residues(sizes::Sorted::of(&tasks), 0.1)),
                0.0
            );
        }
    }
}

#[test]
fn lenstra_settles_most_d_by_itself() {
    for stop in [100_000_000_000, NARROW_LIMIT, 100_000_000_000_000] {
        let (discriminants, level) = (below(stop, 2000), Level::available()[0]);
        let mut found = vec![Residue::Zero; discriminants.len()];
        let mut chain = Chain::new(level, stop - 1, &mut found);
        chain.lenstra(
            &Tactics {
                entries: 64,
                margin: 2,
                spread: 0.08,
            },
            estimate::tasks(level, &discriminants, 1, 1000).all(),
        );
        // A fifth of these d are not squarefree, and their estimates are no good.
        assert!(
            chain.results.unfinished.len() < 500,
            "{}",
            chain.results.unfinished.len()
        );
    }
}
