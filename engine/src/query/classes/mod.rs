//! The counts of a range by d modulo m, in one pass.

mod counter;
mod counts;

use counts::ClassCounts;
pub(crate) use counts::{Class, Modulus};
use cpu_kernels::{Level, stage};

use super::{FieldFilter, Query, plan};
use crate::base::{Block, BlockIndex, Family, threads, tuning::BLOCKS_PER_SIEVE};
use crate::compute::backend;
use crate::store::{Part, Store};
use crate::{Range, Result};

impl Query {
    /// Cuts `range` into bins after each of `cuts`, and hands `sink` the last integer of each bin, with
    /// its classes that hold a squarefree d, ascending. With `cubic` they have their open d too. No store
    /// keeps h* for single d, so the cubic sieve then runs over the whole range.
    pub(crate) fn classes(
        &self,
        range: Range,
        cuts: impl Iterator<Item = u64>,
        modulus: Modulus,
        cubic: bool,
        mut sink: impl FnMut(u64, &mut dyn Iterator<Item = Class>) -> Result<()>,
    ) -> Result<()> {
        let mut stops = cuts.take_while(|&x| x < range.stop()).chain([range.stop()]);
        let mut next = range.start();
        loop {
            let stops = Vec::from_iter(stops.by_ref().take(ClassCounts::most_bins(modulus)));
            let Some(&last) = stops.last() else {
                return Ok(());
            };
            let counts = ClassCounts::new(modulus, &stops);
            self.count_classes(Range::new(next, last)?, cubic, &counts)?;
            for (stop, mut classes) in stops.into_iter().zip(counts.finish()) {
                sink(stop, &mut classes)?;
            }
            next = last + 1;
        }
    }

    /// Whether the store has the verdict of each single d of `range`.
    pub(crate) fn has_bits(&self, range: Range) -> Result<bool> {
        Ok(self.missing(range, Part::Bits)?.is_empty())
    }

    fn count_classes(&self, range: Range, cubic: bool, counts: &ClassCounts) -> Result<()> {
        let settle = |part| {
            counts.settle(part);
            Ok(())
        };
        if cubic {
            let (all, count) = (FieldFilter::default(), |draft: &_| counts.add_sieved(draft));
            return self.sieved_blocks(range, all, Part::Bits, count, |draft| settle(draft.range));
        }
        let missing = self.missing(range, Part::Bits)?;
        self.announce(&missing, Part::Bits)?;
        // The stored part comes first, so that damage to it shows before hours of computing.
        if let Some(store) = self.store() {
            self.count_stored(store, &plan::between(range, &missing), counts)?;
        }
        let count = |block: Block| {
            counts.add(block.range, &block.family, &block.eisenstein);
            block.range
        };
        let engine = self.engine.clone().with_residues(false);
        engine.classify_into(&missing, count, settle)
    }

    /// Adds the `stored` ranges to `counts`, on all threads.
    fn count_stored(&self, store: &Store, stored: &[Range], counts: &ClassCounts) -> Result<()> {
        let total: u64 = stored.iter().map(|range| range.candidate_count()).sum();
        if total == 0 {
            return Ok(());
        }
        let report = |done| self.engine.report_progress(done, total);
        let tasks = stored
            .iter()
            .flat_map(|range| range.split(BLOCKS_PER_SIEVE));
        let threads = tasks.clone().take(self.engine.options().thread_count());
        let (level, mut done) = (backend::simd_level()?, 0);
        report(done)?;
        let count = |task| count_blocks(store, task, level, counts).map(|()| task);
        threads::in_order(threads.count(), tasks, count, |task| {
            let task = task?;
            counts.settle(task);
            done += task.candidate_count();
            report(done)
        })
    }
}

/// A store keeps only the verdicts, so the squarefree d and the primes of `range` are sieved again.
fn count_blocks(store: &Store, range: Range, level: Level, counts: &ClassCounts) -> Result<()> {
    let family = level.compiled(
        stage::PickDiscriminants,
        #[inline(always)]
        || Family::of(range),
    );
    for part in range.split(1) {
        let index = BlockIndex(part.blocks().start);
        let offset = (part.candidates().start - index.range().candidates().start) as usize;
        let indices = offset..offset + part.candidate_count() as usize;
        let eisenstein = store.listed_block(index)?.eisenstein.slice(indices);
        counts.add(part, &family.part(range, part), &eisenstein);
    }
    Ok(())
}
