//! Records and bits out of the database, with every checksum checked.

use super::{database::Database, settings::Column};
use crate::base::{BLOCK_CANDIDATES, BlockIndex};
use crate::store::{
    Coverage, Packed, Part, Record, StoreError,
    format::{Blocks, Hash},
};
use crate::{Range, Result};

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

    /// The record of a block that the index lists.
    pub fn listed_record(&self, index: BlockIndex) -> Result<Record> {
        self.record(index)?
            .ok_or_else(|| self.damaged(index.range(), MISSING))
    }

    /// The block of a record, with all the bits that it has.
    pub fn with_bits(&self, record: Record) -> Result<Packed> {
        let mut vectors = [None, None];
        for (position, hash) in record.hashes().into_iter().enumerate() {
            if let Some(hash) = hash.filter(|_| record.vectors[position]) {
                vectors[position] =
                    Some(self.vector(Column::BITS[position], record.index, hash)?);
            }
        }
        Ok(Packed::new(record, vectors))
    }

    /// A block that the index lists.
    pub fn listed(&self, index: BlockIndex) -> Result<Packed> {
        self.with_bits(self.listed_record(index)?)
    }

    pub fn vector(&self, column: Column, index: BlockIndex, hash: Hash) -> Result<Vec<u8>> {
        self.get(column, index.0, index.range())?
            .filter(|bytes| 8 * bytes.len() == BLOCK_CANDIDATES && blake3::hash(bytes) == hash)
            .ok_or_else(|| self.damaged(index.range(), "a block's bits fail their checksum"))
    }
}
