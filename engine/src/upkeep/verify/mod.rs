//! Checking a store, and mending it.

mod audit;
mod mobius;
mod published;
mod recount;
mod repair;
mod sample;
#[cfg(test)]
mod tests;

use std::path::Path;

pub use audit::{Audit, Finding};
pub use repair::{Repair, repair};
pub use sample::Sample;

use crate::{
    Engine, Error, Range, Result, Tally,
    range::BlockIndex,
    store::{BlockSet, Blocks, Part, Store, StoreError, Survey},
};

/// How much [`verify`] recomputes. Start from the default and set fields.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Checks {
    /// The d to recompute.
    pub sample: Sample,
    /// Decides which d a sample of a given size holds.
    pub seed: u64,
}

/// Checks the store in `folder`, and writes nothing. Damage is listed in the result, not an error.
///
/// It checks every checksum, recounts every block against its record and the index, compares with a
/// Möbius sum and with published figures, and recomputes a sample with a kernel other than the one
/// that made it, unless the engine's options name a kernel.
pub fn verify(engine: &Engine, folder: &Path, checks: Checks) -> Result<Audit> {
    let survey = Survey::of(folder)?;
    examine(engine, &survey, checks, &survey.expected[Part::Verdicts])
}

/// The sample is drawn from the blocks in `sampled`.
fn examine(engine: &Engine, survey: &Survey, checks: Checks, sampled: &BlockSet) -> Result<Audit> {
    let blocks = &survey.expected[Part::Verdicts];
    let mut audit = Audit::new(blocks.len());
    for reason in survey.note_faults.iter().chain(&survey.database_fault) {
        audit.report(None, reason);
    }
    audit.needs_new_database = survey.database_fault.is_some() || !survey.index_faults.is_empty();
    let Some(store) = &survey.store else {
        blocks
            .runs()
            .for_each(|run| audit.condemn(run, "the database does not open"));
        return Ok(audit);
    };

    let mut sampler = sample::Sampler::new(engine, checks, sampled);
    recount::recount(engine, store, &survey.expected, &mut sampler, &mut audit)?;
    sampler.finish(store, &survey.expected[Part::Cubic], &mut audit)?;
    for (span, reason) in &survey.index_faults {
        // A bad record upsets the node above it too, and has been named more exactly.
        let stored: Vec<Blocks> = blocks.within(span.clone()).collect();
        if !audit.has_found_something_in(span) {
            let hull = stored
                .first()
                .zip(stored.last())
                .map(|(a, b)| a.start..b.end);
            audit.report(hull, reason);
        }
    }
    mobius::compare(engine, store, &audit.sound(blocks), &mut audit)?;
    published::compare(store, &audit.sound(blocks), &mut audit)?;
    audit.sort();
    Ok(audit)
}

/// The sum over sound blocks; `None` if the index is damaged there, which is reported on its own.
fn indexed_tally(store: &Store, range: Range) -> Result<Option<Tally>> {
    let blocks = range.blocks();
    match store.sum(BlockIndex(blocks.start), BlockIndex(blocks.end - 1)) {
        Err(Error::Store(StoreError::Damaged { .. } | StoreError::NotStored { .. })) => Ok(None),
        tally => tally.map(Some),
    }
}
