use arithmetic::{
    ideal::{Field, Ideal},
    lanes::{F32_LIMIT, LOG_ERROR},
    search::GiantSteps,
};

use super::*;
use crate::{Level, estimate, level::with_vectors, search, stage};

/// Runs seeded chains of squares and products, and checks each ideal in exact integers.
#[inline(always)]
fn check_steps<V: Vector>(stop: u64) {
    let mut rng = fastrand::Rng::with_seed(stop);
    for _ in 0..1024 / V::WIDTH {
        let discriminants: Vec<u64> = (0..V::WIDTH)
            .map(|_| rng.u64(stop / 9..stop / 8) * 8 + 5)
            .collect();
        let field: Field<V> = search::fields(&estimate::guesses(&discriminants, 0.0));
        // The ring and its neighbours have the extreme norms.
        let mut ideals = [field.ring(); 3];
        field.baby_step(&mut ideals[1]);
        for _ in 0..100 {
            let (first, second) = (ideals[rng.usize(..3)], ideals[rng.usize(..3)]);
            let mut product = Ideal {
                distance: V::splat(0.0),
                ..if rng.bool() { first } else { first.conjugate() }
            };
            search::Shared::multiply(
                &field,
                &mut product,
                &Ideal {
                    distance: V::splat(0.0),
                    ..second
                },
            );
            for (lane, &d) in discriminants.iter().enumerate() {
                let [a, b, c] = [
                    product.a.get(lane),
                    2.0 * product.half_b.get(lane),
                    product.c.get(lane),
                ];
                let ([a, b, c], s) = ([a as u64, b as u64, c as u64], d.isqrt());
                assert_eq!(b * b + 4 * a * c, d);
                assert!(
                    b <= s && s - b < 2 * a && 2 * a <= s + b,
                    "({a}, {b}) is not reduced for {d}"
                );
            }
            ideals[rng.usize(1..3)] = product;
        }
    }
}

#[test]
fn giant_steps_stay_exact_and_reduced_at_the_limits() {
    for level in Level::available() {
        with_vectors!(level, vectors => <vectors::F32 as Vector>::Set::compiled(stage::GiantSteps,
            #[inline(always)]
            || (check_steps::<vectors::F32>(F32_LIMIT), check_steps::<vectors::F64>(10_u64.pow(18))),
        ));
    }
}

#[inline(always)]
fn check_contract<V: Vector>() {
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..20_000 {
        let value = (1.0 + rng.f32()) * 2_f32.powi(rng.i32(-40..90));
        let (x, exact) = (V::splat(value), f64::from(value));
        assert!((x.log2().get(V::WIDTH - 1) - exact.log2()).abs() < f64::from(LOG_ERROR) / 2.0);
        assert!((x.recip().get(0) * exact - 1.0).abs() <= f64::from(f32::EPSILON) * 9.0 / 16.0);
        assert!((x.rough_recip().get(0) * exact - 1.0).abs() <= 1.0 / 2048.0);
        assert_eq!((V::splat(0.0) - x).round().get(0), -exact.round_ties_even());
    }
}

#[test]
fn every_level_keeps_the_contract_of_lanes() {
    for level in Level::available() {
        with_vectors!(level, vectors => <vectors::F32 as Vector>::Set::compiled(stage::GiantSteps,
            #[inline(always)]
            || (check_contract::<vectors::F32>(), check_contract::<vectors::F64>()),
        ));
    }
}
