//! Reading every block, sieving its range again, and counting its bits against its record.

use std::cell::LazyCell;

use cpu_kernels::{Level, stage};

use super::Audit;
use crate::base::{BlockIndex, Family, block, threads, tuning::BLOCKS_PER_SIEVE};
use crate::compute::backend;
use crate::store::{
    BlockSet, Blocks, Coverage, Fault, IndexFaults, Packed, Part, Store, StoreError, StoredBlock,
};
use crate::{CubicCell, Engine, Range, Result, Tally, ThreeRank};

/// Without bits, this many records share the cost of the walk down the index.
const RECORDS_AT_ONCE: u64 = 1024;

const LOST: &str = "stored earlier, but now missing in whole or in part";

/// The check of each block by itself.
pub(super) struct Recount<'a> {
    pub store: &'a Store,
    pub expected: &'a Coverage,
    /// Whether only the checksums are checked.
    pub is_skipped: bool,
    /// The blocks that have a share of the sample.
    pub is_drawn: &'a (dyn Fn(BlockIndex) -> bool + Sync),
}

/// What one thread has found in consecutive blocks.
pub(super) struct Recounted {
    pub found: Audit,
    pub index_faults: IndexFaults,
    /// The blocks that are wrong although their checksums are right.
    pub flaws: Vec<(BlockIndex, Fault, &'static str)>,
    /// Those that are sound and drawn.
    pub drawn: Vec<(StoredBlock, Family)>,
}

impl Recount<'_> {
    /// Checks `blocks` and the index above them on all threads, and hands `sink` the pieces in order.
    pub fn of(
        &self,
        engine: &Engine,
        blocks: &BlockSet,
        mut sink: impl FnMut(Recounted) -> Result<()>,
    ) -> Result<()> {
        let has_bits = !self.expected[Part::Bits].intersection(blocks).is_empty();
        let longest = if has_bits {
            BLOCKS_PER_SIEVE
        } else {
            RECORDS_AT_ONCE
        };
        let threads = (engine.options().thread_count() as u64).min(blocks.len());
        let pieces = blocks
            .clone()
            .pieces(blocks.len().div_ceil(threads).min(longest));
        let level = backend::simd_level()?;
        let check = |piece| self.check(piece, level);
        threads::in_order(threads as usize, pieces, check, |piece| sink(piece?))
    }

    fn check(&self, blocks: Blocks, level: Level) -> Result<Recounted> {
        let whole = Range::of_blocks(blocks.clone());
        let sieved = LazyCell::new(|| {
            level.compiled(
                stage::PickDiscriminants,
                #[inline(always)]
                || Family::of(whole),
            )
        });
        let (mut found, mut drawn) = (Audit::new(blocks.end - blocks.start), Vec::new());
        let mut flaws = Vec::new();
        for index in blocks.clone().map(BlockIndex) {
            let Some(block) = self.read(index, &mut found)? else {
                continue;
            };
            let is_drawn = (self.is_drawn)(index);
            let adds_up = cubic_tallies_add_up(&block.record.tally);
            let mut fault = (!adds_up).then_some((
                Fault::Count,
                "the tallies by 3-rank do not add up to the counts",
            ));
            if let Some(block) = block.unpack().filter(|_| is_drawn || !self.is_skipped) {
                let family = sieved.part(whole, index.range());
                fault = level
                    .compiled(
                        stage::Tally,
                        #[inline(always)]
                        || flaw(&block, &family),
                    )
                    .or(fault);
                drawn.extend((is_drawn && fault.is_none()).then_some((block, family)));
            }
            flaws.extend(fault.map(|(fault, reason)| (index, fault, reason)));
        }
        Ok(Recounted {
            found,
            index_faults: self.store.index_faults(&blocks)?,
            flaws,
            drawn,
        })
    }

    /// A block, if it can be read. What it has lost is reported.
    fn read(&self, index: BlockIndex, found: &mut Audit) -> Result<Option<Packed>> {
        let record = self.store.record(index);
        let block = record.and_then(|record| record.map(|r| self.store.with_bits(&r)).transpose());
        let alone = index.0..index.0 + 1;
        let block = match StoreError::tolerate_damage(block)? {
            Ok(block) => block,
            Err(reason) => {
                found.report_unreadable(alone, &reason);
                return Ok(None);
            }
        };
        let has = |part| block.as_ref().is_some_and(|block| block.record.has(part));
        // Every block that is checked is expected.
        if (block.as_ref()).is_none_or(|block| self.expected.exceeds(&block.record)) {
            found.report(Some(alone), LOST);
            // A record that was lost with the log can be made again from bits that never were in it.
            let has_bits = StoreError::tolerate_damage(self.store.has_bits_for(index))?;
            found.needs_new_database |= has_bits != Ok(has(Part::Bits));
        }
        Ok(block)
    }
}

#[inline(always)]
fn flaw(block: &StoredBlock, family: &Family) -> Option<(Fault, &'static str)> {
    // Releases may add the logarithms in different orders. One wrong prime moves θ_χ by 2 or more.
    const THETA_TOLERANCE: f64 = 1e-6;
    let (recorded, twos) = (&block.record.tally, block.residue_two.as_ref());
    let mut counted = block::tally(block.record.index.range(), family, &block.eisenstein, twos);
    // The record may count residues whose bits were not kept.
    counted.counts.residues = counted.counts.residues.or(recorded.counts.residues);
    if block.eisenstein.and(&family.squarefree) != block.eisenstein {
        Some((
            Fault::Verdict,
            "a d that is not squarefree is marked as Eisenstein",
        ))
    } else if twos
        .is_some_and(|twos| twos.and(&family.squarefree).and_not(&block.eisenstein) != *twos)
    {
        Some((Fault::Verdict, "the residues contradict the verdicts"))
    } else if counted.counts != recorded.counts {
        Some((Fault::Count, "the recorded counts differ from the bits"))
    } else if (counted.theta_chi - recorded.theta_chi).abs() > THETA_TOLERANCE {
        Some((Fault::Count, "the recorded θ_χ differs from the bits"))
    } else {
        None
    }
}

fn cubic_tallies_add_up(tally: &Tally) -> bool {
    let Some(cubic) = &tally.cubic else {
        return true;
    };
    let adds_up = |cells: &[CubicCell; ThreeRank::COUNT], squarefree, eisenstein| {
        let mut sum = CubicCell::default();
        cells.iter().for_each(|&cell| sum += cell);
        (sum.squarefree, sum.eisenstein) == (squarefree, eisenstein)
            && cells.iter().all(|c| c.split <= c.eisenstein && c.eisenstein <= c.squarefree)
            // With h* = 1, every Eisenstein d splits.
            && cells[0].split == cells[0].eisenstein
    };
    let counts = tally.counts;
    adds_up(&cubic.all, counts.squarefree, counts.eisenstein)
        && adds_up(&cubic.primes, counts.primes, counts.eisenstein_primes)
}
