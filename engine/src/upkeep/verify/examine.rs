//! The order of the checks. Blocks are taken in ascending slices, so that an interrupted check can go
//! on after the last whole slice.

use std::{
    collections::BTreeMap,
    path::PathBuf,
    time::{Duration, Instant, SystemTime},
};

use super::{
    Audit, Checks, Sample, mobius, published, recount, sample::Sampler, saved::SavedAudit,
};
use crate::{
    Engine, Event, Method, Range, Result,
    store::{BlockSet, Checkpoint, IndexFaults, Part, Store, StoredBlock, Survey},
    upkeep::Progress,
};

/// About the most work that an interruption loses, unless one block takes longer.
const SLICE_TIME: Duration = Duration::from_millis(400);

/// How far a check has come.
#[derive(Clone, Default, bincode::Encode, bincode::Decode)]
struct Position {
    /// The blocks below this one have been recounted and sampled.
    recounted: u64,
    /// When the latest check to get this far began.
    began: Option<SystemTime>,
    /// The blocks below this one have had their tallies by 3-rank made again.
    sieved: u64,
    /// By first block and end. Neighbouring slices meet the same upper nodes.
    index_faults: BTreeMap<(u64, u64), String>,
}

/// One check of a store.
pub(super) struct Examination<'a> {
    engine: &'a Engine,
    survey: &'a Survey,
    checks: Checks,
    checkpoint: &'a Checkpoint,
    /// The blocks to check.
    blocks: BlockSet,
    /// Those from which the sample is drawn.
    sampled: BlockSet,
    position: Position,
    audit: Audit,
}

impl<'a> Examination<'a> {
    pub fn new(
        engine: &'a Engine,
        survey: &'a Survey,
        checks: Checks,
        checkpoint: &'a Checkpoint,
    ) -> Self {
        let expected = &survey.expected[Part::Verdicts];
        let asked = checks.range.map_or(0..expected.hull().end, Range::blocks);
        let blocks: BlockSet = expected.within(asked.clone()).collect();
        let saved = checkpoint.load::<(Position, SavedAudit)>();
        let saved = saved.and_then(|(position, audit)| Some((position, audit.restore()?)));
        let (mut position, mut audit) =
            saved.unwrap_or((Position::default(), Audit::new(blocks.len())));
        let resumed = blocks.intersection(&(0..position.recounted).into()).len();
        let latest = resumed - std::mem::replace(&mut audit.resumed, resumed);
        let began = position.began.replace(SystemTime::now());
        audit
            .earlier
            .extend(began.filter(|_| latest > 0).zip(Some(latest)));
        let gaps = BlockSet::from(asked).difference(expected).ranges();
        let clip = |gap: Range| checks.range.map_or(gap, |range| gap.clip(range));
        audit.gaps = gaps.into_iter().map(clip).collect();
        Self {
            engine,
            survey,
            checks,
            checkpoint,
            sampled: blocks.clone(),
            blocks,
            position,
            audit,
        }
    }

    /// Draws the sample from these blocks only.
    pub fn sampling(mut self, sampled: &BlockSet) -> Self {
        self.sampled = self.blocks.intersection(sampled);
        self
    }

    /// If there is damage, the checkpoint is left at the end, and so spares a repeated repair the check.
    pub fn run(mut self) -> Result<Audit> {
        let survey = self.survey;
        let faults = || survey.note_faults.iter().chain(&survey.database_fault);
        if faults().next().is_some() {
            self.checkpoint.void_others();
        }
        let mut audit = match &survey.store {
            Some(store) => self.check(store).inspect_err(|_| self.save_and_tell())?,
            None => {
                let reason = "the database does not open";
                (self.blocks.runs()).for_each(|run| self.audit.condemn(run, reason));
                self.audit
            }
        };
        for reason in faults() {
            audit.report(None, reason);
        }
        audit.needs_new_database |= survey.database_fault.is_some();
        audit.sort();
        if !audit.findings.is_empty() {
            self.checkpoint.void_others();
        }
        Ok(audit)
    }

    fn check(&mut self, store: &Store) -> Result<Audit> {
        if self.audit.resumed > 0 {
            let (resumed, blocks) = (self.audit.resumed, self.audit.blocks);
            let note = format!("resuming: {resumed} of {blocks} blocks were checked earlier");
            self.engine.notify(Event::Note(note));
        }
        self.note_index_faults(self.survey.index_faults.clone());
        self.recount(store)?;
        if self.checks.sample == Sample::Full {
            self.sieve_again(store)?;
        }
        // What follows is quick, and is not part of the checkpoint.
        let mut audit = self.audit.clone();
        self.report_index_faults(&mut audit);
        mobius::compare(self.engine, store, &audit.sound(&self.blocks), &mut audit)?;
        published::compare(store, &audit.sound(&self.blocks), &mut audit)?;
        if audit.needs_new_database {
            self.save();
        }
        Ok(audit)
    }

    fn recount(&mut self, store: &Store) -> Result<()> {
        let sampled = self.sampled.clone();
        let mut sampler = Sampler::new(self.engine, self.checks, &sampled);
        let mut left = self.blocks.difference(&(0..self.position.recounted).into());
        let mut progress = Progress::start(self.engine, left.len());
        let mut slice_len = 1;
        while !left.is_empty() {
            let (slice, began) = (left.lowest(slice_len), Instant::now());
            let mut found = Audit::new(0);
            let expected = &self.survey.expected;
            recount::recount(
                self.engine,
                store,
                &slice,
                expected,
                &mut found,
                |block, found| {
                    if let Some((block, family)) = block {
                        sampler.draw(block, family, found)?;
                    }
                    progress.advance()
                },
            )?;
            sampler.settle_all(&mut found)?;
            self.note_index_faults(store.index_faults(&slice.hull())?);
            if !found.findings.is_empty() {
                self.checkpoint.void_others();
            }
            self.audit.absorb(found);
            self.position.recounted = slice.hull().end;
            self.save_if_due();
            left = left.difference(&slice);
            match began.elapsed() {
                time if time < SLICE_TIME / 2 => slice_len *= 2,
                time if time > SLICE_TIME => slice_len = slice_len.div_ceil(2),
                _ => {}
            }
        }
        Ok(())
    }

    /// Makes the tallies by 3-rank again. The sieve wants wide ranges, so this is not done in slices.
    fn sieve_again(&mut self, store: &Store) -> Result<()> {
        let tallied = self.survey.expected[Part::Cubic].intersection(&self.sampled);
        let left = (self.audit.sound(&tallied)).difference(&(0..self.position.sieved).into());
        let engine = self.engine.with_method(Method::Cubic);
        engine.classify_ranges(&left.ranges(), |fresh| {
            let fresh = StoredBlock::new(fresh, false);
            let block = fresh.record.index.range().blocks();
            if !store.listed_block(fresh.record.index)?.agrees_with(&fresh) {
                let reason = "a new cubic sieve gives other results";
                self.audit.condemn(block.clone(), reason);
                self.checkpoint.void_others();
            }
            self.position.sieved = block.end;
            self.save_if_due();
            Ok(())
        })
    }

    fn note_index_faults(&mut self, faults: IndexFaults) {
        let asked = self.checks.range.map(Range::blocks);
        for (span, reason) in faults {
            if (asked.as_ref()).is_none_or(|asked| asked.start < span.end && span.start < asked.end)
            {
                (self.position.index_faults).insert((span.start, span.end), reason);
                self.checkpoint.void_others();
            }
        }
    }

    fn report_index_faults(&self, audit: &mut Audit) {
        for (&(start, end), reason) in &self.position.index_faults {
            audit.needs_new_database = true;
            // A bad record upsets the node above it too, and has been named more exactly.
            if !audit.has_found_something_in(&(start..end)) {
                let stored: BlockSet = self.blocks.within(start..end).collect();
                audit.report((!stored.is_empty()).then(|| stored.hull()), reason);
            }
        }
    }

    fn save(&self) -> Option<PathBuf> {
        (self.checkpoint).save((&self.position, SavedAudit::of(&self.audit)))
    }

    fn save_if_due(&mut self) {
        if self.checkpoint.is_due() {
            self.save();
        }
    }

    fn save_and_tell(&mut self) {
        if !self.checks.resume || self.position.recounted == 0 {
            return;
        }
        let checked = Range::of_blocks(self.blocks.hull().start..self.position.recounted);
        let event = match self.save() {
            Some(file) => Event::Note(format!("{checked} is checked, as {} notes", file.display())),
            None if self.checkpoint.was_voided() => Event::Warning(
                "this check's note was deleted, as when another finds damage, so it will start afresh".into(),
            ),
            None => Event::Warning(format!(
                "{checked} is checked, but that could be noted neither in the store nor under \
                 $XDG_STATE_HOME or $HOME; to go on, check the rest as a range"
            )),
        };
        self.engine.notify(event);
    }
}
