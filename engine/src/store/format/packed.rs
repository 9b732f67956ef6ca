//! A block as the writer takes it: hashed and encoded, with or without its bits.

use super::{record::equal_if_both, summary::Summary};
use crate::{
    base::Bits,
    store::{Coverage, Part, Record, StoredBlock},
};

/// The bytes of each of [`Part::VECTORS`] that a block has.
pub(super) type Vectors = [Option<Vec<u8>>; 2];

/// Making one is most of the store's work on a block, and any thread can do it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Packed {
    pub record: Record,
    pub(crate) vectors: Vectors,
    pub(crate) encoded: Vec<u8>,
    pub(crate) summary: Summary,
}

impl Packed {
    /// The `vectors` must have the hashes in the record.
    pub(crate) fn new(mut record: Record, vectors: Vectors) -> Self {
        record.vectors = vectors.each_ref().map(Option::is_some);
        Self {
            encoded: record.encode(),
            summary: record.summary(),
            record,
            vectors,
        }
    }

    /// The block, with only those of its bits that are `wanted`.
    pub fn keeping(block: StoredBlock, wanted: &Coverage) -> Self {
        let index = block.record.index;
        Self::of(block, |part| wanted[part].contains(index))
    }

    fn of(block: StoredBlock, keeps: impl Fn(Part) -> bool) -> Self {
        let bytes =
            |part, bits: Option<Bits>| bits.filter(|_| keeps(part)).map(|bits| bits.to_bytes());
        let verdicts = bytes(Part::Bits, Some(block.eisenstein));
        Self::new(
            block.record,
            [verdicts, bytes(Part::ResidueBits, block.residue_two)],
        )
    }

    /// `None` if it has no bits.
    pub fn unpack(self) -> Option<StoredBlock> {
        let [eisenstein, residue_two] = self.vectors.map(|bytes| Some(Bits::from_bytes(&bytes?)));
        Some(StoredBlock {
            record: self.record,
            eisenstein: eisenstein?,
            residue_two,
        })
    }

    /// Whether two copies of a block are equal in all that both have.
    pub fn agrees_with(&self, other: &Self) -> bool {
        let mut vectors = self.vectors.iter().zip(&other.vectors);
        self.record.agrees_with(&other.record) && vectors.all(|(a, b)| equal_if_both(a, b))
    }

    /// This block, with the parts that only `other` has. The two must agree.
    pub(crate) fn joined(self, other: Self) -> Self {
        let (mut record, theirs) = (self.record, other.record);
        if (Part::ALL.into_iter()).any(|part| theirs.has(part) && !record.has(part)) {
            let is_new = |origin: &_| !record.origins.contains(origin);
            let new: Vec<_> = theirs.origins.into_iter().filter(is_new).collect();
            record.origins.extend(new);
        }
        let tally = &mut record.tally;
        tally.cubic = tally.cubic.or(theirs.tally.cubic);
        tally.counts.residues = tally.counts.residues.or(theirs.tally.counts.residues);
        record.residues_hash = record.residues_hash.or(theirs.residues_hash);
        let ([verdicts, residues], [their_verdicts, their_residues]) =
            (self.vectors, other.vectors);
        Self::new(
            record,
            [verdicts.or(their_verdicts), residues.or(their_residues)],
        )
    }
}

impl From<StoredBlock> for Packed {
    fn from(block: StoredBlock) -> Self {
        Self::of(block, |_| true)
    }
}

/// The block without its bits.
impl From<Record> for Packed {
    fn from(record: Record) -> Self {
        Self::new(record, [None, None])
    }
}
