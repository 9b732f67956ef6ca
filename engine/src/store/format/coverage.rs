//! Which blocks have which parts, and the text in which a store notes that outside RocksDB.

use std::fmt::Write;

use xxhash_rust::xxh3::xxh3_64;

use super::block_set::ALL_BLOCKS;
use crate::{
    base::{BLOCK_CANDIDATES, BLOCK_WIDTH},
    store::{BlockSet, Part, Record},
};

/// The newest format that this release reads and writes. A store has it only while it lacks bits, and
/// otherwise has format 1, which every release reads.
pub const FORMAT: u64 = 2;

/// The blocks that have each part.
#[derive(Clone, Debug, Default, PartialEq, Eq, bincode::Encode, bincode::Decode)]
pub(crate) struct Coverage([BlockSet; Part::ALL.len()]);

impl Coverage {
    pub fn from_fn(blocks_with: impl FnMut(Part) -> BlockSet) -> Self {
        Self(Part::ALL.map(blocks_with))
    }

    pub fn add(&mut self, record: &Record) {
        for part in Part::ALL.into_iter().filter(|&part| record.has(part)) {
            self[part].insert_one(record.index);
        }
    }

    /// Whether the block of `record` has a part here that the record lacks.
    pub fn exceeds(&self, record: &Record) -> bool {
        (Part::ALL.into_iter()).any(|part| self[part].contains(record.index) && !record.has(part))
    }

    pub fn union(&self, other: &Self) -> Self {
        Self::from_fn(|part| self[part].union(&other[part]))
    }

    pub fn without(&self, blocks: &BlockSet) -> Self {
        Self::from_fn(|part| self[part].difference(blocks))
    }

    /// The blocks of which `held` lacks some part that they have here.
    pub fn lacking_from(&self, held: &Self) -> BlockSet {
        let lacking = Part::ALL.map(|part| self[part].difference(&held[part]));
        lacking.iter().flat_map(BlockSet::runs).collect()
    }

    /// The blocks that have counts of some bits but not the bits.
    pub fn without_bits(&self) -> BlockSet {
        self.with_bits(true).lacking_from(self)
    }

    /// The same counts, with all their bits or with none.
    pub fn with_bits(&self, all: bool) -> Self {
        let mut coverage = self.clone();
        for (counts, bits) in Part::VECTORS {
            coverage[bits] = if all {
                self[counts].clone()
            } else {
                BlockSet::default()
            };
        }
        coverage
    }

    /// The oldest format that can hold this.
    pub fn format(&self) -> u64 {
        if self.without_bits().is_empty() {
            1
        } else {
            FORMAT
        }
    }

    /// The bytes that a store which holds `held` grows by if it is to hold this too.
    pub fn bytes_beyond(&self, held: &Self) -> u64 {
        // With RocksDB's framing, and a block's share of the index.
        let bytes = |part| match part {
            Part::Verdicts => 200,
            Part::Cubic => 0,
            Part::Residues => 40,
            Part::Bits | Part::ResidueBits => BLOCK_CANDIDATES as u64 / 8 + 50,
        };
        let growth = Part::ALL.map(|part| bytes(part) * self[part].difference(&held[part]).len());
        growth.iter().sum()
    }

    pub fn to_text(&self) -> String {
        let mut text = format!("format {}\n", self.format());
        // In format 1 the bits go without saying.
        let named = if self.format() == 1 {
            3
        } else {
            Part::ALL.len()
        };
        for part in Part::ALL.into_iter().take(named) {
            for range in self[part].ranges() {
                let _ = writeln!(text, "{} {} {}", part.name(), range.start(), range.stop());
            }
        }
        let _ = writeln!(text, "checksum {:016x}", xxh3_64(text.as_bytes()));
        text
    }

    /// `None` unless `bytes` are exactly what [`Coverage::to_text`] writes.
    pub(crate) fn from_text(bytes: &[u8]) -> Option<Self> {
        let text = str::from_utf8(bytes).ok()?;
        let mut coverage = Self::default();
        for line in text.lines() {
            if let [name, start, stop] = line.split(' ').collect::<Vec<_>>()[..] {
                let part = Part::ALL.into_iter().find(|part| part.name() == name)?;
                let block = |edge: &str| {
                    let index = edge.parse::<u64>().ok()? / BLOCK_WIDTH;
                    (index <= ALL_BLOCKS.end).then_some(index)
                };
                coverage[part].insert(block(start)?..block(stop)?);
            }
        }
        if text.starts_with("format 1") {
            coverage = coverage.with_bits(true);
        }
        (coverage.to_text() == text).then_some(coverage)
    }
}

impl std::ops::Index<Part> for Coverage {
    type Output = BlockSet;

    fn index(&self, part: Part) -> &BlockSet {
        &self.0[part as usize]
    }
}

impl std::ops::IndexMut<Part> for Coverage {
    fn index_mut(&mut self, part: Part) -> &mut BlockSet {
        &mut self.0[part as usize]
    }
}
