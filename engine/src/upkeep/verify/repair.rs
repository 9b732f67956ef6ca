//! Mending a store.

use std::path::Path;

use super::{Audit, Checks, Sample, examine};
use crate::{
    Engine, Range, Result,
    store::{BlockSet, Coverage, Lock, Part, Survey, Writer},
    upkeep::{
        Progress,
        run::{fill, warn_of_shortage},
    },
};

/// What [`repair`] did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Repair {
    /// The state in which the store was found.
    pub before: Audit,
    /// The ranges that were computed again.
    pub recomputed: Vec<Range>,
    /// The state in which it was left; `None` if it was sound and so untouched.
    pub after: Option<Audit>,
}

/// Checks the store in `folder` as [`verify`](super::verify) does, and recomputes what is damaged.
///
/// RocksDB cannot drop one bad part of a file, so the sound blocks are copied to a new database, which
/// needs as much disk again until it replaces the old one. An interrupted repair may be repeated.
pub fn repair(engine: &Engine, folder: &Path, checks: Checks) -> Result<Repair> {
    let lock = Lock::acquire_existing(folder)?;
    let mut survey = Survey::of(folder)?;
    if survey.store.is_none() {
        survey.salvage(&lock)?;
    }
    let before = examine(engine, &survey, checks, &survey.expected[Part::Verdicts])?;
    if before.is_sound() {
        return Ok(Repair {
            before,
            recomputed: Vec::new(),
            after: None,
        });
    }

    // Noted first, so that a second attempt still knows what to recompute.
    let expected = survey.expected.clone();
    lock.restore_notes(&expected)?;
    if before.needs_new_database {
        Writer::replace(&lock, |writer| {
            copy_sound_blocks(engine, survey, &before.condemned, writer)
        })?;
    }
    let recomputed = Writer::update(&lock, |writer| {
        let lacking = expected.lacking_from(&writer.coverage());
        fill(engine, writer, &expected).map(|()| lacking)
    })?;
    // The same sample again asks about the very d that were wrong. A full check need not be repeated.
    let sampled = if checks.sample == Sample::Full {
        &recomputed
    } else {
        &expected[Part::Verdicts]
    };
    let after = Some(examine(engine, &Survey::of(folder)?, checks, sampled)?);
    Ok(Repair {
        before,
        recomputed: recomputed.ranges(),
        after,
    })
}

fn copy_sound_blocks(
    engine: &Engine,
    survey: Survey,
    condemned: &BlockSet,
    writer: &mut Writer,
) -> Result<()> {
    let Some(store) = survey.store else {
        return Ok(());
    };
    let sound = Coverage::from_fn(|part| survey.expected[part].difference(condemned));
    warn_of_shortage(engine, writer, &sound);
    let mut progress = Progress::start(engine, sound[Part::Verdicts].len());
    for index in sound[Part::Verdicts].indices() {
        if let Some(block) = store.block(index)? {
            writer.put(block)?;
        }
        progress.advance()?;
    }
    Ok(())
}
