//! What a store holds, from its records alone.

use std::fmt;

use super::{Coverage, Origin, Part, Store};
use crate::{Range, Result, Tally};

/// A hash of which blocks are stored and of their verdicts. It depends on nothing else: not on the
/// method, the back end, the sharding, or whether residues were kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Digest(blake3::Hash);

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A description of some of a store's blocks.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inventory {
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
    /// The counts in all the blocks.
    pub tally: Tally,
    /// Each way in which blocks were made or added to, with the number of those blocks.
    pub origins: Vec<(Origin, u64)>,
    /// The digest of their verdicts.
    pub digest: Digest,
}

impl Store {
    /// Describes the stored blocks that meet `range`.
    pub fn inventory(&self, range: Range) -> Result<Inventory> {
        let (mut coverage, mut tally) = (Coverage::default(), Tally::default());
        let mut origins: Vec<(Origin, u64)> = Vec::new();
        let mut hasher = blake3::Hasher::new();
        for record in self.records(range) {
            let record = record?;
            hasher
                .update(&record.index.0.to_be_bytes())
                .update(&record.verdicts_hash);
            tally += &record.tally;
            coverage.add(&record);
            for origin in record.origins {
                match origins.iter_mut().find(|(known, _)| *known == origin) {
                    Some((_, blocks)) => *blocks += 1,
                    None => origins.push((origin, 1)),
                }
            }
        }
        let stored = &coverage[Part::Verdicts];
        let neighbours = stored.runs().zip(stored.runs().skip(1));
        Ok(Inventory {
            blocks: stored.len(),
            verdicts: stored.ranges(),
            gaps: neighbours
                .map(|(a, b)| Range::of_blocks(a.end..b.start))
                .collect(),
            cubic: coverage[Part::Cubic].ranges(),
            residues: coverage[Part::Residues].ranges(),
            tally,
            origins,
            digest: Digest(hasher.finalize()),
        })
    }
}
