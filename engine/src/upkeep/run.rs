//! Classifying a range into a store.

use std::path::Path;

use crate::{
    Engine, Event, Method, Range, Result,
    range::BLOCK_CANDIDATES,
    store::{BlockSet, Coverage, Lock, Part, StoredBlock, Writer},
};

/// What [`run`] or [`merge`](super::merge) did, in blocks of 10^6 integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Additions {
    /// The blocks that were stored, or that gained residues or cubic tallies.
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
/// Stored blocks are skipped, unless the engine's options ask for residues or for the cubic method
/// and they lack what that yields. Finished blocks are kept however the call or the process ends.
pub fn run(engine: &Engine, folder: &Path, range: Range) -> Result<Additions> {
    let wanted = wanted_of(engine, range);
    Writer::update(&Lock::acquire(folder)?, |writer| {
        let additions = Additions::needed(&wanted, &writer.coverage());
        fill(engine, writer, &wanted)?;
        Ok(additions)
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
    wanted
}

/// The passes that fill a store, in order: the part that each brings, and an engine for it. The
/// first two bring the verdicts with them.
pub(super) fn passes(engine: &Engine) -> [(Part, Engine); 3] {
    [
        (Part::Cubic, Method::Cubic),
        (Part::Residues, Method::Infrastructure),
        (Part::Verdicts, engine.options().method),
    ]
    .map(|(part, method)| {
        let engine = engine.with_method(method);
        (part, engine.with_residues(part == Part::Residues))
    })
}

/// Computes whatever the store lacks of `wanted`.
pub(super) fn fill(engine: &Engine, writer: &mut Writer, wanted: &Coverage) -> Result<()> {
    warn_of_shortage(engine, writer, wanted);
    for (part, engine) in passes(engine) {
        let missing: BlockSet = wanted[part].difference(&writer.coverage()[part]);
        engine.classify_ranges(&missing.ranges(), |block| {
            writer.put(StoredBlock::new(block, part == Part::Residues))
        })?;
    }
    Ok(())
}

pub(super) fn warn_of_shortage(engine: &Engine, writer: &Writer, wanted: &Coverage) {
    if let Some(warning) = writer.shortage_for(wanted) {
        engine.notify(Event::Warning(warning));
    }
}
