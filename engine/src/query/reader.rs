//! Tallies of the parts of a stored range, asked for in ascending order.

use std::collections::VecDeque;

use super::{
    Total,
    plan::{at_block_edges, is_block_edge},
};
use crate::base::{BLOCK_WIDTH, Block, BlockIndex, block};
use crate::store::{BlockSet, Record, Store, StoredBlock};
use crate::{Engine, Event, Method, Range, Result, Tally};

/// A sum through the index decodes about this many entries, so fewer records are read directly.
const FEW_BLOCKS: u64 = 128;

/// How many records are read ahead, and how many blocks without bits are computed ahead. Those
/// take 16 MB, or 32 with residues.
const PAGE: u64 = 8 * FEW_BLOCKS;

pub(super) struct Reader<'a> {
    engine: &'a Engine,
    store: &'a Store,
    stored: Range,
    ahead: VecDeque<Record>,
    /// Blocks that will be cut, and whose bits the store lacks.
    computed: VecDeque<StoredBlock>,
    /// The last block that was cut, which the next part will probably cut again.
    last_cut: Option<Block>,
}

impl<'a> Reader<'a> {
    pub fn new(engine: &'a Engine, store: &'a Store, stored: Range) -> Self {
        Self {
            engine,
            store,
            stored,
            ahead: VecDeque::new(),
            computed: VecDeque::new(),
            last_cut: None,
        }
    }

    /// Whole blocks come from their records alone. Only a cut block is opened and sieved.
    /// `ends` are those of this part and of the parts to come.
    pub fn tally(
        &mut self,
        part: Range,
        ends: &(impl Iterator<Item = u64> + Clone),
    ) -> Result<Tally> {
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
                None => self.whole_block(index, ends.clone())?,
            };
            total.add(&tally_within(self.last_cut.insert(block), cut));
        }
        Ok(total.value())
    }

    /// A block with its squarefree d and primes. If its bits must be computed again, so are those of
    /// the next blocks that `ends` cut, which keeps all the threads busy.
    pub fn whole_block(
        &mut self,
        index: BlockIndex,
        ends: impl Iterator<Item = u64>,
    ) -> Result<Block> {
        let record = self.store.listed_record(index)?;
        if record.has_all_bits()
            && let Some(block) = self.store.with_bits(&record)?.unpack()
        {
            return Ok(block.clip(index.range()));
        }
        let is_passed = |block: &StoredBlock| block.record.index < index;
        self.computed
            .drain(..self.computed.partition_point(is_passed));
        if (self.computed.front()).is_none_or(|block| block.record.index != index) {
            self.compute_ahead(index, ends)?;
        }
        Ok(self.computed[0].clip(index.range()))
    }

    fn compute_ahead(&mut self, first: BlockIndex, ends: impl Iterator<Item = u64>) -> Result<()> {
        let (mut blocks, mut last, mut count) = (BlockSet::from(first.range().blocks()), first, 1);
        let cuts = ends.take_while(|&end| end <= self.stored.stop());
        for index in cuts
            .filter(|&end| !is_block_edge(end))
            .map(|end| BlockIndex(end / BLOCK_WIDTH))
        {
            if index > last {
                (last, count) = (index, count + 1);
                if !self.store.listed_record(index)?.has_all_bits() {
                    blocks.insert_one(index);
                }
            }
            if count == PAGE {
                break;
            }
        }
        // The two ends of one range take too little time to speak of.
        if blocks.len() > 2 {
            let (store, hull) = (self.store.path().display(), Range::of_blocks(blocks.hull()));
            let note = format!(
                "{store} lacks bits: computing {} blocks in {hull} again",
                blocks.len()
            );
            self.engine.notify(Event::Note(note));
        }
        self.computed.clear();
        // The cubic sieve would take seconds over a single high block.
        let engine = self.engine.silent().with_method(Method::Auto);
        self.store.compute_again(&engine, &blocks, |block, _| {
            self.computed.push_back(block?);
            Ok(())
        })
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
            _ => self.store.listed_record(index),
        }
    }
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
