//! Tallies of the parts of a stored range, asked for in ascending order.

use std::collections::VecDeque;

use super::{Total, plan::at_block_edges};
use crate::{
    Range, Result, Tally,
    block::{self, Block},
    range::BlockIndex,
    store::{Record, Store},
};

/// A sum through the index decodes about this many entries, so fewer records are read directly.
const FEW_BLOCKS: u64 = 128;

/// How many records are read ahead.
const PAGE: u64 = 8 * FEW_BLOCKS;

pub(super) struct Reader<'a> {
    store: &'a Store,
    stored: Range,
    ahead: VecDeque<Record>,
    /// The last block that was cut, which the next part will probably cut again.
    last_cut: Option<Block>,
}

impl<'a> Reader<'a> {
    pub fn new(store: &'a Store, stored: Range) -> Self {
        Self {
            store,
            stored,
            ahead: VecDeque::new(),
            last_cut: None,
        }
    }

    /// Whole blocks come from their records alone. Only a cut block is opened and sieved.
    pub fn tally(&mut self, part: Range) -> Result<Tally> {
        let [head, whole, tail] = at_block_edges(part);
        let mut total = Total::default();
        match whole.map(Range::blocks) {
            Some(blocks) if blocks.end - blocks.start > FEW_BLOCKS => {
                total.add(
                    &self
                        .store
                        .sum(BlockIndex(blocks.start), BlockIndex(blocks.end - 1))?,
                );
            }
            blocks => {
                for index in blocks.into_iter().flatten() {
                    total.add(&self.record(BlockIndex(index))?.tally);
                }
            }
        }
        for cut in head.into_iter().chain(tail) {
            let index = BlockIndex(cut.blocks().start);
            let block = match self.last_cut.take().filter(|block| block.index() == index) {
                Some(block) => block,
                None => whole_block(self.store, index)?,
            };
            total.add(&tally_within(self.last_cut.insert(block), cut));
        }
        Ok(total.value())
    }

    fn record(&mut self, index: BlockIndex) -> Result<Record> {
        self.ahead
            .drain(..self.ahead.partition_point(|record| record.index < index));
        if self.ahead.is_empty() {
            let page = self.stored.clip(Range::of_blocks(index.0..index.0 + PAGE));
            self.ahead = self.store.records(page).collect::<Result<_>>()?;
        }
        match self.ahead.pop_front() {
            Some(record) if record.index == index => Ok(record),
            // The store says what is wrong.
            _ => Ok(self.store.listed_block(index)?.record),
        }
    }
}

/// A stored block with its squarefree d and primes.
pub(super) fn whole_block(store: &Store, index: BlockIndex) -> Result<Block> {
    Ok(store.listed_block(index)?.clip(index.range()))
}

/// The tally of `part`, which lies within `block`.
pub(super) fn tally_within(block: &Block, part: Range) -> Tally {
    if part.candidates() == block.range.candidates() {
        return block.tally.clone();
    }
    let offset = (part.candidates().start - block.range.candidates().start) as usize;
    let bits = offset..offset + part.candidate_count() as usize;
    let twos = block
        .residue_two
        .as_ref()
        .map(|twos| twos.slice(bits.clone()));
    let family = block.family.part(block.range, part);
    block::tally(part, &family, &block.eisenstein.slice(bits), twos.as_ref())
}
