//! The giant step of each arithmetic against the principal cycle, with every approximation at the edge
//! of its error.

use super::*;
use crate::{
    lanes::LOG_ERROR,
    testing::{Cycle, Exact, HIGH_HALVES, Worst},
};

/// Checks one product against the cycle, and says whether it was given up.
fn is_given_up<F: Exact>(cycle: &Cycle, keys: [(i64, i64); 2], conjugate: bool) -> bool {
    let (field, mut factors) = (F::of(cycle.d), keys.map(|key| cycle.ideal::<F>(key)));
    let mut places = factors.map(|ideal| cycle.place(&ideal));
    let is_square = keys[0] == keys[1];
    for index in usize::from(!is_square)..2 * usize::from(conjugate) {
        factors[index].b = F::Whole::splat(0.0) - factors[index].b;
        places[index] = (
            -places[index].0,
            (keys[index].0 as f64).log2() - places[index].1,
        );
    }
    let product = if is_square && fastrand::bool() {
        field.square(&factors[0])
    } else {
        field.giant_step(&factors[0], &factors[1])
    };
    let (found, residue) = (cycle.place(&product), product.residue.0 as i64);
    if product.distance.0.is_nan() {
        assert_eq!((residue - found.0) % 3, 0);
        return true;
    }
    let (turns, error) =
        cycle.turns(places[0].1 + places[1].1 + f64::from(product.distance.0) - found.1);
    assert!(error.abs() < f64::from(LOG_ERROR), "{}: {error}", cycle.d);
    assert_eq!(
        (places[0].0 + places[1].0 + residue - found.0 - turns * cycle.unit.0) % 3,
        0
    );
    false
}

/// Checks 60,000 products of ordinary ideals and as many of those with extreme norms. Returns how many of
/// each were given up.
fn given_up<F: Exact>(d: i64) -> (usize, usize) {
    let cycle = Cycle::of(d);
    let mut by_norm = cycle.ideals.clone();
    by_norm.sort_unstable();
    let extreme = || {
        let rank = fastrand::usize(..by_norm.len().min(1 << fastrand::u32(..14)));
        by_norm[if fastrand::bool() {
            rank
        } else {
            by_norm.len() - 1 - rank
        }]
    };
    let ordinary = || by_norm[fastrand::usize(..by_norm.len())];
    let given_up = |choose: &dyn Fn() -> (i64, i64)| {
        let trial = |trial: &u32| {
            HIGH_HALVES.set(trial % 3);
            let first = choose();
            let second = if trial.is_multiple_of(4) {
                first
            } else {
                choose()
            };
            is_given_up::<F>(&cycle, [first, second], fastrand::bool())
        };
        (0..60_000).filter(trial).count()
    };
    (given_up(&ordinary), given_up(&extreme))
}

#[test]
fn narrow_products_are_exact_or_given_up_and_few_are_given_up() {
    fastrand::seed(1);
    let last = (NARROW_LIMIT - 3) as i64;
    for d in [
        1_000_005,
        99_999_999_997,
        (1 << 40) + 13,
        last - 4_000_000,
        last - 16,
        last - 8,
    ] {
        let (ordinary, extreme) = given_up::<Narrow<Worst>>(d);
        // Below 2^36 no value can reach its guard.
        assert!(d > 1 << 36 || ordinary + extreme == 0);
        assert!(
            ordinary < 60 && (d < 1 << 43 || extreme > 120),
            "{d}: {ordinary}, {extreme}"
        );
    }
}

#[test]
fn wide_products_are_exact_and_none_is_given_up() {
    fastrand::seed(1);
    let mut ds = std::vec![1_000_005, 99_999_999_997, (1 << 44) - 11];
    // Just below the limit and next to squares there, with cycles that are quick to walk.
    let root = WIDE_LIMIT.isqrt() as i64;
    for square in [root * root, (root - 1).pow(2), root * (root - 7)] {
        let below = (1..).map(|k| square / 8 * 8 + 5 - 8 * k);
        ds.extend(
            below
                .filter(|&d| (20_000..400_000).contains(&Cycle::len_up_to(d, 400_000)))
                .take(2),
        );
    }
    for d in ds {
        assert_eq!(given_up::<Wide<crate::lanes::Int<Worst>>>(d), (0, 0), "{d}");
    }
}
