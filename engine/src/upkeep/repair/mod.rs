//! Mending a store.

mod recall;

use std::{path::Path, time::Duration};

use serde::{Serialize, Serializer, ser::SerializeMap};

use super::{
    BlockProgress,
    run::{fill, plan::estimate, warn_of_shortage},
    verify::{Audit, Checks, Examination, Sample, trusted},
};
use crate::store::{
    BlockSet, Checkpoint, Condition, Coverage, GROUP, Lock, Origin, Part, Rescue, Store,
    StoreError, Writer,
};
use crate::{BackendChoice, Engine, Error, Event, Range, Result};
use recall::tally_again;

/// What [`repair`] did. It serialises as `eisenstein verify --repair --json` prints it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Repair {
    /// The state in which the store was found.
    pub before: Audit,
    /// The ranges that were searched again. Blocks that had lost only their records are not among them.
    pub recomputed: Vec<Range>,
    /// The state in which it was left; `None` if it was sound and so untouched.
    pub after: Option<Audit>,
}

impl Serialize for Repair {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        (self.after.as_ref().unwrap_or(&self.before)).serialize_entries(&mut map)?;
        map.serialize_entry("repaired", &self.before.findings)?;
        map.serialize_entry("recomputed", &self.recomputed)?;
        map.end()
    }
}

/// A repair that has done away with the damage, and must still fill the holes and check the result.
#[derive(bincode::Encode, bincode::Decode)]
struct Refill {
    before: Audit,
    /// The blocks to search again, once they are known.
    recomputed: Option<BlockSet>,
}

/// Checks the store in `folder` as [`verify`](super::verify) does, and recomputes what is damaged or
/// in doubt. What a GPU recomputes, another kernel computes a second time.
///
/// RocksDB cannot drop one bad part of a file, so the sound blocks are copied to a new database, which
/// needs as much disk again until it replaces the old one. An interrupted repair goes on where it
/// stopped when it is called again with the same checks.
pub fn repair(engine: &Engine, folder: &Path, checks: Checks) -> Result<Repair> {
    Lock::acquire_existing(folder)?.hold(|lock| repair_holding(engine, lock, checks))
}

fn repair_holding(engine: &Engine, lock: &Lock, checks: Checks) -> Result<Repair> {
    let (folder, resume) = (lock.path(), true);
    let checks = Checks { resume, ..checks };
    let engine = &trusted(engine, folder)?;
    let journal = Checkpoint::new(folder, &checks.task(engine, "refill"), "");
    if let Some(refill) = journal.load::<Refill>() {
        engine.notify(Event::Note("resuming an unfinished repair".into()));
        // If the store has been damaged since, the repair starts again.
        let outcome = refill.finish(engine, lock, checks, &journal);
        if let Ok(repair) = StoreError::tolerate_damage(outcome)?
            && (repair.after.iter()).all(|after| after.findings.is_empty())
        {
            return Ok(repair);
        }
        journal.remove();
    }

    let mut condition = Condition::of(folder)?;
    condition.salvage(lock)?;
    if !condition.is_noted || !condition.note_faults.is_empty() {
        // Queries need not wait for the long check.
        lock.restore_notes(&condition.expected)?;
    }
    let examined = condition.checkpoint(folder, &checks.task(engine, "before repair"));
    let before = Examination::new(engine, &condition, checks, &examined).run()?;
    if before.findings.is_empty() {
        examined.remove();
        lock.clear_up(&condition.expected)?;
        return Ok(Repair {
            before,
            recomputed: Vec::new(),
            after: None,
        });
    }

    announce_cost(engine, &condition.expected, &before.condemned)?;
    // Noted first, so that a second attempt still knows what to recompute.
    lock.restore_notes(&condition.expected)?;
    if before.needs_new_database {
        Writer::replace(lock, examined.seal(), |writer| {
            copy_sound_blocks(engine, condition, &before.condemned, writer)
        })?;
    }
    let refill = Refill {
        before,
        recomputed: None,
    };
    journal.save(&refill);
    examined.remove();
    refill.finish(engine, lock, checks, &journal)
}

/// Said before any block is discarded, while the user can still think better of it.
fn announce_cost(engine: &Engine, expected: &Coverage, condemned: &BlockSet) -> Result<()> {
    if !condemned.is_empty() {
        let plan = estimate(engine, expected, &expected.without(condemned))?;
        let time = humantime::format_duration(Duration::from_secs(plan.seconds.ceil() as u64));
        let (count, all) = (condemned.len(), expected[Part::Verdicts].len());
        let hardware = match engine.options().effective_backend()? {
            BackendChoice::Auto => ", unless GPUs help",
            BackendChoice::Cpu => "",
            BackendChoice::Cuda => ", and longer again to check them",
        };
        engine.notify(Event::Warning(format!(
            "the repair will compute {count} of the {all} blocks again, in {condemned}. That takes about {time}{hardware}"
        )));
    }
    Ok(())
}

impl Refill {
    fn finish(
        mut self,
        engine: &Engine,
        lock: &Lock,
        checks: Checks,
        journal: &Checkpoint,
    ) -> Result<Repair> {
        let expected = lock.noted_coverage()?;
        let mended = Writer::mend(lock, |writer| {
            let held = writer.coverage()?;
            let mut searched = expected.clone();
            searched[Part::Cubic] = expected[Part::Cubic].difference(&held[Part::Bits]);
            (self.recomputed).get_or_insert_with(|| searched.lacking_from(&held));
            journal.save(&self);
            fill(engine, writer, &searched)?;
            let untallied = expected[Part::Cubic].difference(&writer.coverage()?[Part::Cubic]);
            tally_again(engine, writer, &untallied)
        });
        if let Err(
            error @ (Error::Inconsistent { .. } | Error::Store(StoreError::Contradicted { .. })),
        ) = &mended
        {
            Store::open(lock.path())?.look_into(engine, error)?;
        }
        mended?;
        let recomputed = self.recomputed.unwrap_or_default();

        let condition = Condition::of(lock.path())?;
        // The first sample has already passed the blocks that were kept, right or wrong.
        let seed = checks.seed.wrapping_add(1);
        let checks = Checks { seed, ..checks };
        let examined = condition.checkpoint(lock.path(), &checks.task(engine, "after repair"));
        let mut examination = Examination::new(engine, &condition, checks, &examined);
        if let Some(store) = &condition.store {
            let on_gpu = |origins: &[Origin]| origins.iter().any(Origin::is_gpu);
            examination = examination.repeating(store.with_origins(&recomputed, on_gpu)?);
        }
        // A full check is repeated only for the blocks that it could not pass.
        if checks.sample == Sample::Full {
            examination = examination.sampling(&recomputed.union(&self.before.named()));
        }
        let after = Some(examination.run()?);
        journal.remove();
        examined.remove();
        Ok(Repair {
            before: self.before,
            recomputed: recomputed.ranges(),
            after,
        })
    }
}

fn copy_sound_blocks(
    engine: &Engine,
    condition: Condition,
    condemned: &BlockSet,
    writer: &mut Writer,
) -> Result<()> {
    let rescue = Rescue::from(&condition);
    let expected = &condition.expected;
    warn_of_shortage(engine, writer, expected);
    // Blocks are copied in ascending order, so any that are missing below the last could not be saved.
    let copied = 0..writer.coverage()?[Part::Verdicts].hull().end;
    let left = expected[Part::Verdicts].difference(&copied.into());
    let groups = left.runs();
    let groups: BlockSet = groups
        .map(|run| run.start / GROUP..run.end.div_ceil(GROUP))
        .collect();
    let (mut progress, mut rebuilt) = (BlockProgress::start(engine, left.len()), 0);
    for group in groups.runs().flatten() {
        let rescued = rescue.group(group, condemned)?;
        rebuilt += rescued.rebuilt.len();
        (rescued.blocks.into_iter()).try_for_each(|block| writer.put(block))?;
        let passed = left.within(group * GROUP..(group + 1) * GROUP);
        passed.flatten().try_for_each(|_| progress.advance())?;
    }
    if rebuilt > 0 {
        let note = format!("lost records were rebuilt from the bits of {rebuilt} blocks");
        engine.notify(Event::Note(note));
    }
    Ok(())
}
