//! What a store holds, from its records alone.

use std::path::PathBuf;

use bincode::{Decode, Encode};
use serde::{Serialize, Serializer, ser::SerializeMap};

use crate::store::{
    BlockSet, Checkpoint, Coverage, Digest, FORMAT, Origin, Part, Store, StoreError,
    format::{Digester, Summary},
};
use crate::{Range, Result, Tally};

/// A description of some of a store's blocks. It serialises as `eisenstein info --json` prints it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inventory {
    /// The store's folder.
    pub store: PathBuf,
    /// Its format.
    pub format: u64,
    /// The bytes in all its files.
    pub bytes: u64,
    /// How many blocks there are. Each spans 10^6 integers.
    pub blocks: u64,
    /// The stretches that they cover.
    pub verdicts: Vec<Range>,
    /// The stretches between those.
    pub gaps: Vec<Range>,
    /// The stretches that have tallies by 3-rank.
    pub cubic: Vec<Range>,
    /// The stretches that have residues.
    pub residues: Vec<Range>,
    /// The stretches that have the bits of their verdicts.
    pub bits: Vec<Range>,
    /// The stretches that have the bits of their residues.
    pub residue_bits: Vec<Range>,
    /// The counts in all the blocks.
    pub tally: Tally,
    /// Each way in which blocks were made or added to, with the number of those blocks.
    pub origins: Vec<(Origin, u64)>,
    /// The digest of their verdicts.
    pub digest: Digest,
    /// The stretches that the store once held and has lost, in whole or in part.
    pub lost: Vec<Range>,
    /// The stretches that no query reads, because their maker was caught in an error.
    pub doubted: Vec<Range>,
}

impl Serialize for Inventory {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct OriginEntry<'a> {
            blocks: u64,
            method: &'a str,
            kernel: &'a str,
            backend: &'a str,
            version: &'a str,
        }
        let provenance = self.origins.iter().map(|(origin, blocks)| OriginEntry {
            blocks: *blocks,
            method: &origin.method,
            kernel: &origin.kernel,
            backend: &origin.backend,
            version: &origin.version,
        });
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("store", &self.store.to_string_lossy())?;
        map.serialize_entry("format", &self.format)?;
        map.serialize_entry("bytes", &self.bytes)?;
        map.serialize_entry("blocks", &self.blocks)?;
        map.serialize_entry("coverage", &self.verdicts)?;
        map.serialize_entry("gaps", &self.gaps)?;
        map.serialize_entry("cubic", &self.cubic)?;
        map.serialize_entry("residues", &self.residues)?;
        map.serialize_entry("squarefree", &self.tally.counts.squarefree)?;
        map.serialize_entry("eisenstein", &self.tally.counts.eisenstein)?;
        map.serialize_entry("provenance", &Vec::from_iter(provenance))?;
        map.serialize_entry("digest", &self.digest.to_string())?;
        map.serialize_entry("bits", &self.bits)?;
        map.serialize_entry("residue_bits", &self.residue_bits)?;
        map.serialize_entry("lost", &self.lost)?;
        map.serialize_entry("doubted", &self.doubted)?;
        map.end()
    }
}

/// What the records so far have shown.
#[derive(Default, Encode, Decode)]
struct Reading {
    coverage: Coverage,
    sum: Summary,
    origins: Vec<(Origin, u64)>,
    digester: Digester,
}

impl Store {
    /// Describes the stored blocks that meet `range`.
    pub fn inventory(&self, range: Range) -> Result<Inventory> {
        self.read_inventory(range, &Checkpoint::none(self.path()))
    }

    /// Like [`Store::inventory`], which takes minutes on a store to 10^14. It notes its progress as
    /// [`verify`](crate::upkeep::verify) does, and goes on from a call that was cut short.
    pub fn resumable_inventory(&self, range: Range) -> Result<Inventory> {
        let premises = format!("{:?} {:?}", self.fingerprint(), self.coverage()?);
        let checkpoint = Checkpoint::new(self.path(), &format!("info {range}"), &premises);
        let inventory = self.read_inventory(range, &checkpoint)?;
        checkpoint.remove();
        Ok(inventory)
    }

    pub(crate) fn read_inventory(
        &self,
        range: Range,
        checkpoint: &Checkpoint,
    ) -> Result<Inventory> {
        /// A look at the clock costs a tenth of what a record does.
        const BLOCKS_PER_LOOK: u64 = 64;
        let mut reading: Reading = checkpoint.load().unwrap_or_default();
        let (asked, done) = (range.blocks(), reading.coverage[Part::Verdicts].hull().end);
        for record in self.records(Range::of_blocks(asked.start.max(done)..asked.end)) {
            let record = record?;
            reading.digester.update(&record.index.0.to_be_bytes());
            reading.digester.update(&record.verdicts_hash);
            reading.sum += &record.summary();
            reading.coverage.add(&record);
            for origin in record.origins {
                match (reading.origins.iter_mut()).find(|(known, _)| *known == origin) {
                    Some((_, blocks)) => *blocks += 1,
                    None => reading.origins.push((origin, 1)),
                }
            }
            if record.index.0.is_multiple_of(BLOCKS_PER_LOOK) && checkpoint.is_due() {
                checkpoint.save(&reading);
            }
        }
        let (coverage, stored) = (&reading.coverage, &reading.coverage[Part::Verdicts]);
        let noted = self.noted.clone().ok().flatten().unwrap_or_default();
        let lost: BlockSet = noted.lacking_from(coverage).within(asked).collect();
        let format = self.source.folder.format();
        Ok(Inventory {
            store: self.path().into(),
            format: format
                .map_err(|e| StoreError::read(self.path(), e))?
                .unwrap_or(FORMAT),
            bytes: self.size(),
            blocks: stored.len(),
            verdicts: stored.ranges(),
            gaps: BlockSet::from(stored.hull()).difference(stored).ranges(),
            cubic: coverage[Part::Cubic].ranges(),
            residues: coverage[Part::Residues].ranges(),
            bits: coverage[Part::Bits].ranges(),
            residue_bits: coverage[Part::ResidueBits].ranges(),
            tally: reading.sum.tally(),
            origins: reading.origins,
            digest: reading.digester.finish(),
            lost: lost.ranges(),
            doubted: self.doubted(range)?.0.ranges(),
        })
    }
}
