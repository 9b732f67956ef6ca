//! Estimates of a multiple of the regulator. They say where to look and how large a table to make, and
//! bear on no verdict.

mod euler;
mod genus;
mod large_primes;
mod period;
mod small_primes;

use std::f32::consts::LOG2_E;

use crate::{
    Level,
    search::{Task, to_f64},
    sizes::Sorted,
    stage, tuning,
};

fn odd_primes(bound: u32) -> impl Iterator<Item = u32> {
    (3..bound)
        .step_by(2)
        .filter(|&n| (3..=n.isqrt()).step_by(2).all(|p| n % p != 0))
}

/// The primes worth taking for these d, where √d over the known factor of h is `size`.
pub fn prime_bound(discriminants: &[u64], size: f32) -> u32 {
    let tiles = discriminants.chunk_by(euler::share_tile).count();
    let sharing = (discriminants.len() / tiles.max(1)).max(euler::FEWEST_IN_TILE);
    tuning::prime_bound(size, sharing).clamp(small_primes::BOUND, large_primes::BOUND)
}

/// A task for each d, with an estimate that is merely typical of `size`.
pub fn guesses(discriminants: &[u64], size: f32) -> Vec<Task> {
    let task = |(position, &d): (u32, &u64)| Task {
        d,
        estimate: 0.3 * size,
        position,
    };
    (0..).zip(discriminants).map(task).collect()
}

/// The standard deviation of an estimate, as a share of it, when the primes from `bound` on are left out.
pub fn deviation(bound: u32) -> f32 {
    (bound as f32 * (bound as f32).ln()).sqrt().recip()
}

/// A task for each d. Its estimate is h·R in bits, from the class number formula with the primes below
/// `bound`, over `class_factor` and the power of 2 that genus theory shows.
pub fn tasks(level: Level, discriminants: &[u64], class_factor: u32, bound: u32) -> Sorted {
    let exponents = level.compiled(
        stage::GenusSieve,
        #[inline(always)]
        || genus::exponents(discriminants),
    );
    let estimates = level.compiled(
        stage::EulerProducts,
        #[inline(always)]
        || {
            let mut estimates = euler::l_values(discriminants, bound);
            let scale = LOG2_E / (2 * class_factor) as f32;
            for ((estimate, &exponent), &d) in
                estimates.iter_mut().zip(&exponents).zip(discriminants)
            {
                let d = to_f64(d) as f32;
                *estimate *= scale * d.sqrt() * f32::from_bits((127 - u32::from(exponent)) << 23);
            }
            estimates
        },
    );
    let task = |(position, (&d, &estimate)): (usize, (&u64, &f32))| Task {
        d,
        estimate,
        position: position as u32,
    };
    Sorted::new(discriminants.iter().zip(&estimates).enumerate().map(task))
}
