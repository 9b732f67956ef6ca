//! Tests of the store on made-up verdicts, which cost nothing at any height.

mod busy;
mod format;
mod sums;
mod tables;

use std::path::Path;

use super::{Lock, Packed, Part, StoredBlock, Writer};
use crate::base::{BLOCK_CANDIDATES, Bits, Block, BlockIndex, Family, Provenance, block};
use crate::{CubicCell, CubicTally, Kernel, Method};

/// A block with these verdicts and residues, and counts to match.
pub(crate) fn block_of(index: BlockIndex, eisenstein: Bits, residue_two: Option<Bits>) -> Block {
    let (range, family) = (index.range(), Family::of(index.range()));
    Block {
        tally: block::tally(range, &family, &eisenstein, residue_two.as_ref()),
        range,
        family,
        eisenstein,
        residue_two,
        provenance: Provenance {
            method: Method::Infrastructure,
            backend: "cpu".into(),
            kernel: Kernel::Tuned,
        },
    }
}

/// A block with these parts. Its verdicts are random, but always the same.
pub(crate) fn made_up(index: u64, parts: &[Part]) -> StoredBlock {
    let index = BlockIndex(index);
    let mut stream = blake3::Hasher::new()
        .update(&index.0.to_be_bytes())
        .finalize_xof();
    let mut random = || {
        let mut bytes = vec![0; BLOCK_CANDIDATES / 8];
        stream.fill(&mut bytes);
        Bits::from_bytes(&bytes)
    };
    let squarefree = Family::of(index.range()).squarefree;
    let eisenstein = squarefree.and(&random());
    let twos = squarefree.and_not(&eisenstein).and(&random());
    let mut block = block_of(index, eisenstein, Some(twos));
    if parts.contains(&Part::Cubic) {
        let (counts, rank) = (block.tally.counts, 1 + index.0 as usize % 3);
        let cell = |squarefree, eisenstein| CubicCell {
            squarefree,
            eisenstein,
            split: eisenstein / 3,
        };
        let mut cubic = CubicTally::default();
        cubic.all[rank] = cell(counts.squarefree, counts.eisenstein);
        cubic.primes[rank] = cell(counts.primes, counts.eisenstein_primes);
        block.tally.cubic = Some(cubic);
    }
    StoredBlock::new(block, parts.contains(&Part::Residues))
}

pub(crate) fn put_all(folder: &Path, blocks: impl IntoIterator<Item = impl Into<Packed>>) {
    let lock = Lock::acquire(folder).unwrap();
    Writer::update(&lock, |writer| {
        blocks
            .into_iter()
            .try_for_each(|block| writer.put(block.into()))
    })
    .unwrap();
}

/// What to change behind the writer's back. RocksDB's own checksums stay right.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Tampering {
    Verdicts,
    Residues,
    Record,
    /// A node with a good checksum and wrong sums.
    IndexNode,
}

pub(crate) fn tamper(folder: &Path, index: BlockIndex, tampering: Tampering) {
    use super::db::{Access, Column, Database};
    let path = super::disk::Folder::new(folder).database().unwrap();
    let database = Database::open(folder, &path, Access::Write, true).unwrap();
    let flipped = |column| {
        let mut bytes = database
            .get(column, index.0, index.range())
            .unwrap()
            .unwrap();
        bytes[5] ^= 1;
        (column, index.0, bytes)
    };
    let entry = match tampering {
        Tampering::Verdicts => flipped(Column::Verdicts),
        Tampering::Residues => flipped(Column::Residues),
        Tampering::Record => flipped(Column::Records),
        Tampering::IndexNode => {
            let mut gains = super::db::Gains::default();
            gains.add(index, &database.listed(index).unwrap().summary);
            gains.updates(&database).unwrap().remove(0)
        }
    };
    database.write(&[entry]).unwrap();
    // Else a repair would find the true value in the older file.
    database.compact();
}
