//! Classifying a range into a store.

use std::{path::Path, time::Duration};

use crate::{
    Engine, Event, Method, Range, Result,
    range::BLOCK_CANDIDATES,
    store::{BlockSet, Coverage, Lock, Packed, Part, StoredBlock, Writer},
};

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
/// residues, or what the cubic method yields. Finished blocks are kept however the call ends, and all but
/// the last second's if the process dies.
pub fn run(engine: &Engine, folder: &Path, range: Range) -> Result<Additions> {
    Ok(timed_run(engine, folder, range)?.0)
}

/// Like [`run`], with the time for which finished blocks were kept waiting by the store.
pub(crate) fn timed_run(
    engine: &Engine,
    folder: &Path,
    range: Range,
) -> Result<(Additions, Duration)> {
    let wanted = wanted_of(engine, range);
    Writer::update(&Lock::acquire(folder)?, |writer| {
        let additions = Additions::needed(&wanted, &writer.coverage()?);
        fill(engine, writer, &wanted)?;
        Ok((additions, writer.time_putting()))
    })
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
    for (engine, blocks) in passes(engine, wanted, &writer.coverage()?) {
        let residues = engine.options().residues;
        let pack = |block| Packed::keeping(StoredBlock::new(block, residues), wanted);
        engine.classify_into(&blocks.ranges(), pack, |block| writer.put(block))?;
    }
    Ok(())
}

pub(super) fn warn_of_shortage(engine: &Engine, writer: &Writer, wanted: &Coverage) {
    if let Some(warning) = writer.shortage_for(wanted) {
        engine.notify(Event::Warning(warning));
    }
}
