//! Taking what is sound out of a damaged store, with new records for bits that have lost theirs.

use std::cell::LazyCell;

use super::{
    BlockSet, Coverage, GROUP, Origin, Part, Store, StoreError, StoredBlock, index,
    settings::Column, summary::Summary,
};
use crate::{
    Range, Result,
    bits::Bits,
    block,
    range::{BLOCK_CANDIDATES, BlockIndex},
    sieve::Family,
};

/// What could be saved of one group of blocks, in ascending order.
#[derive(Default)]
pub(crate) struct Rescued {
    pub blocks: Vec<StoredBlock>,
    /// Those of them whose record is new.
    pub rebuilt: BlockSet,
}

impl Store {
    /// The `expected` blocks of the `number`-th [`GROUP`] that can be read and are not `condemned`,
    /// and those that lack only their record.
    ///
    /// The hash of such a block's bits is lost with the record. They must pass RocksDB's checksum,
    /// mark only squarefree d, and add up to the group's node of the index if that survives.
    pub(crate) fn rescue(
        &self,
        number: u64,
        expected: &Coverage,
        condemned: &BlockSet,
    ) -> Result<Rescued> {
        let span = number * GROUP..(number + 1) * GROUP;
        let present: BlockSet = expected[Part::Verdicts].within(span).collect();
        let whole = Range::of_blocks(present.hull());
        let sieved = LazyCell::new(|| Family::of(whole));
        let (mut rescued, mut sum) = (Rescued::default(), Summary::default());
        for index in present.indices() {
            if let Some(record) = surviving(self.read(|database| database.record(index)))? {
                sum += &Summary::of(&record.tally);
                if !condemned.contains(index) {
                    rescued.blocks.extend(surviving(self.block(index))?);
                }
            } else if let Some(block) = self.rebuild(index, &sieved.part(whole, index.range()))? {
                sum += &Summary::of(&block.record.tally);
                rescued.blocks.push(block);
                rescued.rebuilt.insert_one(index);
            }
        }
        if !rescued.rebuilt.is_empty() && self.index_contradicts(number, &sum)? {
            let doubted = std::mem::take(&mut rescued.rebuilt);
            (rescued.blocks).retain(|block| !doubted.contains(block.record.index));
        }
        Ok(rescued)
    }

    fn rebuild(&self, index: BlockIndex, family: &Family) -> Result<Option<StoredBlock>> {
        let Some(eisenstein) = self.bits_among(Column::Verdicts, index, &family.squarefree)? else {
            return Ok(None);
        };
        let others = family.squarefree.and_not(&eisenstein);
        let twos = self.bits_among(Column::Residues, index, &others)?;
        let tally = block::tally(index.range(), family, &eisenstein, twos.as_ref());
        let origin = Origin::from_stored_bits(None);
        Ok(Some(StoredBlock::assemble(
            index, tally, eisenstein, twos, origin,
        )))
    }

    /// A block's bits, if they can be read and only `possible` ones are set.
    fn bits_among(
        &self,
        column: Column,
        index: BlockIndex,
        possible: &Bits,
    ) -> Result<Option<Bits>> {
        let bytes = surviving(self.read(|database| database.get(column, index.0, index.range())))?;
        let whole = bytes.filter(|bytes| 8 * bytes.len() == BLOCK_CANDIDATES);
        let bits = whole.map(|bytes| Bits::from_bytes(&bytes));
        Ok(bits.filter(|bits| bits.and(possible) == *bits))
    }

    fn index_contradicts(&self, number: u64, sum: &Summary) -> Result<bool> {
        let node = surviving(self.read(|database| index::group_sum(database, number).map(Some)))?;
        Ok(node.is_some_and(|node| {
            node.blocks_with(Part::Verdicts) == sum.blocks_with(Part::Verdicts)
                && node.contradicts(sum)
        }))
    }
}

/// Takes what is damaged for absent.
fn surviving<T>(read: Result<Option<T>>) -> Result<Option<T>> {
    Ok(StoreError::tolerate_damage(read)?.unwrap_or(None))
}
