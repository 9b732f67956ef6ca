//! Which blocks have which parts, and the text in which a store notes that outside RocksDB.

use std::fmt::Write;

use xxhash_rust::xxh3::xxh3_64;

use super::{BlockSet, Record, block_set::ALL_BLOCKS};
use crate::range::{BLOCK_CANDIDATES, BLOCK_WIDTH};

/// The newest format that this release reads and writes.
pub const FORMAT: u64 = 1;

/// Something that a stored block can hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Part {
    /// Which d are Eisenstein, and the counts. Every stored block has them.
    Verdicts,
    /// The tallies by 3-rank.
    Cubic,
    /// Which d have residue 1 and which 2.
    Residues,
}

impl Part {
    pub(crate) const ALL: [Self; 3] = [Self::Verdicts, Self::Cubic, Self::Residues];

    fn name(self) -> &'static str {
        match self {
            Self::Verdicts => "verdicts",
            Self::Cubic => "cubic",
            Self::Residues => "residues",
        }
    }
}

/// The blocks that have each part.
#[derive(Clone, Debug, Default, PartialEq, Eq, bincode::Encode, bincode::Decode)]
pub(crate) struct Coverage([BlockSet; 3]);

impl Coverage {
    pub fn from_fn(blocks_with: impl FnMut(Part) -> BlockSet) -> Self {
        Self(Part::ALL.map(blocks_with))
    }

    pub fn add(&mut self, record: &Record) {
        for part in Part::ALL.into_iter().filter(|&part| record.has(part)) {
            self[part].insert_one(record.index);
        }
    }

    pub fn union(&self, other: &Self) -> Self {
        Self::from_fn(|part| self[part].union(&other[part]))
    }

    /// The blocks of which `held` lacks some part that they have here.
    pub fn lacking_from(&self, held: &Self) -> BlockSet {
        let lacking = Part::ALL.map(|part| self[part].difference(&held[part]));
        lacking.iter().flat_map(BlockSet::runs).collect()
    }

    /// The bytes that a store which holds `held` grows by if it is to hold this too.
    pub fn bytes_beyond(&self, held: &Self) -> u64 {
        // A vector of bits, with its record and RocksDB's framing.
        const BYTES_PER_VECTOR: u64 = BLOCK_CANDIDATES as u64 / 8 + 250;
        let missing = |part| self[part].difference(&held[part]).len();
        BYTES_PER_VECTOR * (missing(Part::Verdicts) + missing(Part::Residues))
    }

    pub fn to_text(&self) -> String {
        let mut text = format!("format {FORMAT}\n");
        for part in Part::ALL {
            for range in self[part].ranges() {
                let _ = writeln!(text, "{} {} {}", part.name(), range.start(), range.stop());
            }
        }
        let _ = writeln!(text, "checksum {:016x}", xxh3_64(text.as_bytes()));
        text
    }

    /// `None` unless `bytes` are exactly what [`Coverage::to_text`] writes.
    pub(super) fn from_text(bytes: &[u8]) -> Option<Self> {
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
