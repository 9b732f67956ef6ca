//! A block as the store keeps it: its bits, and a record of their counts, hashes and origin.

use super::{codec, summary::Summary};
use crate::base::{Bits, Block, BlockIndex, Family, Provenance, block};
use crate::store::{Origin, Part};
use crate::{Kernel, Method, Range, Tally};

/// The BLAKE3 hash of a block's bits.
pub(crate) type Hash = [u8; 32];

/// All that is known of a block without reading its bits.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Record {
    pub index: BlockIndex,
    pub tally: Tally,
    pub(crate) verdicts_hash: Hash,
    pub(crate) residues_hash: Option<Hash>,
    /// Whether the store has the bits of each of those hashes.
    pub(crate) vectors: [bool; 2],
    /// What made the verdicts, then whatever added a part later.
    pub origins: Vec<Origin>,
}

impl Record {
    pub fn has(&self, part: Part) -> bool {
        match part {
            Part::Verdicts => true,
            Part::Cubic => self.tally.cubic.is_some(),
            Part::Residues => self.residues_hash.is_some(),
            Part::Bits => self.vectors[0],
            Part::ResidueBits => self.vectors[1],
        }
    }

    /// Whether the store has all the bits that this record counts.
    pub fn has_all_bits(&self) -> bool {
        self.vectors == self.hashes().map(|hash| hash.is_some())
    }

    pub(crate) fn hashes(&self) -> [Option<Hash>; 2] {
        [Some(self.verdicts_hash), self.residues_hash]
    }

    pub(crate) fn summary(&self) -> Summary {
        Summary::of(&self.tally, self.vectors)
    }

    /// Whether two records of a block have the same counts and hashes for every part that both have.
    pub fn agrees_with(&self, other: &Self) -> bool {
        let plain = |tally: &Tally| {
            let mut counts = tally.counts;
            counts.residues = None;
            counts
        };
        self.has_hashes_of(other)
            && plain(&self.tally) == plain(&other.tally)
            && equal_if_both(&self.tally.cubic, &other.tally.cubic)
    }

    pub(crate) fn has_hashes_of(&self, other: &Self) -> bool {
        self.verdicts_hash == other.verdicts_hash
            && equal_if_both(&self.residues_hash, &other.residues_hash)
    }

    pub(crate) fn encode(&self) -> Vec<u8> {
        let fields = (
            self.summary(),
            self.verdicts_hash,
            self.residues_hash,
            &self.origins,
        );
        codec::encode(self.index.0, fields)
    }

    pub(crate) fn decode(index: BlockIndex, bytes: &[u8]) -> Option<Self> {
        let (summary, verdicts_hash, residues_hash, origins): (Summary, _, Option<Hash>, _) =
            codec::decode(index.0, bytes)?;
        let sound = summary.is_possible()
            && summary.blocks_with(Part::Verdicts) == 1
            && summary.blocks_with(Part::Residues) == u64::from(residues_hash.is_some());
        sound.then(|| Self {
            index,
            tally: summary.tally(),
            verdicts_hash,
            residues_hash,
            vectors: Part::VECTORS.map(|(_, bits)| summary.blocks_with(bits) == 1),
            origins,
        })
    }
}

pub(super) fn equal_if_both<T: PartialEq>(a: &Option<T>, b: &Option<T>) -> bool {
    a.is_none() || b.is_none() || a == b
}

/// A whole block, with bits that match the hashes in its record. Those of its residues may be absent.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct StoredBlock {
    pub record: Record,
    pub eisenstein: Bits,
    pub residue_two: Option<Bits>,
}

impl StoredBlock {
    /// Residues double a block's size, so they are dropped unless `keep_residues`.
    pub fn new(block: Block, keep_residues: bool) -> Self {
        assert!(block.is_whole(), "only whole blocks are stored");
        let index = block.index();
        let residue_two = block.residue_two.filter(|_| keep_residues);
        let mut tally = block.tally;
        tally.counts.residues = tally.counts.residues.filter(|_| keep_residues);
        let origin = Origin::from(&block.provenance);
        Self::assemble(index, tally, block.eisenstein, residue_two, origin)
    }

    pub fn assemble(
        index: BlockIndex,
        tally: Tally,
        eisenstein: Bits,
        residue_two: Option<Bits>,
        origin: Origin,
    ) -> Self {
        let hash = |bits: &Bits| blake3::hash(&bits.to_bytes()).into();
        Self {
            record: Record {
                index,
                tally,
                verdicts_hash: hash(&eisenstein),
                residues_hash: residue_two.as_ref().map(hash),
                vectors: [true, residue_two.is_some()],
                origins: vec![origin],
            },
            eisenstein,
            residue_two,
        }
    }

    /// The part of the block that lies in `range`, which must meet it. This sieves that part.
    pub fn clip(&self, range: Range) -> Block {
        let whole = self.record.index.range();
        let range = range.clip(whole);
        let offset = (range.candidates().start - whole.candidates().start) as usize;
        let indices = offset..offset + range.candidate_count() as usize;
        let family = Family::of(range);
        let eisenstein = self.eisenstein.slice(indices.clone());
        let residue_two = self.residue_two.as_ref().map(|bits| bits.slice(indices));
        let mut tally = block::tally(range, &family, &eisenstein, residue_two.as_ref());
        if range.candidates() == whole.candidates() {
            tally.cubic = self.record.tally.cubic;
        }
        Block {
            range,
            family,
            eisenstein,
            residue_two,
            tally,
            // Only the writer reads this, and only of new blocks. The record has the real origins.
            provenance: Provenance {
                method: Method::Infrastructure,
                backend: "store".into(),
                kernel: Kernel::Tuned,
            },
        }
    }
}
