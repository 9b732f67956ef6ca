//! Each bound of "Why floats are exact", at its edge and with every approximation at the edge of its error.

use std::vec::Vec;

use super::*;
use crate::{
    ideal::euclid::{self, Row},
    testing::{Cycle, Exact, HIGH_HALVES, Worst},
};

type Tested = Narrow<Worst>;

/// The baby steps, from b as large as it can be, whose quotient is wrong although it is next to a tie.
fn wrong_quotients(s: i64) -> usize {
    let field = Tested::of(s * s + 4);
    let is_wrong = |&trial: &i64| {
        HIGH_HALVES.set(trial as u32 % 2 * 2);
        let a = (trial / 4 * 2 + 1) % s;
        // The next b is then the least or the greatest that it may be.
        let b = s - (2 * s) % (2 * a) - 2 * (trial / 2 % 2);
        let mut ideal = Ideal {
            a: Worst(a as f32),
            b: Worst(b as f32 / 2.0),
            ..field.ring()
        };
        field.baby_step(&mut ideal);
        (2.0 * ideal.b.0) as i64 != (s + b) / (2 * a) * 2 * a - b
    };
    (0..400_000).filter(is_wrong).count()
}

#[test]
fn baby_steps_are_exact_up_to_the_limit_and_not_at_twice_it() {
    let root = NARROW_LIMIT.isqrt() as i64;
    assert_eq!(wrong_quotients(root - 1), 0);
    assert!(wrong_quotients(2 * root - 1) > 0);
}

#[test]
fn cofactors_are_exact_even_where_rounding_to_an_integer_would_not_be() {
    let mut plain_errors = 0;
    for d in [NARROW_LIMIT as i64 - 11, NARROW_LIMIT as i64 - 19] {
        let (cycle, field) = (Cycle::of(d), Tested::of(d));
        let ideals: Vec<_> = cycle
            .ideals
            .iter()
            .map(|&key| cycle.ideal::<Tested>(key))
            .filter(|ideal| ideal.c.0 > 3.5e6)
            .collect();
        for (trial, Ideal { a, b, c, .. }) in (0..).zip(ideals.repeat(2)) {
            HIGH_HALVES.set(trial % 2 * 2);
            assert_eq!(field.cofactor(b, Divisor::new(a)).0, c.0);
            let plain = ((a * c).0 as f64 * f64::from(a.recip().0) - f64::from(c.0)).abs();
            plain_errors += usize::from(plain > 0.4);
        }
    }
    assert!(plain_errors > 0);
}

#[test]
fn modular_products_are_exact_up_to_their_bound_and_not_far_beyond() {
    fastrand::seed(2);
    let errors = |size: i64| {
        let is_wrong = |trial: &u32| {
            HIGH_HALVES.set(trial % 3);
            let [x, y] = [(); 2].map(|()| size - fastrand::i64(0..size / 4));
            let modulus = fastrand::i64(0..1 << fastrand::u32(1..22)) * 2 + 1;
            let found = Divisor::new(Worst(modulus as f32)).mul(Worst(x as f32), Worst(y as f32));
            (found.0 as i64 - x * y) % modulus != 0
        };
        (0..200_000).filter(is_wrong).count()
    };
    assert_eq!(errors((1.1 * 2_f64.powi(46)).sqrt() as i64), 0);
    assert!(errors(1 << 24) > 0);
}

#[test]
fn euclid_is_exact_up_to_the_guard_on_k_and_not_far_beyond() {
    let is_exact = |k: i32, modulus: i32, halves| {
        HIGH_HALVES.set(halves);
        let mut rows = [
            Row::<Tested>::new(Worst(k as f32), Worst(1.0)),
            Row::<Tested>::new(Worst(modulus as f32), Worst(0.0)),
        ];
        let [first, second] = &mut rows;
        euclid::shorten(first, second, Worst(0.7));
        rows.iter().all(|row| {
            (f64::from(row.x.0) - f64::from(k) * f64::from(row.y.0)) % f64::from(modulus) == 0.0
        })
    };
    let cases = || (0..300).flat_map(|below| (0..3).map(move |halves| (below, halves)));
    for modulus in [1, 3, 4_194_303] {
        assert!(cases().all(
            |(below, halves)| is_exact((3 << 21) - below, modulus, halves)
                && is_exact(below - (3 << 21), modulus, halves)
        ));
    }
    let (mut far, one) = (
        Row::<Tested>::new(Worst(-8_300_001.0), Worst(1.0)),
        Row::<Tested>::new(Worst(1.0), Worst(0.0)),
    );
    far.divide(&one, Worst(1.0_f32.next_down()), true);
    assert_ne!(far.x.0.fract(), 0.0);
}

#[test]
fn each_guard_trips_just_beyond_its_size() {
    for (index, last_safe) in [
        (3 << 21) - 1,
        (1 << 20) - 1,
        (1 << 20) - 1,
        (1 << 23) - 1,
        (1 << 23) - 1,
        (1 << 23) - 1,
    ]
    .into_iter()
    .enumerate()
    {
        // The norm a, at index 4, is never negative.
        for sign in [1, if index == 4 { 1 } else { -1 }] {
            let trips = |value: i32| {
                let v: [Worst; 6] = core::array::from_fn(|i| {
                    Worst(if i == index {
                        (sign * value) as f32
                    } else {
                        1.0
                    })
                });
                Tested::oversized(v[0], [v[1], v[2]], [v[3], v[4], v[5]]).is_some()
            };
            assert!(!trips(last_safe) && trips(last_safe + 1), "{index}");
        }
    }
}
