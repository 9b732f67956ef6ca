//! The tuned searches on a CPU's SIMD lanes, written once for every instruction set.
//!
//! A search gives up any d for which it cannot prove its result. Such d pass down a chain: Lenstra's
//! search, Shanks's, Shanks's with a wider margin, and last the continued fraction.

mod euler;
mod lenstra;
mod level;
mod pool;
mod prints;
mod probe;
mod shanks;
mod table;
mod vector;

use std::vec::Vec;

pub use level::Level;
use level::with_vectors;
use vector::Bundle;

use crate::{Residue, continued_fraction, lanes::F32_LIMIT};

/// Runs a search on the narrowest lanes that are exact for all the d.
macro_rules! on_lanes {
    ($level:ident, $search:ident, $plan:expr, $entries:expr, $discriminants:ident) => {
        with_vectors!($level, vectors => if highest($discriminants) < F32_LIMIT {
            pool::run::<Bundle<vectors::F32>, $search<_>>($plan, $entries, $discriminants)
        } else {
            pool::run::<Bundle<vectors::F64>, $search<_>>($plan, $entries, $discriminants)
        })
    };
}

/// Tables stop here: up to 64 of them are in use at a time, and each takes 1152 bytes an entry.
const MAX_ENTRIES: usize = 2048;

/// The residue of each fundamental unit. The d are non-squares ≡ 5 (mod 8) up to 10^18. The search is
/// quickest when they are of one size and `class_factor` divides their class numbers.
pub fn residues(level: Level, discriminants: &[u64], class_factor: u32) -> Vec<Residue> {
    let root = typical_root(discriminants);
    // Baby steps and giant steps cost the same in all when the table grows as √R. The factor is measured.
    let entries = ((0.3 * (root / f64::from(class_factor)).sqrt()) as usize).clamp(16, MAX_ENTRIES);
    // The regulator is below √d·log d, and a step covers more than log d. Floats count exactly to 2^24.
    let step_limit = root.min(1e7) as f32;
    let margin = 3;
    let found = shanks(
        level,
        discriminants,
        entries,
        &shanks::Plan { margin, step_limit },
    );
    complete(found, discriminants, |rest| {
        let found = shanks(
            level,
            rest,
            entries + 32,
            &shanks::Plan {
                margin: 12,
                step_limit,
            },
        );
        complete(found, rest, |last| {
            last.iter()
                .map(|&d| continued_fraction::residue(d))
                .collect()
        })
    })
}

/// Zero for each Eisenstein d, and 1 or 2 for the others. Quickest when the d ascend closely and
/// `class_factor` divides their class numbers, but right in any case.
pub fn verdicts(level: Level, discriminants: &[u64], class_factor: u32) -> Vec<Residue> {
    let found = lenstra(level, discriminants, class_factor);
    // Most of what is left has a further 9 in its class number, or a short cycle.
    complete(found, discriminants, |rest| {
        residues(level, rest, 9 * class_factor)
    })
}

fn highest(discriminants: &[u64]) -> u64 {
    discriminants.iter().copied().max().unwrap_or(0)
}

fn typical_root(discriminants: &[u64]) -> f64 {
    (highest(discriminants) as f64).sqrt()
}

fn shanks(
    level: Level,
    discriminants: &[u64],
    entries: usize,
    plan: &shanks::Plan,
) -> Vec<Option<Residue>> {
    use shanks::Shanks;
    on_lanes!(level, Shanks, plan, entries, discriminants)
}

fn lenstra(level: Level, discriminants: &[u64], class_factor: u32) -> Vec<Option<Residue>> {
    use lenstra::Lenstra;
    let size = typical_root(discriminants) / f64::from(class_factor);
    let bound = ((4.0 * size.powf(0.4)) as u32).clamp(32, euler::SCALE);
    let entries = ((0.2 * size.powf(0.4)) as usize).clamp(12, MAX_ENTRIES);
    // The class number formula: h·R = L(1, χ)·√d/2, here in bits.
    let factor = core::f32::consts::LOG2_E / class_factor as f32;
    let estimates = level.compiled(
        #[inline(always)]
        || euler::l_values(discriminants, bound, factor),
    );
    // Five standard deviations of the primes left out.
    let window = 5.0 / (bound as f32 * (bound as f32).ln()).sqrt();
    let plan = lenstra::Plan {
        estimates,
        window,
        margin: 2,
    };
    on_lanes!(level, Lenstra, &plan, entries, discriminants)
}

/// Fills the gaps in `found` with what `fallback` makes of their d.
fn complete(
    found: Vec<Option<Residue>>,
    discriminants: &[u64],
    fallback: impl FnOnce(&[u64]) -> Vec<Residue>,
) -> Vec<Residue> {
    let gaps: Vec<usize> = (0..found.len())
        .filter(|&index| found[index].is_none())
        .collect();
    let mut residues: Vec<Residue> = found
        .into_iter()
        .map(|residue| residue.unwrap_or(Residue::One))
        .collect();
    if !gaps.is_empty() {
        let rest: Vec<u64> = gaps.iter().map(|&index| discriminants[index]).collect();
        for (index, residue) in gaps.into_iter().zip(fallback(&rest)) {
            residues[index] = residue;
        }
    }
    residues
}

#[cfg(test)]
mod tests;
