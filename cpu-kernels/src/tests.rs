use super::{
    vector::{InstructionSet, Vector, portable},
    *,
};
use arithmetic::{
    ideal::{Field, Ideal},
    lanes::LOG_ERROR,
};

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

/// Checks that what was not given up is right, and returns the share that was given up.
fn given_up(found: &[Outcome], expected: &[Residue], agree: fn(Residue, Residue) -> bool) -> f64 {
    let mut count = 0;
    for (outcome, &expected) in found.iter().zip(expected) {
        match outcome {
            Outcome::Done(residue) => assert!(agree(*residue, expected)),
            _ => count += 1,
        }
    }
    f64::from(count) / found.len() as f64
}

#[test]
fn both_searches_match_the_continued_fraction_on_both_sides_of_the_f32_limit() {
    for discriminants in [
        below(80_000, 10_000),
        below(F32_LIMIT, 400),
        below(F32_LIMIT + 3200, 400),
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
fn every_size_of_table_finds_the_same() {
    let discriminants = below(30_000_000_000, 300);
    let expected = oracle(&discriminants);
    for level in Level::available() {
        // Part of a row of prints, several rows, and both sides of the change to a bitmap.
        for entries in [16, 33, 287, 288, MAX_ENTRIES] {
            let found = shanks(
                level,
                &discriminants,
                entries,
                &shanks::Plan {
                    margin: 4,
                    step_limit: 1e6,
                },
            );
            assert!(given_up(&found, &expected, |x, y| x == y) < 0.1);
        }
    }
}

#[test]
fn batches_of_any_length_are_searched() {
    for count in [0, 1, 47, 48, 49] {
        let discriminants = below(3_000_000_000, count);
        let expected = oracle(&discriminants);
        assert_eq!(residues(Level::available()[0], &discriminants, 1), expected);
        assert_eq!(
            zeros(&verdicts(Level::available()[0], &discriminants, 1)),
            zeros(&expected)
        );
    }
}

#[test]
fn a_thin_margin_or_a_step_limit_gives_up_but_never_errs() {
    let discriminants = below(1_000_000_000, 6000);
    let expected = oracle(&discriminants);
    for level in Level::available() {
        let share = |margin, step_limit| {
            let found = shanks(
                level,
                &discriminants,
                24,
                &shanks::Plan { margin, step_limit },
            );
            given_up(&found, &expected, |x, y| x == y)
        };
        assert!(share(0, 1e6) > 0.3);
        assert!(share(4, 1.0) > 0.3);
        assert!(share(4, 1e6) < 0.02);
        // So short a stride would find the trivial unit.
        assert!(share(20, 1e6) > 0.5);
    }
}

#[test]
fn lenstra_is_right_whatever_the_estimate() {
    let discriminants = &below(400_000_000, 6000)[..];
    let expected = oracle(discriminants);
    let mut rng = fastrand::Rng::with_seed(2);
    for level in Level::available() {
        // A wide window finds some unit, whose exponent is then often a multiple of 3.
        for (largest, margin) in [(0.01, 2), (1.0, 0), (30.0, 2)] {
            let estimates = discriminants.iter().map(|_| largest * rng.f32()).collect();
            let plan = lenstra::Plan {
                estimates,
                window: 0.5,
                margin,
            };
            let found = lenstra(level, discriminants, 12, &plan);
            given_up(&found, &expected, |x, y| {
                x.is_eisenstein() == y.is_eisenstein()
            });
            assert!(
                found.contains(&Outcome::Done(Residue::Zero)) && found.contains(&Outcome::Cube)
            );
        }
    }
}

#[test]
fn lenstra_settles_most_d_by_itself() {
    for stop in [100_000_000_000, 100_000_000_000_000] {
        let discriminants = below(stop, 2000);
        let estimates = euler::l_values(&discriminants, 1000)
            .iter()
            .map(|value| value / 2_f32.ln())
            .collect();
        let plan = lenstra::Plan {
            estimates,
            window: 0.05,
            margin: 2,
        };
        let found = lenstra(Level::available()[0], &discriminants, 64, &plan);
        assert!(
            found
                .iter()
                .filter(|outcome| matches!(outcome, Outcome::Done(_)))
                .count()
                > 1600
        );
    }
}

/// Runs seeded chains of squares and products, and checks each ideal in exact integers.
#[inline(always)]
fn check_steps<V: Vector>(stop: u64) {
    let mut rng = fastrand::Rng::with_seed(stop);
    for _ in 0..1024 / V::WIDTH {
        let discriminants: Vec<u64> = (0..V::WIDTH)
            .map(|_| rng.u64(stop / 9..stop / 8) * 8 + 5)
            .collect();
        let field: Field<V> = search::fields(&discriminants);
        // The ring and its neighbours have the extreme norms.
        let mut ideals = [field.ring(); 3];
        field.baby_step(&mut ideals[1]);
        for _ in 0..100 {
            let (first, second) = (ideals[rng.usize(..3)], ideals[rng.usize(..3)]);
            let mut product = Ideal {
                distance: V::splat(0.0),
                ..if rng.bool() { first } else { first.conjugate() }
            };
            search::multiply(
                &field,
                &mut product,
                Some(&Ideal {
                    distance: V::splat(0.0),
                    ..second
                }),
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

#[test]
fn a_giant_step_lands_where_the_baby_steps_say() {
    use portable::F32;
    for d in below(F32_LIMIT, 60) {
        let field: Field<F32> = search::fields(&[d]);
        let (mut ideal, mut distance) = (field.ring(), 0.0);
        let mut walk = Vec::new();
        for _ in 0..400 {
            let a = ideal.a.get(0);
            field.baby_step(&mut ideal);
            distance += ((ideal.half_b.get(0) + (d as f64).sqrt() / 2.0) / a).log2();
            walk.push((
                Ideal {
                    distance: F32(distance as f32),
                    ..ideal
                },
                distance,
            ));
        }
        for (first, second) in (20..150).zip((20..150).rev().step_by(2)) {
            let product = field.giant_step(&walk[first].0, &walk[second].0);
            let found = walk.iter().any(|(ideal, distance)| {
                (ideal.a.0, ideal.half_b.0) == (product.a.0, product.half_b.0)
                    && (ideal.residue.0 - product.residue.0) % 3.0 == 0.0
                    && (distance - product.distance.get(0)).abs() < f64::from(LOG_ERROR)
            });
            assert!(found, "{d}: {first} times {second}");
        }
    }
}

#[inline(always)]
fn check_contract<V: Vector>() {
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..20_000 {
        let value = (1.0 + rng.f32()) * 2_f32.powi(rng.i32(-40..90));
        let (x, exact) = (V::splat(value), f64::from(value));
        assert!((x.log2().get(V::WIDTH - 1) - exact.log2()).abs() < f64::from(LOG_ERROR) / 2.0);
        assert!((x.recip().get(0) * exact - 1.0).abs() <= f64::from(f32::EPSILON));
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
