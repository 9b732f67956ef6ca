use arithmetic::{
    ideal::{Ideal, NARROW_LIMIT, WIDE_LIMIT},
    lanes::{LOG_ERROR, Numbers},
    search::GiantSteps,
};

use super::*;
use crate::{Level, estimate, level::with_vectors, search, stage};

/// Runs seeded chains of squares and products, and checks each ideal in exact integers. `value` reads the
/// bits of one lane.
#[inline(always)]
fn check_steps<V: Vector, F: Fields<Real = V>>(stop: u64, value: fn(f32) -> f64) {
    let mut rng = fastrand::Rng::with_seed(stop);
    for _ in 0..1024 / V::WIDTH {
        let discriminants: Vec<u64> = (0..V::WIDTH)
            .map(|_| rng.u64(stop / 9..stop / 8) * 8 + 5)
            .collect();
        let field: F = search::fields(&estimate::guesses(&discriminants, 0.0));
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
                let [a, b, c] =
                    [product.a, product.b, product.c].map(|whole| value(whole.raw().get(lane)));
                let ([a, b, c], s) = (
                    [a as u64, (b / f64::from(F::B_SCALE)) as u64, c as u64],
                    d.isqrt(),
                );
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
            || {
                check_steps::<_, Narrow<vectors::F32>>(NARROW_LIMIT, f64::from);
                check_steps::<_, Wide<vectors::I32>>(WIDE_LIMIT, |bits| (bits.to_bits() as i32).into());
            },
        ));
    }
}

#[inline(always)]
fn check_floats<V: Vector>() {
    let mut rng = fastrand::Rng::with_seed(3);
    let last = |lanes: V| f64::from(lanes.get(V::WIDTH - 1));
    for _ in 0..20_000 {
        let value = (1.0 + rng.f32()) * 2_f32.powi(rng.i32(-40..90));
        let (x, exact) = (V::splat(value), f64::from(value));
        assert!((last(x.log2()) - exact.log2()).abs() < f64::from(LOG_ERROR) / 2.0);
        assert!((last(x.recip()) * exact - 1.0).abs() <= f64::from(f32::EPSILON) * 9.0 / 16.0);
        assert!((last(x.rough_recip()) * exact - 1.0).abs() <= 1.0 / 2048.0);
        assert!((last(V::splat(7.0).divide(x)) * exact / 7.0 - 1.0).abs() <= 0.5_f64.powi(22));
        assert_eq!(last((V::splat(0.0) - x).round()), -exact.round_ties_even());
    }
}

#[inline(always)]
fn check_integers<V: Vector, I: Integers<Real = V>>() {
    let mut rng = fastrand::Rng::with_seed(4);
    let last = |lanes: I| lanes.raw().get(V::WIDTH - 1).to_bits() as i32;
    let holds = |mask| V::bits(mask) >> (V::WIDTH - 1) == 1;
    for _ in 0..20_000 {
        let [m, n] = [(); 2].map(|()| rng.i32(..) >> rng.u32(..32));
        let [mut x, mut y] = [I::splat(0.0); 2];
        x.raw_mut().floats_mut().fill(f32::from_bits(m as u32));
        y.raw_mut().floats_mut().fill(f32::from_bits(n as u32));
        assert_eq!(last(x.mul_add(y, x)), m.wrapping_mul(n).wrapping_add(m));
        assert_eq!(last(x.mul_sub(y, x)), m.wrapping_mul(n).wrapping_sub(m));
        assert_eq!(last(x.sub_mul(x, y)), m.wrapping_sub(m.wrapping_mul(n)));
        assert_eq!(
            [x.abs(), x.max(y), x.half()].map(last),
            [m.wrapping_abs(), Ord::max(m, n), m >> 1]
        );
        assert_eq!([x.less(y), x.differs(y)].map(holds), [m < n, m != n]);
        assert!(n <= 0 || holds(x.is_outside(y)) != (0..n).contains(&m));
        assert!(m % 2 == 0 || x.sign_mod_4().get(0) == (4 - 2 * m.rem_euclid(4)) as f32);
        assert_eq!(x.real().get(0), m as f32);
        let value = m as f32 / 3.0;
        let rounded = [I::nearest(V::splat(value)), I::truncated(V::splat(value))];
        assert_eq!(
            rounded.map(last),
            [value.round_ties_even() as i32, value as i32]
        );
    }
}

#[test]
fn every_level_keeps_the_contract_of_lanes() {
    for level in Level::available() {
        with_vectors!(level, vectors => <vectors::F32 as Vector>::Set::compiled(stage::GiantSteps,
            #[inline(always)]
            || (check_floats::<vectors::F32>(), check_integers::<_, vectors::I32>()),
        ));
    }
}
