//! The tuned searches on a CPU's SIMD lanes, written once for every instruction set.
//!
//! A search gives up any d for which it cannot prove its result. Such d pass down a chain: Lenstra's
//! search, Shanks's, Shanks's with a wider margin, and last the continued fraction.

pub mod cubic;
mod euler;
mod lenstra;
mod level;
mod pool;
mod prints;
mod probe;
mod screen;
mod search;
mod shanks;
pub mod stage;
mod table;
mod vector;

use lenstra::Lenstra;
pub use level::Level;
use level::with_vectors;
use search::Outcome;
use shanks::Shanks;
use vector::Bundle;

use arithmetic::{Residue, continued_fraction, lanes::F32_LIMIT, paper};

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

/// The most entries that a table can address: 64 rows of prints.
const MAX_ENTRIES: usize = 64 * prints::ROW;

/// Above this typical h·R over its known factor, a second round of Lenstra's search on the d that the
/// first gave up is quicker than Shanks's search. Measured, like all the sizes below.
const LENSTRA_AGAIN_FROM: f64 = 3e5;

/// The residue of each fundamental unit. The d are non-squares ≡ 5 (mod 8) up to 10^18. The search is
/// quickest when they are of one size and `class_factor` divides their class numbers.
pub fn residues(level: Level, discriminants: &[u64], class_factor: u32) -> Vec<Residue> {
    // Baby steps and giant steps cost the same in all when the table grows as √R.
    let entries = table_size(0.29 * cycle_size(discriminants, class_factor).sqrt());
    // The regulator is below √d·log d, and a step covers more than log d. Floats count exactly to 2^24.
    let step_limit = cycle_size(discriminants, 1).min(1e7) as f32;
    // A margin of three entries proves nearly every step, and costs the table little.
    let mut outcomes = shanks(
        level,
        discriminants,
        entries,
        &shanks::Plan {
            margin: 3,
            step_limit,
        },
    );
    retry(&mut outcomes, Outcome::Unproved, |indices| {
        shanks(
            level,
            &pick(discriminants, indices),
            entries.max(64),
            &shanks::Plan {
                margin: 12,
                step_limit,
            },
        )
    });
    let results = outcomes.into_iter().zip(discriminants);
    results
        .map(|(outcome, &d)| match outcome {
            Outcome::Done(residue) => residue,
            _ => continued_fraction::residue(d),
        })
        .collect()
}

/// Zero for each Eisenstein d, and 1 or 2 for the others. Quickest when the d ascend closely and
/// `class_factor` divides their class numbers, but right in any case.
pub fn verdicts(level: Level, discriminants: &[u64], class_factor: u32) -> Vec<Residue> {
    let primes =
        ((1.1 * cycle_size(discriminants, class_factor).powf(0.55)) as u32).clamp(32, euler::SCALE);
    let l_values = level.compiled(
        stage::EulerProducts,
        #[inline(always)]
        || euler::l_values(discriminants, primes),
    );
    // Five standard deviations of the primes left out.
    let window = 5.0 / (primes as f32 * (primes as f32).ln()).sqrt();
    let outcomes = lenstra_rounds(level, discriminants, &l_values, window, class_factor);
    let done = |outcome| match outcome {
        Outcome::Done(residue) => residue,
        _ => unreachable!("every round retries what it gives up"),
    };
    outcomes.into_iter().map(done).collect()
}

/// The residue of each fundamental unit by the published algorithm, one d at a time.
pub fn paper_residues(discriminants: &[u64]) -> Vec<Residue> {
    let mut storage = Vec::new();
    let search = |&d| {
        storage.resize(paper::storage_words(d), 0);
        paper::residue(d, &mut storage)
    };
    discriminants.iter().map(search).collect()
}

fn lenstra_rounds(
    level: Level,
    discriminants: &[u64],
    l_values: &[f32],
    window: f32,
    class_factor: u32,
) -> Vec<Outcome> {
    let size = cycle_size(discriminants, class_factor);
    let entries = table_size(0.3 * size.powf(0.4));
    // The class number formula: h·R = L(1, χ)·√d/2, here in bits.
    let scale = core::f32::consts::LOG2_E / class_factor as f32;
    let estimates = l_values.iter().map(|value| value * scale).collect();
    let mut outcomes = lenstra(
        level,
        discriminants,
        entries,
        &lenstra::Plan {
            estimates,
            window,
            margin: 2 + entries / 32,
        },
    );
    let by_shanks = |indices: &[usize], class_factor| -> Vec<Outcome> {
        residues(level, &pick(discriminants, indices), class_factor)
            .into_iter()
            .map(Outcome::Done)
            .collect()
    };
    retry(&mut outcomes, Outcome::Unproved, |indices| {
        by_shanks(indices, class_factor)
    });
    // These have a further 3 in their class number, or a short cycle.
    retry(&mut outcomes, Outcome::Cube, |indices| {
        if size < LENSTRA_AGAIN_FROM {
            return by_shanks(indices, 9 * class_factor);
        }
        lenstra_rounds(
            level,
            &pick(discriminants, indices),
            &pick(l_values, indices),
            window,
            3 * class_factor,
        )
    });
    outcomes
}

fn highest(discriminants: &[u64]) -> u64 {
    discriminants.iter().copied().max().unwrap_or(0)
}

/// What the regulators are in proportion to.
fn cycle_size(discriminants: &[u64], class_factor: u32) -> f64 {
    (highest(discriminants) as f64).sqrt() / f64::from(class_factor)
}

/// A row of prints costs the same to scan however full it is, so nearly whole rows are made whole.
fn table_size(ideal: f64) -> usize {
    let whole = (ideal / prints::ROW as f64).round() as usize * prints::ROW;
    if whole.abs_diff(ideal as usize) < whole / 4 {
        whole
    } else {
        ideal as usize
    }
    .clamp(16, MAX_ENTRIES)
}

fn shanks(
    level: Level,
    discriminants: &[u64],
    entries: usize,
    plan: &shanks::Plan,
) -> Vec<Outcome> {
    on_lanes!(level, Shanks, plan, entries, discriminants)
}

fn lenstra(
    level: Level,
    discriminants: &[u64],
    entries: usize,
    plan: &lenstra::Plan,
) -> Vec<Outcome> {
    on_lanes!(level, Lenstra, plan, entries, discriminants)
}

fn pick<T: Copy>(values: &[T], indices: &[usize]) -> Vec<T> {
    indices.iter().map(|&index| values[index]).collect()
}

/// Replaces each outcome that is `failure` by what `search` makes of its index.
fn retry(
    outcomes: &mut [Outcome],
    failure: Outcome,
    search: impl FnOnce(&[usize]) -> Vec<Outcome>,
) {
    let indices: Vec<usize> = (0..outcomes.len())
        .filter(|&index| outcomes[index] == failure)
        .collect();
    if !indices.is_empty() {
        for (&index, outcome) in indices.iter().zip(search(&indices)) {
            outcomes[index] = outcome;
        }
    }
}

#[cfg(test)]
mod tests;
