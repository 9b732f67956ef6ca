//! Classifying a range into a store.

pub mod plan;
pub mod shard;
pub mod withdraw;

use std::{path::Path, time::Duration};

use crate::base::BLOCK_CANDIDATES;
use crate::store::{
    BlockSet, Coverage, Doubts, Lock, Packed, Part, StoreError, StoredBlock, Writer,
};
use crate::{Engine, Error, Event, Method, Range, Result};
use withdraw::withdraw;

/// What [`run`] or [`merge`](super::merge) did, in blocks of 10^6 integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Additions {
    /// The blocks that were stored, or that gained bits, residues or cubic tallies.
    pub added: u64,
    /// The blocks that the store held already.
    pub skipped: u64,
}

impl Additions {
    /// The candidates d = 8k+5 in one block.
    pub const CANDIDATES_PER_BLOCK: u64 = BLOCK_CANDIDATES as u64;

    pub(super) fn needed(wanted: &Coverage, held: &Coverage) -> Self {
        let added = wanted.lacking_from(held).len();
        let skipped = wanted[Part::Verdicts].len() - added;
        Self { added, skipped }
    }
}

/// Makes the store in `folder`, which is created if need be, hold every block that meets `range`.
///
/// Stored blocks are skipped, unless they lack something that the engine's options ask for: their bits,
/// residues, or what the cubic method yields. Those that are in doubt are computed again. Finished blocks
/// are kept however the call ends, unless their GPU is caught in an error, and all but the last second's
/// if the process dies.
pub fn run(engine: &Engine, folder: &Path, range: Range) -> Result<Additions> {
    Ok(timed_run(engine, folder, range)?.0)
}

/// Like [`run`], with the time for which finished blocks were kept waiting by the store.
pub(crate) fn timed_run(
    engine: &Engine,
    folder: &Path,
    range: Range,
) -> Result<(Additions, Duration)> {
    Lock::acquire(folder)?.hold(|lock| run_holding(engine, lock, range))
}

fn run_holding(engine: &Engine, lock: &Lock, range: Range) -> Result<(Additions, Duration)> {
    let (wanted, folder) = (wanted_of(engine, range), lock.path());
    let engine = &engine.heeding(Doubts::of(folder)?);
    engine.open_required_gpus()?;
    let doubted = lock
        .blocks_in_doubt()?
        .intersection(&wanted[Part::Verdicts]);
    if !doubted.is_empty() {
        let warning = format!("the blocks in {doubted} are in doubt, and will be computed again");
        engine.notify(Event::Warning(warning));
        withdraw(engine, lock, &doubted)?;
    }
    let mut new = BlockSet::default();
    let outcome = Writer::update(lock, |writer| {
        let held = writer.coverage()?;
        new = wanted[Part::Verdicts].difference(&held[Part::Verdicts]);
        fill(engine, writer, &wanted)?;
        Ok((Additions::needed(&wanted, &held), writer.time_putting()))
    });
    match (outcome, disown(engine, lock, &new)) {
        (Err(error @ Error::Cuda(_)), Ok(false)) => {
            let note = format!("the finished blocks are kept in {}", folder.display());
            engine.notify(Event::Warning(note));
            Err(error)
        }
        (Ok(_), Ok(true)) => Err(StoreError::NotStored {
            path: folder.into(),
            range,
        }
        .into()),
        (outcome, disowned) => outcome.and_then(|value| disowned.map(|_| value)),
    }
}

/// Removes those of a run's `new` blocks that have come into doubt, and tells whether there were any.
/// Older ones are left to their owner, who may have checked them since.
fn disown(engine: &Engine, lock: &Lock, new: &BlockSet) -> Result<bool> {
    let warn = |blocks: &BlockSet, what: &str| {
        let store = lock.path().display();
        engine.notify(Event::Warning(format!(
            "the blocks of {store} in {blocks} {what}"
        )));
    };
    let mut doubted = lock.blocks_in_doubt()?;
    let own = doubted.intersection(new);
    if !own.is_empty() {
        match withdraw(engine, lock, &own) {
            Ok(()) => {
                warn(
                    &own,
                    "may be wrong, and were removed. Repeat the run to compute them again",
                );
                doubted = doubted.difference(&own);
            }
            Err(error) => warn(&own, &format!("could not be removed ({error})")),
        }
    }
    warn_of_doubts(engine, lock, &doubted);
    Ok(!own.is_empty())
}

pub(super) fn warn_of_doubts(engine: &Engine, lock: &Lock, doubted: &BlockSet) {
    if !doubted.is_empty() {
        engine.notify(Event::Warning(format!(
            "the blocks of {} in {doubted} are in doubt. No query reads them until a run or a repair has computed them again",
            lock.path().display()
        )));
    }
}

/// The parts that a run of `range` leaves in a store.
pub(super) fn wanted_of(engine: &Engine, range: Range) -> Coverage {
    let options = engine.options();
    let mut wanted = Coverage::default();
    wanted[Part::Verdicts].insert(range.blocks());
    if options.method == Method::Cubic {
        wanted[Part::Cubic].insert(range.blocks());
    }
    if options.residues {
        wanted[Part::Residues].insert(range.blocks());
    }
    wanted.with_bits(!options.counts_only)
}

/// The passes by which a store that has `held` gets all of `wanted`: an engine for each, and its blocks.
pub(super) fn passes(
    engine: &Engine,
    wanted: &Coverage,
    held: &Coverage,
) -> [(Engine, BlockSet); 4] {
    let missing = |part| wanted[part].difference(&held[part]);
    let cubic = missing(Part::Cubic);
    let residues = missing(Part::Residues).union(&missing(Part::ResidueBits));
    // The other passes bring the verdicts with them.
    let rest =
        (missing(Part::Verdicts).union(&missing(Part::Bits))).difference(&cubic.union(&residues));
    let cubic_alone = cubic.difference(&residues);
    let (both, method) = (cubic.difference(&cubic_alone), engine.options().method);
    let by = |method, residues| engine.with_method(method).with_residues(residues);
    [
        (by(Method::Cubic, false), cubic_alone),
        (by(Method::Cubic, true), both),
        (by(method, true), residues.difference(&cubic)),
        (by(method, false), rest),
    ]
}

/// Computes whatever the store lacks of `wanted`.
pub(super) fn fill(engine: &Engine, writer: &mut Writer, wanted: &Coverage) -> Result<()> {
    warn_of_shortage(engine, writer, wanted);
    let (held, written) = (writer.coverage()?, writer.written());
    for (engine, blocks) in passes(engine, wanted, &held) {
        let residues = engine.options().residues;
        let pack = |block| Packed::keeping(StoredBlock::new(block, residues), wanted);
        engine.classify_into(&blocks.ranges(), pack, |block| {
            let index = block.record.index;
            if held[Part::Verdicts].contains(index) {
                let stored = written.record(index)?;
                if !stored.agrees_with(&block.record) {
                    let store = written.store()?;
                    store.settle(&engine, &stored, &block.record)?;
                    let (path, range) = (store.path().into(), index.range());
                    return Err(StoreError::Contradicted { path, range }.into());
                }
            }
            writer.put(block)
        })?;
    }
    Ok(())
}

pub(super) fn warn_of_shortage(engine: &Engine, writer: &Writer, wanted: &Coverage) {
    if let Some((cause, remedy)) = writer.shortage_for(wanted) {
        engine.warn(&cause, remedy);
    }
}
