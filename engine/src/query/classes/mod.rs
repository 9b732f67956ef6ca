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
    /// The classes that hold a squarefree d of `range`, ascending. With `cubic` they have their open d
    /// too. No store keeps h* for single d, so the cubic sieve then runs over the whole range.
    pub(crate) fn classes(
        &self,
        range: Range,
        modulus: Modulus,
        cubic: bool,
    ) -> Result<impl Iterator<Item = Class>> {
        let counts = ClassCounts::new(modulus);
        if cubic {
            self.sieved_blocks(range, FieldFilter::default(), Part::Bits, |draft| {
                counts.add_sieved(draft);
                Ok(())
            })?;
            return Ok(counts.finish());
        }
        let missing = self.missing(range, Part::Bits)?;
        self.announce(&missing, Part::Bits)?;
        // The stored part comes first, so that damage to it shows before hours of computing.
        if let Some(store) = self.store() {
            self.count_stored(store, &plan::between(range, &missing), &counts)?;
        }
        let count = |block: Block| counts.add(block.range, &block.family, &block.eisenstein);
        let engine = self.engine.clone().with_residues(false);
        engine.classify_into(&missing, count, Ok)?;
        Ok(counts.finish())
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
            done += task?.candidate_count();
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
