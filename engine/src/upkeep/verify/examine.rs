//! The order of the checks. Blocks are taken in ascending slices, so that an interrupted check can go
//! on after the last whole slice.

use std::{
    collections::BTreeMap,
    path::PathBuf,
    time::{Duration, Instant, SystemTime},
};

use super::{
    Audit, Checks, EarlierCheck, Sample, mobius, published, recount::Recount, sample::Sampler,
    spread::Spread,
};
use crate::base::Algorithm;
use crate::compute::cuda::CudaError;
use crate::store::{BlockSet, Checkpoint, Condition, IndexFaults, Part, Store, StoreError};
use crate::upkeep::BlockProgress;
use crate::{Engine, Error, Event, Kernel, Method, Range, Result};

/// About the most work that an interruption loses, unless one block takes longer.
const SLICE_TIME: Duration = Duration::from_millis(400);

/// How far a check has come.
#[derive(Clone, Default, bincode::Encode, bincode::Decode)]
struct Position {
    /// The blocks below this one have been recounted and sampled.
    recounted: u64,
    /// When the latest check to get this far began.
    began: String,
    /// Those below this one that lack bits have been sampled too.
    computed: u64,
    /// The blocks below this one have had their tallies by 3-rank made again.
    sieved: u64,
    /// By first block and end. Neighbouring slices meet the same upper nodes.
    index_faults: BTreeMap<(u64, u64), String>,
}

/// One check of a store.
pub(crate) struct Examination<'a> {
    engine: &'a Engine,
    condition: &'a Condition,
    checks: Checks,
    checkpoint: &'a Checkpoint,
    /// The blocks to check.
    blocks: BlockSet,
    /// Those from which the sample is drawn.
    sampled: BlockSet,
    /// Those that are computed again whole, whatever the sample.
    repeated: BlockSet,
    position: Position,
    audit: Audit,
}

impl<'a> Examination<'a> {
    pub fn new(
        engine: &'a Engine,
        condition: &'a Condition,
        checks: Checks,
        checkpoint: &'a Checkpoint,
    ) -> Self {
        let expected = &condition.expected[Part::Verdicts];
        let asked = checks.range.map_or(0..expected.hull().end, Range::blocks);
        let blocks: BlockSet = expected.within(asked.clone()).collect();
        let (mut position, mut audit) =
            (checkpoint.load()).unwrap_or((Position::default(), Audit::new(blocks.len())));
        let resumed = blocks.intersection(&(0..position.recounted).into()).len();
        let latest = resumed - std::mem::replace(&mut audit.resumed, resumed);
        let now = humantime::format_rfc3339_seconds(SystemTime::now()).to_string();
        let earlier = EarlierCheck {
            began: std::mem::replace(&mut position.began, now),
            blocks: latest,
        };
        audit.earlier.extend((latest > 0).then_some(earlier));
        audit.without_bits = condition
            .expected
            .without_bits()
            .intersection(&blocks)
            .len();
        (audit.recounted, audit.seed) = (!checks.skip_recount, checks.seed);
        let gaps = BlockSet::from(asked).difference(expected).ranges();
        let clip = |gap: Range| checks.range.map_or(gap, |range| gap.clip(range));
        audit.gaps = gaps.into_iter().map(clip).collect();
        Self {
            engine,
            condition,
            checks,
            checkpoint,
            sampled: blocks.clone(),
            repeated: BlockSet::default(),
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

    /// Computes these blocks again whole, by another kernel than the engine's if their parts allow.
    pub fn repeating(self, repeated: BlockSet) -> Self {
        Self { repeated, ..self }
    }

    /// If there is damage, the checkpoint is left at the end, and so spares a repeated repair the check.
    pub fn run(mut self) -> Result<Audit> {
        let condition = self.condition;
        let faults = || {
            condition
                .note_faults
                .iter()
                .chain(&condition.database_fault)
        };
        if faults().next().is_some() {
            self.checkpoint.void_others();
        }
        let mut audit = match &condition.store {
            Some(store) => self
                .check(store)
                .inspect_err(|error| self.stop_for(error))?,
            None => {
                let reason = "the database does not open";
                (self.blocks.runs()).for_each(|run| self.audit.condemn(run, reason));
                self.audit
            }
        };
        for reason in faults() {
            audit.report(None, reason);
        }
        audit.needs_new_database |= condition.database_fault.is_some();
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
        self.note_index_faults(self.condition.index_faults.clone());
        let mut sampler = Sampler::new(self.engine, store);
        self.recount(store, &mut sampler)?;
        self.compute_again(&mut sampler)?;
        self.sieve_again(store)?;
        // What follows is quick, and is not part of the checkpoint.
        let mut audit = self.audit.clone();
        self.report_index_faults(&mut audit);
        mobius::compare(self.engine, store, &audit.sound(&self.blocks), &mut audit)?;
        published::compare(self.engine, store, &audit.sound(&self.blocks), &mut audit)?;
        // Whatever the range, since a maker's blocks may lie anywhere.
        for (doubt, blocks) in store.review_doubts(&self.condition.expected[Part::Verdicts])? {
            audit.condemn_rest(&blocks, &doubt.finding());
        }
        if !audit.needs_new_database
            && let Some(reason) = store.fault_in_unread_tables(&self.condition.expected)?
        {
            audit.needs_new_database = true;
            audit.report(None, &reason);
        }
        if audit.needs_new_database {
            self.save();
        }
        Ok(audit)
    }

    fn recount(&mut self, store: &Store, sampler: &mut Sampler) -> Result<()> {
        let expected = &self.condition.expected;
        let spread = Spread::new(
            self.checks,
            &self.sampled.intersection(&expected[Part::Bits]),
        );
        self.audit.missable_verdicts = spread.missable_verdicts();
        let recount = Recount {
            store,
            expected,
            is_skipped: self.checks.skip_recount,
            is_drawn: &|index| spread.quota(index) > 0,
        };
        let left = self.blocks.difference(&(0..self.position.recounted).into());
        let mut progress = BlockProgress::start(self.engine, left.len());
        in_slices(left, 1, |slice| {
            let mut found = Audit::new(0);
            recount.of(self.engine, slice, |piece| {
                for (block, family) in &piece.drawn {
                    sampler.draw(block, family, &spread, &mut found)?;
                }
                self.note_index_faults(piece.index_faults);
                for (index, fault, reason) in piece.flaws {
                    let (blocks, range) = (index.range().blocks(), index.range());
                    store.blame(
                        self.engine,
                        &blocks.clone().into(),
                        fault,
                        &format!("in {range}, {reason}"),
                    )?;
                    found.condemn(blocks, reason);
                }
                let blocks = piece.found.blocks;
                found.absorb(piece.found);
                (0..blocks).try_for_each(|_| progress.advance())
            })?;
            sampler.check_all(&mut found)?;
            self.position.recounted = slice.hull().end;
            self.absorb(found);
            Ok(())
        })
    }

    /// Computes a sample of the blocks without bits again.
    fn compute_again(&mut self, sampler: &mut Sampler) -> Result<()> {
        let without_bits = self
            .condition
            .expected
            .without_bits()
            .intersection(&self.sampled);
        let spread = Spread::new(self.checks, &without_bits);
        self.audit.missable_blocks = spread.missable_blocks();
        let drawn = self.audit.sound(&spread.whole_blocks());
        let left = drawn.difference(&(0..self.position.computed).into());
        if left.is_empty() {
            return Ok(());
        }
        let mut progress = BlockProgress::start(self.engine, left.len());
        in_slices(left, self.engine.options().thread_count() as u64, |slice| {
            let mut found = Audit::new(0);
            sampler.compute_again(slice, &mut found)?;
            self.position.computed = slice.hull().end;
            self.absorb(found);
            slice.indices().try_for_each(|_| progress.advance())
        })
    }

    /// Makes the tallies by 3-rank again, and the blocks that are repeated. The sieve wants wide ranges,
    /// so this is not done in slices.
    fn sieve_again(&mut self, store: &Store) -> Result<()> {
        let mut blocks = self.repeated.clone();
        if self.checks.sample == Sample::Full {
            blocks =
                blocks.union(&self.condition.expected[Part::Cubic].intersection(&self.sampled));
        }
        let left = (self.audit.sound(&blocks)).difference(&(0..self.position.sieved).into());
        let mut engine =
            (self.engine.with_method(Method::Cubic)).with_residues(!self.repeated.is_empty());
        if !self.repeated.is_empty() {
            let is_tuned =
                engine.options().kernel.map(Kernel::algorithm) == Some(Algorithm::Shanks);
            engine = engine.with_kernel(if is_tuned {
                Kernel::Lenstra
            } else {
                Kernel::Tuned
            });
        }
        let mut indices = left.indices();
        store.compute_again(&engine, &left, |outcome, _| {
            let mut found = Audit::new(0);
            if let Err(StoreError::Contradicted { range, .. }) = outcome {
                found.condemn(range.blocks(), "a new cubic sieve gives other results");
            }
            self.position.sieved = indices.next().map_or(0, |index| index.0 + 1);
            self.absorb(found);
            Ok(())
        })
    }

    /// Adds what was found on the way to the present position.
    fn absorb(&mut self, found: Audit) {
        if !found.findings.is_empty() {
            self.checkpoint.void_others();
        }
        self.audit.absorb(found);
        if self.checkpoint.is_due() {
            self.save();
        }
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
        (self.checkpoint).save((&self.position, &self.audit))
    }

    /// Keeps the progress, unless what did the checking has itself proved wrong.
    fn stop_for(&mut self, error: &Error) {
        use CudaError::{Untrusted, UntrustedSieve};
        if let Error::Cuda(Untrusted { .. } | UntrustedSieve { .. }) | Error::Inconsistent { .. } =
            error
        {
            self.checkpoint.void_others();
            return self.checkpoint.remove();
        }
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

/// Does `work` on ascending slices of `left`, of about [`SLICE_TIME`] each but of `least` blocks or more.
fn in_slices(
    mut left: BlockSet,
    least: u64,
    mut work: impl FnMut(&BlockSet) -> Result<()>,
) -> Result<()> {
    let mut slice_len = least;
    while !left.is_empty() {
        let (slice, began) = (left.lowest(slice_len), Instant::now());
        work(&slice)?;
        left = left.difference(&slice);
        match began.elapsed() {
            time if time < SLICE_TIME / 2 => slice_len *= 2,
            time if time > SLICE_TIME => slice_len = least.max(slice_len / 2),
            _ => {}
        }
    }
    Ok(())
}
