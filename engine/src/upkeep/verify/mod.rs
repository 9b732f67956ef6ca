//! Checking a store.

mod audit;
mod examine;
mod mobius;
mod published;
mod recount;
mod sample;
mod spread;
mod table;
#[cfg(test)]
mod tests;

use std::path::Path;

pub use audit::{Audit, EarlierCheck, Finding};
pub(super) use examine::Examination;
pub use sample::Sample;
pub use table::{TableAudit, verify_published};

use crate::base::BlockIndex;
use crate::compute::cuda::CudaError;
use crate::store::{Checkpoint, Condition, Doubts, Store, StoreError};
use crate::{Engine, Error, Event, Range, Result, Tally};

/// What [`verify`] checks, and how much it recomputes. Start from the default and set fields.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Checks {
    /// The d to recompute.
    pub sample: Sample,
    /// Decides which d a sample of a given size holds.
    pub seed: u64,
    /// Check only the blocks that meet this range.
    pub range: Option<Range>,
    /// Whether [`verify`] notes its progress in a small file, and goes on from an interrupted call
    /// with the same checks. The file is in the store's folder or, if that is read-only, under
    /// `$XDG_STATE_HOME`. [`repair`](super::repair()) always does so.
    pub resume: bool,
    /// Whether to leave out sieving and counting each block again, which is most of the work. That
    /// suits a merge of stores that have each passed in full, since the bits must still match their hashes.
    pub skip_recount: bool,
}

impl Checks {
    /// Names one `step` of these checks, with all that bears on its outcome.
    pub(super) fn task(self, engine: &Engine, step: &str) -> String {
        let (sample, seed, kernel) = (self.sample, self.seed, engine.options().kernel);
        format!(
            "{step} {sample:?} {seed} {:?} {kernel:?} {}",
            self.range, self.skip_recount
        )
    }
}

/// Checks the store in `folder`, and changes no block. Damage is listed in the result, not an error.
///
/// It checks every checksum, recounts every block against its record and the index, compares with a
/// Möbius sum and with published figures, and recomputes a sample with a kernel other than the one
/// that made it, unless the engine's options name a kernel. Blocks without bits cannot be recounted,
/// and their sample is of whole blocks.
///
/// The CPU decides every disagreement. A wrong verdict puts all the work of its maker in doubt, and a
/// note of that stays with the store until those blocks are computed again. A GPU that checks wrongly
/// is an error.
pub fn verify(engine: &Engine, folder: &Path, checks: Checks) -> Result<Audit> {
    let condition = Condition::of(folder)?;
    let engine = &trusted(engine, folder)?;
    let checkpoint = if checks.resume {
        condition.checkpoint(folder, &checks.task(engine, "verify"))
    } else {
        Checkpoint::none(folder)
    };
    let audit = Examination::new(engine, &condition, checks, &checkpoint).run()?;
    checkpoint.remove();
    Ok(audit)
}

/// The engine without the GPUs that the store bars, and on the CPU if that leaves none.
pub(super) fn trusted(engine: &Engine, folder: &Path) -> Result<Engine> {
    let engine = engine.heeding(Doubts::of(folder)?);
    match engine.open_required_gpus() {
        Err(error @ Error::Cuda(CudaError::Barred { .. })) => {
            engine.notify(Event::Warning(format!("{error}. Using the CPU")));
            Ok(engine.on_cpu())
        }
        opened => opened.map(|()| engine),
    }
}

/// The index's sum over blocks that have passed. If it cannot give one, the audit has a finding.
fn indexed_tally(store: &Store, range: Range, audit: &mut Audit) -> Result<Option<Tally>> {
    let blocks = range.blocks();
    let reason = match store.sum(BlockIndex(blocks.start), BlockIndex(blocks.end - 1)) {
        Err(Error::Store(StoreError::Damaged { reason, .. })) => reason,
        Err(Error::Store(StoreError::NotStored { .. })) => "the index lacks blocks".into(),
        tally => return tally.map(Some),
    };
    // Damage to a neighbour upsets the sum too, and has been named more exactly.
    if !audit.needs_new_database {
        audit.report_unreadable(blocks, &reason);
    }
    Ok(None)
}
