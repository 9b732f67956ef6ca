//! Each bound of "Why 32-bit integers are exact", at its edge and with every approximation at the edge of
//! its error.

use super::*;
use crate::{
    lanes::{Int, LOG_ERROR, Numbers},
    testing::{Exact, HIGH_HALVES, Worst},
};

type Whole = Int<Worst>;
type Tested = Wide<Whole>;

const ROOT: i64 = WIDE_LIMIT.isqrt() as i64;

fn whole(value: i64) -> Whole {
    i32::try_from(value).unwrap().into()
}

fn modulus(value: i64) -> Divisor<Whole> {
    Divisor::new(whole(value))
}

/// In the top quarter below `size`, with either sign.
fn near(size: f64) -> i64 {
    (size * (1.0 - fastrand::f64().powi(3) / 4.0)) as i64 * [1, -1][fastrand::usize(..2)]
}

/// Odd and at most `most`, with any number of bits.
fn any_modulus(most: i64) -> i64 {
    (near(most as f64).abs() >> (fastrand::u32(..40).saturating_sub(14)) | 1).min((most - 1) | 1)
}

/// How many of 200,000 trials fail.
fn failures(trial: impl Fn() -> bool) -> usize {
    fastrand::seed(3);
    (0..200_000)
        .filter(|number| (HIGH_HALVES.set(number % 3), !trial()).1)
        .count()
}

#[test]
fn products_are_exact_and_small_up_to_the_limit_and_not_at_four_times_it() {
    let failures = |s: i64| {
        failures(|| {
            let v = any_modulus(s);
            let [x, y, z] = [2.01 * v as f64, 2.01 * s as f64, s as f64].map(near);
            let two = i64::from(modulus(v).mul(whole(x), whole(y)).0);
            let three = i64::from(modulus(v).mul_three(whole(x), whole(y), whole(z)).0);
            (x * y - two) % v == 0
                && two.abs() <= 51 * v
                && (x * y % v * z - three) % v == 0
                && three.abs() <= 7 * v
        })
    };
    assert_eq!(failures(ROOT), 0);
    assert!(failures(2 * ROOT) > 0);
}

#[test]
fn a_product_is_reduced_by_a_modulus_of_any_size() {
    let trial = |product: fn(Divisor<Whole>, Whole, Whole) -> Whole| {
        let (a, x) = (
            any_modulus((4.53 * ROOT as f64) as i64),
            near(ROOT as f64) >> fastrand::u32(..14),
        );
        let y = near((2.01 * ROOT as f64).min(2_f64.powi(38) / x.abs() as f64));
        let b = i64::from(product(modulus(a), whole(x), whole(y)).0);
        (2 * x * y - b) % (2 * a) == 0 && b.abs() <= a + (1 << 18)
    };
    assert_eq!(failures(|| trial(|a, x, y| a.shift(whole(0), x, y))), 0);
    assert!(failures(|| trial(|a, x, y| Tested::twice(a.mul(x, y)))) > 0);
}

#[test]
fn exact_quotients_need_their_correction_and_get_it() {
    let trial = |quotient: fn(Divisor<Whole>, [Whole; 4]) -> Whole| {
        // Two terms as large as those of M₁ and M₂ can be, whose sum is a multiple of v.
        let v = any_modulus(ROOT);
        let ([x, y], shared) = ([(); 2].map(|()| near(1.005 * ROOT as f64)), near(v as f64));
        let other = y - (x + y) % v;
        let found = quotient(modulus(v), [x, shared, other, shared].map(whole));
        i64::from(found.0) * v == (x + other) * shared
    };
    assert_eq!(
        failures(|| trial(|v, [a, b, c, d]| v.divide_sum([a, b], [c, d]))),
        0
    );
    let uncorrected = |v: Divisor<Whole>, [a, b, c, d]: [Whole; 4]| {
        v.near_quotient(a * b + c * d, a.real() * b.real() + c.real() * d.real())
            .0
    };
    assert!(failures(|| trial(uncorrected)) > 0);
}

/// Takes the first step of a reduction from (a, b), and says whether all that it gives is right.
fn reduces_rightly(d: i64, a: i64, b: i64) -> bool {
    let top = a.max((d.isqrt() - 1) | 1);
    let next = top - (top + b).rem_euclid(2 * a);
    let norm = (d - next * next) / (4 * a);
    let mut ideal = Ideal::new(whole(a), whole(b), whole(0));
    let factor = Tested::of(d).reduction_step::<true>(&mut ideal, modulus(a));
    // The conjugate's factor has no cancellation where this one has.
    let exact = match next > 0 {
        true => (next as f64 + (d as f64).sqrt()) / (2 * a) as f64,
        false => (2 * norm) as f64 / ((d as f64).sqrt() - next as f64),
    };
    [ideal.a, ideal.b, ideal.c].map(|value| i64::from(value.0))
        == [norm.abs(), next, a * norm.signum()]
        && (f64::from(factor.0) / exact - 1.0).abs() < f64::from(LOG_ERROR) / 64.0
}

/// A d ≡ 5 (mod 8) that is b² modulo 4a, and at most 8a below `stop`.
fn discriminant_below(stop: i64, a: i64, b: i64) -> i64 {
    stop - 1 - (stop - 1 - b * b - 4 * a).rem_euclid(8 * a)
}

#[test]
fn reductions_are_exact_up_to_the_limit_and_not_at_twice_it() {
    let failures = |limit: i64| {
        failures(|| {
            let s = limit.isqrt();
            let a = any_modulus((4.529 * s as f64) as i64);
            // The next b is as large as it can be, or next to −√d, or anything.
            let next = [
                near(a as f64),
                fastrand::i64(-9..9) - s,
                fastrand::i64(-a..a),
            ][fastrand::usize(..3)]
                | 1;
            let b = near(13.7 * s as f64) / (2 * a) * 2 * a - next % (2 * a);
            reduces_rightly(discriminant_below(limit, a, next), a, b)
        })
    };
    assert_eq!(failures(WIDE_LIMIT as i64), 0);
    assert!(failures(2 * WIDE_LIMIT as i64) > 0);
}

#[test]
fn baby_steps_mend_every_wrong_guess() {
    let wrong_guesses = std::cell::Cell::new(0);
    let failures = failures(|| {
        // The next b is then the least or the greatest that it may be.
        let (a, sigma) = (any_modulus(ROOT / 2), ROOT - 1);
        let next = sigma - 2 * (a - 1) * fastrand::i64(0..2);
        let b = sigma - (sigma + next) % (2 * a);
        let d = discriminant_below(WIDE_LIMIT as i64, a, b);
        if d < sigma * sigma {
            return true;
        }
        let w = (sigma + b) / 2;
        let guess = Whole::truncated(Lanes::divide(Worst(w as f32), Worst(a as f32)));
        wrong_guesses.set(wrong_guesses.get() + usize::from(i64::from(guess.0) != w / a));
        let mut ideal = Ideal::new(whole(a), whole(b), whole((d - b * b) / (4 * a)));
        Tested::of(d).baby_step(&mut ideal);
        [ideal.a, ideal.b].map(|value| i64::from(value.0)) == [(d - next * next) / (4 * a), next]
    });
    assert!(
        failures == 0 && wrong_guesses.get() > 10_000,
        "{failures}, {wrong_guesses:?}"
    );
}

#[test]
fn exactly_the_reduced_ideals_pass_for_reduced() {
    for d in (5..2000).step_by(8) {
        let (field, root) = (Tested::of(d), (d as f64).sqrt());
        for (a, b) in (1..60).flat_map(|a| (-61..61).step_by(2).map(move |b| (a, b))) {
            let is_reduced = (root - 2.0 * a as f64).abs() < b as f64 && (b as f64) < root;
            let ideal = Ideal::new(whole(a), whole(b), whole(0));
            assert_eq!(field.is_unreduced(&ideal), !is_reduced, "{d}: ({a}, {b})");
        }
    }
}
