//! Records and bits out of the database, with every checksum checked.

use super::{
    Coverage, Part, Record, StoreError, StoredBlock, block_set::Blocks, database::Database,
    record::Hash, settings::Column,
};
use crate::{
    Range, Result,
    bits::Bits,
    range::{BLOCK_CANDIDATES, BlockIndex},
};

const MISSING: &str = "a record is missing";

impl Database {
    pub fn decode_record(&self, index: BlockIndex, bytes: &[u8]) -> Result<Record> {
        Record::decode(index, bytes)
            .ok_or_else(|| self.damaged(index.range(), "a record fails its checksum"))
    }

    /// The records of blocks that the index lists.
    pub fn records(&self, blocks: &Blocks) -> Result<Vec<Record>> {
        let range = Range::of_blocks(blocks.clone());
        let mut records = Vec::with_capacity((blocks.end - blocks.start) as usize);
        self.scan(Column::Records, blocks.clone(), range, |key, bytes| {
            records.push(self.decode_record(BlockIndex(key), bytes)?);
            Ok(())
        })?;
        if records.len() as u64 != blocks.end - blocks.start {
            return Err(self.damaged(range, MISSING));
        }
        Ok(records)
    }

    /// What the records of `blocks` hold, without the index, as far as they can be read.
    pub fn recorded(&self, blocks: &Blocks) -> Result<Coverage> {
        let (range, mut coverage) = (Range::of_blocks(blocks.clone()), Coverage::default());
        let scan = self.scan(Column::Records, blocks.clone(), range, |key, bytes| {
            match Record::decode(BlockIndex(key), bytes) {
                Some(record) => coverage.add(&record),
                None => coverage[Part::Verdicts].insert_one(BlockIndex(key)),
            }
            Ok(())
        });
        StoreError::tolerate_damage(scan).map(|_| coverage)
    }

    pub fn record(&self, index: BlockIndex) -> Result<Option<Record>> {
        let bytes = self.get(Column::Records, index.0, index.range())?;
        bytes
            .map(|bytes| self.decode_record(index, &bytes))
            .transpose()
    }

    pub fn block(&self, index: BlockIndex) -> Result<Option<StoredBlock>> {
        let Some(record) = self.record(index)? else {
            return Ok(None);
        };
        let residues = |hash| self.bits(Column::Residues, index, hash);
        Ok(Some(StoredBlock {
            eisenstein: self.bits(Column::Verdicts, index, record.verdicts_hash)?,
            residue_two: record.residues_hash.map(residues).transpose()?,
            record,
        }))
    }

    /// A block that the index lists.
    pub fn listed_block(&self, index: BlockIndex) -> Result<StoredBlock> {
        self.block(index)?
            .ok_or_else(|| self.damaged(index.range(), MISSING))
    }

    pub fn bits(&self, column: Column, index: BlockIndex, hash: Hash) -> Result<Bits> {
        self.get(column, index.0, index.range())?
            .and_then(|bytes| bits_with_hash(&bytes, hash))
            .ok_or_else(|| self.damaged(index.range(), "a block's bits fail their checksum"))
    }
}

pub(super) fn bits_with_hash(bytes: &[u8], hash: Hash) -> Option<Bits> {
    (8 * bytes.len() == BLOCK_CANDIDATES && blake3::hash(bytes) == hash)
        .then(|| Bits::from_bytes(bytes))
}
