//! Reading every block, sieving its range again, and counting its bits against its record.

use std::{sync::Mutex, thread};

use cpu_kernels::{Level, stage};
use crossbeam::channel;

use super::Audit;
use crate::{
    CubicCell, Engine, Error, Range, Result, Tally, ThreeRank, backend, block,
    range::BlockIndex,
    sieve::Family,
    store::{BlockSet, Blocks, Coverage, Part, Store, StoreError, StoredBlock},
};

/// The blocks that are sieved at once. Their bits fit a level 2 cache, and they share the cost of
/// finding each prime's first multiple.
const BLOCKS_PER_SIEVE: u64 = 32;

const LOST: &str = "stored earlier, but now missing in whole or in part";

enum Outcome {
    Sound(Box<StoredBlock>, Family),
    Absent,
    Unreadable(String),
    Wrong(&'static str),
}

impl Outcome {
    fn sound(&self) -> Option<(&StoredBlock, &Family)> {
        match self {
            Self::Sound(block, family) => Some((block, family)),
            Self::Absent | Self::Unreadable(_) | Self::Wrong(_) => None,
        }
    }
}

/// Notes in `audit` what is wrong with `blocks`. `visit` is called for each block, in no fixed order,
/// and is given the block if it is sound.
pub(super) fn recount(
    engine: &Engine,
    store: &Store,
    blocks: &BlockSet,
    expected: &Coverage,
    audit: &mut Audit,
    mut visit: impl FnMut(Option<(&StoredBlock, &Family)>, &mut Audit) -> Result<()>,
) -> Result<()> {
    let pieces = Mutex::new(blocks.clone().pieces(BLOCKS_PER_SIEVE));
    let next_piece = || pieces.lock().ok()?.next();
    let level = backend::simd_level()?;
    let threads = blocks.clone().pieces(BLOCKS_PER_SIEVE);
    let threads = threads.take(engine.options().thread_count()).count();
    thread::scope(|scope| {
        let (sender, checked_pieces) = channel::bounded(threads);
        for sender in vec![sender; threads] {
            let work = move || {
                while next_piece()
                    .is_some_and(|piece| sender.send(check_piece(store, piece, level)).is_ok())
                {
                }
            };
            let started = thread::Builder::new().spawn_scoped(scope, work);
            started.map_err(|cause| Error::NoThread {
                wanted: threads,
                cause,
            })?;
        }
        for piece in checked_pieces {
            for (index, outcome) in piece? {
                let alone = index.0..index.0 + 1;
                match &outcome {
                    Outcome::Sound(block, _) => {
                        let lost = |part| expected[part].contains(index) && !block.record.has(part);
                        if Part::ALL.into_iter().any(lost) {
                            audit.report(Some(alone), LOST);
                        }
                    }
                    Outcome::Absent => audit.report(Some(alone), LOST),
                    Outcome::Unreadable(reason) => audit.report_unreadable(alone, reason),
                    Outcome::Wrong(reason) => audit.condemn(alone, reason),
                }
                visit(outcome.sound(), audit)?;
            }
        }
        Ok(())
    })
}

fn check_piece(store: &Store, piece: Blocks, level: Level) -> Result<Vec<(BlockIndex, Outcome)>> {
    let whole = Range::of_blocks(piece.clone());
    let sieved = level.compiled(
        stage::PickDiscriminants,
        #[inline(always)]
        || Family::of(whole),
    );
    let check = |index: BlockIndex| {
        let outcome = match StoreError::tolerate_damage(store.block(index))? {
            Err(reason) => Outcome::Unreadable(reason),
            Ok(None) => Outcome::Absent,
            Ok(Some(block)) => {
                let family = sieved.part(whole, index.range());
                match level.compiled(
                    stage::Tally,
                    #[inline(always)]
                    || flaw(&block, &family),
                ) {
                    Some(reason) => Outcome::Wrong(reason),
                    None => Outcome::Sound(Box::new(block), family),
                }
            }
        };
        Ok((index, outcome))
    };
    piece.map(BlockIndex).map(check).collect()
}

#[inline(always)]
fn flaw(block: &StoredBlock, family: &Family) -> Option<&'static str> {
    // Releases may add the logarithms in different orders. One wrong prime moves θ_χ by 2 or more.
    const THETA_TOLERANCE: f64 = 1e-6;
    let (recorded, twos) = (&block.record.tally, block.residue_two.as_ref());
    let counted = block::tally(block.record.index.range(), family, &block.eisenstein, twos);
    if block.eisenstein.and(&family.squarefree) != block.eisenstein {
        Some("a d that is not squarefree is marked as Eisenstein")
    } else if twos
        .is_some_and(|twos| twos.and(&family.squarefree).and_not(&block.eisenstein) != *twos)
    {
        Some("the residues contradict the verdicts")
    } else if counted.counts != recorded.counts {
        Some("the recorded counts differ from the bits")
    } else if (counted.theta_chi - recorded.theta_chi).abs() > THETA_TOLERANCE {
        Some("the recorded θ_χ differs from the bits")
    } else if !cubic_tallies_add_up(recorded) {
        Some("the tallies by 3-rank do not add up to the counts")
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
