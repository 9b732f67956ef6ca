//! Letting the CPU decide when a stored block is contradicted. Until it has, either side may be wrong.

use crate::base::{BLOCK_WIDTH, BlockIndex, Maker};
use crate::compute::cuda::CudaError;
use crate::store::{BlockSet, Fault, Origin, Part, Record, Store, StoreError, StoredBlock};
use crate::{Engine, Error, Event, Kernel, Method, Result};

impl Store {
    /// Notes that some of `blocks` have this `fault`, and so who is no longer to be trusted.
    pub(crate) fn blame(
        &self,
        engine: &Engine,
        blocks: &BlockSet,
        fault: Fault,
        reason: &str,
    ) -> Result<()> {
        warn_if_unsaved(engine, self.note_fault(blocks, fault, reason))
    }

    /// Blames the `stored` record if it differs from `truth`, and tells whether it does.
    pub(crate) fn judge(&self, engine: &Engine, stored: &Record, truth: &Record) -> Result<bool> {
        if stored.agrees_with(truth) {
            return Ok(false);
        }
        let (fault, what) = match stored.has_hashes_of(truth) {
            true => (Fault::Count, "counts"),
            false => (Fault::Verdict, "verdicts"),
        };
        let range = stored.index.range();
        let reason = format!("the CPU finds other {what} in {range}");
        self.blame(engine, &range.blocks().into(), fault, &reason)?;
        Ok(true)
    }

    /// Decides between a `stored` record and a `fresh` one that disagrees. Unless the fresh one is
    /// wrong, which is an error, the stored one is, and has been blamed.
    pub(crate) fn settle(&self, engine: &Engine, stored: &Record, fresh: &Record) -> Result<()> {
        let truth = by_the_cpu(engine, stored, fresh)?;
        self.judge(engine, stored, &truth)?;
        if fresh.agrees_with(&truth) {
            return Ok(());
        }
        let range = fresh.index.range();
        let finding = format!("its results for {range} are not the CPU's");
        Err(self.convict(engine, &fresh.origins[0], range.start() + 5, finding))
    }

    /// If `error` says that new results are at odds with a stored block, has the CPU judge that block.
    pub(crate) fn look_into(&self, engine: &Engine, error: &Error) -> Result<()> {
        let d = match error {
            Error::Inconsistent { d, .. } => *d,
            Error::Store(StoreError::Contradicted { range, .. }) => range.start(),
            _ => return Ok(()),
        };
        if let Some(stored) = self.record(BlockIndex(d / BLOCK_WIDTH))? {
            self.judge(engine, &stored, &by_the_cpu(engine, &stored, &stored)?)?;
        }
        Ok(())
    }

    /// The error for new work of this `origin` that the CPU has found wrong near `d`. What the same
    /// hardware has stored is then in doubt.
    pub(crate) fn convict(
        &self,
        engine: &Engine,
        origin: &Origin,
        d: u64,
        finding: String,
    ) -> Error {
        let device = Maker::named_in(&origin.backend)
            .iter()
            .find_map(Maker::device);
        let error = match device.zip(origin.kernel.parse::<Kernel>().ok()) {
            Some((device, kernel)) => Error::Cuda(CudaError::Untrusted {
                device,
                kernel,
                check: "the CPU's check",
                finding: finding.clone(),
            }),
            None => Error::Inconsistent {
                d,
                reason: format!("{origin}: {finding}"),
            },
        };
        let noted = self.distrust(std::slice::from_ref(origin), &finding);
        warn_if_unsaved(engine, noted).err().unwrap_or(error)
    }
}

/// The record of a block as the CPU makes it, with the parts that `one` and `other` both have.
pub(crate) fn by_the_cpu(engine: &Engine, one: &Record, other: &Record) -> Result<Record> {
    let both_have = |part| one.has(part) && other.has(part);
    let method = match both_have(Part::Cubic) {
        true => Method::Cubic,
        false => Method::Infrastructure,
    };
    let (residues, mut truth) = (both_have(Part::Residues), None);
    let engine = (engine.silent().on_cpu().with_method(method)).with_residues(residues);
    engine.classify_ranges(&[one.index.range()], |block| {
        truth = Some(StoredBlock::new(block, residues).record);
        Ok(())
    })?;
    Ok(truth.expect("a range gives its block"))
}

/// What was found matters more than that it could not be noted.
fn warn_if_unsaved(engine: &Engine, noted: Result<()>) -> Result<()> {
    match noted {
        Err(error @ Error::Store(StoreError::Write { .. })) => {
            engine.notify(Event::Warning(error.to_string()));
            Ok(())
        }
        other => other,
    }
}
