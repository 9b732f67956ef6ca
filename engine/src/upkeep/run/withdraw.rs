//! Taking blocks that are in doubt out of a store, so that a run computes them again.

use super::warn_of_shortage;
use crate::store::{BlockSet, Checkpoint, Lock, Store, Writer};
use crate::upkeep::{BlockProgress, merge::copy};
use crate::{Engine, Result};

/// Removes `blocks`, by copying all the others to a new database. They become a gap.
pub(super) fn withdraw(engine: &Engine, lock: &Lock, blocks: &BlockSet) -> Result<()> {
    let store = Store::open_complete(lock.path())?;
    let kept = store.coverage()?.without(blocks);
    let premises = format!("{:?} {kept:?}", store.fingerprint());
    // First, since a store may hold more than it notes, but never less.
    lock.restore_notes(&kept)?;
    let attempt = Checkpoint::new(lock.path(), "withdraw", &premises).seal();
    Writer::replace(lock, attempt, move |writer| {
        warn_of_shortage(engine, writer, &kept);
        let left = kept.lacking_from(&writer.coverage()?);
        let mut progress = BlockProgress::start(engine, left.len());
        copy(engine, &store, left, true, writer, &mut progress)
    })?;
    lock.clear_up(&lock.noted_coverage()?)
}
