//! Taking what is sound out of a damaged store, with new records for bits that have lost theirs.

use std::cell::LazyCell;

use crate::base::{BLOCK_CANDIDATES, Bits, BlockIndex, Family, block};
use crate::store::{
    BlockSet, Condition, GROUP, Origin, Packed, Part, Record, Store, StoreError, StoredBlock,
    db::{Column, Database, index},
    format::Summary,
};
use crate::{Range, Result};

/// What could be saved of one group of blocks, in ascending order.
#[derive(Default)]
pub(crate) struct Rescued {
    pub blocks: Vec<Packed>,
    /// Those of them whose record is new.
    pub rebuilt: BlockSet,
}

/// Every place in which a damaged store may still have a block.
pub(crate) struct Rescue<'a> {
    condition: &'a Condition,
    /// Newest first.
    views: Vec<&'a Store>,
}

impl<'a> Rescue<'a> {
    pub fn from(condition: &'a Condition) -> Self {
        let views = condition
            .store
            .iter()
            .chain(&condition.superseded)
            .collect();
        Self { condition, views }
    }

    /// The expected blocks of the `number`-th [`GROUP`] that can be read and are not `condemned`,
    /// and those that lack only their record.
    ///
    /// The hash of such a block's bits is lost with the record. They must pass RocksDB's checksum,
    /// mark only squarefree d, and add up to the group's node of the index if that survives.
    pub fn group(&self, number: u64, condemned: &BlockSet) -> Result<Rescued> {
        let span = number * GROUP..(number + 1) * GROUP;
        let present: BlockSet = self.condition.expected[Part::Verdicts]
            .within(span)
            .collect();
        let whole = Range::of_blocks(present.hull());
        let sieved = LazyCell::new(|| Family::of(whole));
        let family = |index: BlockIndex| sieved.part(whole, index.range());
        let (mut rescued, mut sum) = (Rescued::default(), Summary::default());
        for index in present.indices() {
            let record = self.surviving(|database| database.record(index))?;
            let mut block = record
                .clone()
                .map_or(Ok(None), |record| self.with_bits(record))?;
            // A record that survives may be one from before the residues were added.
            let had_residues = self.condition.expected[Part::ResidueBits].contains(index);
            if (record.as_ref()).is_none_or(|record| had_residues && !record.has(Part::Residues))
                && let Some(rebuilt) = self.rebuild(index, family)?
            {
                rescued.rebuilt.insert_one(index);
                match &mut block {
                    Some(block) if block.agrees_with(&rebuilt) => {
                        *block = block.clone().joined(rebuilt)
                    }
                    None if record.is_none() => block = Some(rebuilt),
                    _ => {}
                }
            }
            let newest = block
                .as_ref()
                .map(|block| &block.record)
                .or(record.as_ref());
            sum += &newest.map_or(Summary::default(), Record::summary);
            rescued
                .blocks
                .extend(block.filter(|_| !condemned.contains(index)));
        }
        if !rescued.rebuilt.is_empty() && self.index_contradicts(number, &sum)? {
            let doubted = std::mem::take(&mut rescued.rebuilt);
            (rescued.blocks).retain(|block| !doubted.contains(block.record.index));
        }
        Ok(rescued)
    }

    /// What the first view that has it gives. What is damaged counts as absent.
    fn surviving<T>(&self, read: impl Fn(&Database) -> Result<Option<T>>) -> Result<Option<T>> {
        for view in &self.views {
            if let Ok(Some(found)) = StoreError::tolerate_damage(view.read(&read))? {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    /// `None` if the record has lost its bits. One from before they were added gets them if it can.
    fn with_bits(&self, record: Record) -> Result<Option<Packed>> {
        let (index, mut vectors) = (record.index, [None, None]);
        for (position, (_, part)) in Part::VECTORS.into_iter().enumerate() {
            let is_wanted = record.has(part) || self.condition.expected[part].contains(index);
            let Some(hash) = record.hashes()[position].filter(|_| is_wanted) else {
                break;
            };
            let column = Column::BITS[position];
            vectors[position] =
                self.surviving(|database| database.vector(column, index, hash).map(Some))?;
            match &vectors[position] {
                None if record.has(part) => return Ok(None),
                None => break,
                Some(_) => {}
            }
        }
        Ok(Some(Packed::new(record, vectors)))
    }

    fn rebuild(
        &self,
        index: BlockIndex,
        family: impl Fn(BlockIndex) -> Family,
    ) -> Result<Option<Packed>> {
        // Sieving in vain would be most of the work on a counts-only store.
        let Some(eisenstein) = self.unhashed_bits(Column::Verdicts, index)? else {
            return Ok(None);
        };
        let family = &family(index);
        let is_among = |bits: &Bits, possible: &Bits| bits.and(possible) == *bits;
        if !is_among(&eisenstein, &family.squarefree) {
            return Ok(None);
        }
        let others = family.squarefree.and_not(&eisenstein);
        let twos = self.unhashed_bits(Column::Residues, index)?;
        let twos = twos.filter(|twos| is_among(twos, &others));
        let tally = block::tally(index.range(), family, &eisenstein, twos.as_ref());
        let origin = Origin::from_stored_bits(None);
        let block = StoredBlock::assemble(index, tally, eisenstein, twos, origin);
        Ok(Some(block.into()))
    }

    /// A block's bits, if they pass RocksDB's checksum.
    fn unhashed_bits(&self, column: Column, index: BlockIndex) -> Result<Option<Bits>> {
        let bytes = self.surviving(|database| database.get(column, index.0, index.range()))?;
        let whole = bytes.filter(|bytes| 8 * bytes.len() == BLOCK_CANDIDATES);
        Ok(whole.map(|bytes| Bits::from_bytes(&bytes)))
    }

    fn index_contradicts(&self, number: u64, sum: &Summary) -> Result<bool> {
        let node = self.surviving(|database| index::group_sum(database, number).map(Some))?;
        Ok(node.is_some_and(|node| {
            node.blocks_with(Part::Verdicts) == sum.blocks_with(Part::Verdicts)
                && node.contradicts(sum)
        }))
    }
}
