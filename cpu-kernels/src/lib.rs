//! The searches and the listing of cubic forms on a CPU's SIMD lanes, written once for every
//! instruction set. The mathematics is in `arithmetic`; this crate has tables, and keeps lanes busy.
//!
//! This crate is internal to `eisenstein-engine` and makes no promise of a stable interface.

mod chain;
pub mod cubic;
mod estimate;
mod level;
mod look_up;
mod pool;
mod prefilter;
mod probe;
mod search;
mod sizes;
pub mod stage;
mod table;
mod tags;
#[cfg(test)]
mod tests;
mod tuning;
mod vector;

use arithmetic::{Residue, ideal::WIDE_LIMIT, paper};
use chain::Chain;
pub use level::Level;

/// The residue of each fundamental unit. The d are ≡ 5 (mod 8) and at most 10^18. The search is
/// quickest when they ascend closely and `class_factor` divides their class numbers. A list that
/// reaches [`WIDE_LIMIT`] goes to [`paper_residues`], so its d must be squarefree.
pub fn residues(level: Level, discriminants: &[u64], class_factor: u32) -> Vec<Residue> {
    search(
        level,
        discriminants,
        class_factor,
        tuning::ODD_POWER_FROM,
        |chain, tasks, deviation| chain.residues(tasks, deviation),
    )
}

/// Zero for each Eisenstein d, and 1 or 2 for the others. Quickest when the d ascend closely and
/// `class_factor` divides their class numbers, but right in any case.
pub fn verdicts(level: Level, discriminants: &[u64], class_factor: u32) -> Vec<Residue> {
    search(
        level,
        discriminants,
        class_factor,
        tuning::LENSTRA_FROM,
        |chain, tasks, deviation| chain.verdicts(tasks, deviation),
    )
}

/// Estimates are made only if `run` will use them, which it does from `estimates_from` on.
fn search(
    level: Level,
    discriminants: &[u64],
    class_factor: u32,
    estimates_from: f32,
    run: fn(&mut Chain, sizes::Sorted, f32),
) -> Vec<Residue> {
    let highest = discriminants.iter().copied().max().unwrap_or(0);
    if highest >= WIDE_LIMIT {
        return paper_residues(discriminants);
    }
    let mut residues = vec![Residue::Zero; discriminants.len()];
    let mut chain = Chain::new(level, highest, &mut residues);
    let size = (highest as f32).sqrt() / class_factor as f32;
    if size < 2.0 * estimates_from || discriminants.len() < tuning::FEWEST_TO_ESTIMATE {
        chain.by_shanks(&estimate::guesses(discriminants, size));
    } else {
        let bound = estimate::prime_bound(discriminants, size);
        run(
            &mut chain,
            estimate::tasks(level, discriminants, class_factor, bound),
            estimate::deviation(bound),
        );
    }
    residues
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
