//! Making lost tallies by 3-rank again without a search: the cubic sieve runs, and the stored bits
//! answer for the d that it leaves open.

use std::sync::Arc;

use crate::base::{BLOCK_CANDIDATES, BLOCK_WIDTH, BlockIndex};
use crate::compute::backend::{Backend, Goal};
use crate::store::{BlockSet, Origin, StoredBlock, Writer, Written};
use crate::{Engine, Event, Kernel, Method, Residue, Result};

/// Adds the tallies to `blocks`, whose bits the store holds. Those must agree with the sieve's.
pub(super) fn tally_again(engine: &Engine, writer: &mut Writer, blocks: &BlockSet) -> Result<()> {
    if blocks.is_empty() {
        return Ok(());
    }
    let note = "making the lost tallies by 3-rank again, with the cubic sieve alone";
    engine.notify(Event::Note(note.into()));
    let engine = engine.with_method(Method::Cubic).with_residues(false);
    let engine = engine.with_backend(Arc::new(Recall(writer.written())));
    engine.classify_ranges(&blocks.ranges(), |block| {
        let mut block = StoredBlock::new(block, false);
        block.record.origins = vec![Origin::from_stored_bits(Some(Method::Cubic))];
        writer.put(block.into())
    })
}

/// A back end that looks verdicts up. It gives every residue other than 0 as 1.
struct Recall(Written);

impl Backend for Recall {
    fn name(&self) -> String {
        "stored bits".into()
    }

    fn kernel(&self, _: Goal) -> Kernel {
        Kernel::Lenstra
    }

    fn batch_size(&self, _: u64) -> usize {
        BLOCK_CANDIDATES
    }

    fn waiting_threads(&self) -> usize {
        0
    }

    fn search(&self, discriminants: &[u64], _: Goal) -> Result<Vec<Residue>> {
        let mut residues = Vec::with_capacity(discriminants.len());
        for group in discriminants.chunk_by(|a, b| a / BLOCK_WIDTH == b / BLOCK_WIDTH) {
            let block = self.0.block(BlockIndex(group[0] / BLOCK_WIDTH))?;
            let block = block.expect("only blocks with bits are tallied again");
            residues.extend(group.iter().map(|d| {
                if block.eisenstein.get((d % BLOCK_WIDTH / 8) as usize) {
                    Residue::Zero
                } else {
                    Residue::One
                }
            }));
        }
        Ok(residues)
    }
}
