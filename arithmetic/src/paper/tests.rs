use std::vec;
use std::vec::Vec;

use super::*;
use crate::continued_fraction;

fn is_squarefree(d: u64) -> bool {
    (3..)
        .step_by(2)
        .take_while(|p| p * p <= d)
        .all(|p| !d.is_multiple_of(p * p))
}

/// The first `count` members of the family from `start` on.
fn family(start: u64, count: usize) -> impl Iterator<Item = u64> {
    (start / 8..)
        .map(|k| 8 * k + 5)
        .filter(|&d| is_squarefree(d))
        .take(count)
}

fn storage(d: u64) -> Vec<u64> {
    vec![u64::MAX; storage_words(d)]
}

#[test]
fn the_search_agrees_with_the_continued_fraction_and_seldom_gives_up() {
    for (start, count) in [
        (0, 100_000),
        (100_000_000, 10_000),
        (NARROW_LIMIT - 1000, 60),
    ] {
        let mut given_up = 0;
        for d in family(start, count) {
            match search_narrow(d, &mut storage(d)[..]) {
                Some(found) => assert_eq!(found, continued_fraction::residue(d), "d = {d}"),
                None => given_up += 1,
            }
        }
        assert!(
            given_up <= count / 50,
            "gave up on {given_up} of {count} from {start}"
        );
    }
}

#[test]
fn both_widths_agree_up_to_the_narrow_limit() {
    for d in family(NARROW_LIMIT - 5000, 400) {
        let wide = search::<i128, _>(d, &mut storage(d)[..]);
        assert!(wide.is_some(), "d = {d}");
        assert!(
            search_narrow(d, &mut storage(d)[..]).is_none_or(|r| Some(r) == wide),
            "d = {d}"
        );
    }
}

#[test]
fn above_the_narrow_limit_only_the_wide_search_answers() {
    for d in family(NARROW_LIMIT, 10) {
        assert_eq!(search_narrow(d, &mut storage(d)[..]), None);
        let wide = search::<i128, _>(d, &mut storage(d)[..]);
        assert_eq!(wide, Some(continued_fraction::residue(d)), "d = {d}");
    }
}

#[test]
fn a_full_dictionary_falls_back_to_the_continued_fraction() {
    for words in [0, 4, 5, 12] {
        let mut given_up = 0;
        for d in family(100_000_000, 100) {
            let mut storage = vec![0; words];
            given_up += usize::from(search_narrow(d, &mut storage[..]).is_none());
            assert_eq!(
                residue(d, &mut storage),
                continued_fraction::residue(d),
                "d = {d}"
            );
        }
        assert!(given_up > 90);
    }
}

/// Walks the whole cycle, noting log θ and the residue of each reduced ideal, and checks every
/// composition against it: NUCOMP, NUDUPL, the plain product, and the γ of each.
#[test]
fn compositions_land_where_their_gamma_says() {
    for d in family(10_000_000, 40) {
        let field = Field::<i64>::new(d);
        let start = Ideal { q: 2, p: 1 }.as_reduced(&field).unwrap();
        let mut cycle = vec![(start, 0.0, 0)];
        let (regulator, unit) = loop {
            let (ideal, log, residue) = cycle[cycle.len() - 1];
            let (next, factor) = ideal.rho(&field).unwrap();
            assert_eq!(next.predecessor(&field).unwrap().0, ideal);
            let (log, residue) = (log + f64::from(factor.size).ln(), residue + factor.residue);
            if next == start {
                break (log, i64::from(residue));
            }
            cycle.push((next, log, residue));
        };
        for (i, first) in cycle.iter().enumerate().take(60) {
            for second in &cycle[i..cycle.len().min(60)] {
                let (mut product, gamma) = nucomp_choose(&field, first.0, second.0);
                let mut correction = Element::ONE / gamma;
                while product.as_reduced(&field).is_none() {
                    let (next, factor) = product.rho(&field).unwrap();
                    (product, correction) = (next, correction * factor);
                }
                let reduced = product.as_reduced(&field).unwrap();
                let found = cycle.iter().find(|entry| entry.0 == reduced).unwrap();
                let gap = first.1 + second.1 + f64::from(correction.size).ln() - found.1;
                let turns = (gap / regulator).round();
                assert!((gap - turns * regulator).abs() < 1e-3, "d = {d}");
                let residue = i64::from(first.2 + second.2 + correction.residue);
                assert_eq!(
                    (residue - i64::from(found.2) - turns as i64 * unit) % 3,
                    0,
                    "d = {d}"
                );
            }
        }
    }
}

#[test]
fn the_search_alone_finds_the_known_residues_up_to_10_to_the_18() {
    let rows = include_str!("../../../tests/fixtures/residues.tsv").lines();
    for row in rows.filter(|row| !row.starts_with('#')) {
        let fields: Vec<u64> = row
            .split('\t')
            .take(2)
            .map(|n| n.parse().unwrap())
            .collect();
        let (d, known) = (fields[0], Residue::new(fields[1] as u32));
        assert_eq!(residue(d, &mut storage(d)), known, "d = {d}");
        if d > 100_000_000 {
            assert_eq!(
                search::<i128, _>(d, &mut storage(d)[..]),
                Some(known),
                "d = {d}"
            );
        }
    }
}

#[test]
fn a_factor_that_is_rounded_below_one_does_not_underflow() {
    for d in [72_057_596_720_059_453, 72_057_602_068_146_269] {
        let found = search::<i128, _>(d, &mut vec![0; storage_words(d)][..]);
        assert_eq!(found, Some(crate::continued_fraction::residue(d)));
    }
}
