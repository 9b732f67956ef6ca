//! Sums over a set of blocks, in integers, so that they do not depend on the order of adding.

use std::ops::AddAssign;

use bincode::{
    Decode, Encode,
    de::Decoder,
    enc::Encoder,
    error::{DecodeError, EncodeError},
};

use super::block_set::ALL_BLOCKS;
use crate::{Counts, CubicCell, CubicTally, Tally, ThreeRank, base::BLOCK_CANDIDATES, store::Part};

/// θ_χ is kept in units of 2^−64, which holds every `f64` from 2^−12 up exactly.
const THETA_UNITS: f64 = (1_u128 << 64) as f64;

/// A bound on log d, since log 10^15 = 34.5. With under 2^47 candidates, |θ_χ| < 2^117 units.
const LOG_BOUND: u128 = 35;

/// The d, the Eisenstein d and the split d of one 3-rank; then the same for primes.
type RankRow = [u64; 6];

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Summary {
    blocks: u64,
    /// The blocks that have each of [`Part::VECTORS`].
    vectors: [u64; 2],
    squarefree: u64,
    eisenstein: u64,
    primes: u64,
    eisenstein_primes: u64,
    theta: i128,
    residue_blocks: u64,
    residue_two: u64,
    cubic_blocks: u64,
    /// From rank 0 to the highest that occurs.
    ranks: Vec<RankRow>,
}

/// The order of the fields is part of the format. Format 1 has no `vectors`, since there they equal
/// `blocks` and `residue_blocks`. Where they do not, they come first, after a 0 that is no count of blocks.
impl Encode for Summary {
    fn encode<E: Encoder>(&self, out: &mut E) -> Result<(), EncodeError> {
        if self.vectors != [self.blocks, self.residue_blocks] || self.blocks == 0 {
            (0_u64, self.vectors).encode(out)?;
        }
        (self.blocks, self.squarefree, self.eisenstein).encode(out)?;
        (self.primes, self.eisenstein_primes, self.theta).encode(out)?;
        (
            self.residue_blocks,
            self.residue_two,
            self.cubic_blocks,
            &self.ranks,
        )
            .encode(out)
    }
}

impl<Context> Decode<Context> for Summary {
    fn decode<D: Decoder<Context = Context>>(input: &mut D) -> Result<Self, DecodeError> {
        let (vectors, blocks) = match u64::decode(input)? {
            0 => (Some(Decode::decode(input)?), Decode::decode(input)?),
            blocks => (None, blocks),
        };
        let (squarefree, eisenstein, primes, eisenstein_primes, theta) = Decode::decode(input)?;
        let (residue_blocks, residue_two, cubic_blocks, ranks) = Decode::decode(input)?;
        Ok(Self {
            blocks,
            vectors: vectors.unwrap_or([blocks, residue_blocks]),
            squarefree,
            eisenstein,
            primes,
            eisenstein_primes,
            theta,
            residue_blocks,
            residue_two,
            cubic_blocks,
            ranks,
        })
    }
}

bincode::impl_borrow_decode!(Summary);

impl Summary {
    /// The summary of one block, which has these `vectors` of bits.
    pub fn of(tally: &Tally, vectors: [bool; 2]) -> Self {
        let counts = tally.counts;
        Self {
            blocks: 1,
            vectors: vectors.map(u64::from),
            squarefree: counts.squarefree,
            eisenstein: counts.eisenstein,
            primes: counts.primes,
            eisenstein_primes: counts.eisenstein_primes,
            theta: (tally.theta_chi * THETA_UNITS) as i128,
            residue_blocks: counts.residues.is_some().into(),
            residue_two: counts.residues.map_or(0, |residues| residues[2]),
            cubic_blocks: tally.cubic.is_some().into(),
            ranks: tally.cubic.as_ref().map_or(Vec::new(), rank_rows),
        }
    }

    /// What a block adds to the index when it grows from `old` to `self`.
    pub fn gain_over(self, old: &Self) -> Self {
        Self {
            vectors: [0, 1].map(|vector| self.vectors[vector] - old.vectors[vector]),
            residue_blocks: self.residue_blocks - old.residue_blocks,
            residue_two: self.residue_two - old.residue_two,
            cubic_blocks: self.cubic_blocks - old.cubic_blocks,
            ranks: if old.cubic_blocks == 0 {
                self.ranks
            } else {
                Vec::new()
            },
            ..Self::default()
        }
    }

    pub fn blocks_with(&self, part: Part) -> u64 {
        match part {
            Part::Verdicts => self.blocks,
            Part::Cubic => self.cubic_blocks,
            Part::Residues => self.residue_blocks,
            Part::Bits => self.vectors[0],
            Part::ResidueBits => self.vectors[1],
        }
    }

    /// Whether two sums over the same blocks differ in the counts that follow from the bits.
    pub fn contradicts(&self, other: &Self) -> bool {
        let counts = |s: &Self| [s.squarefree, s.eisenstein, s.primes, s.eisenstein_primes];
        let residues_differ =
            self.residue_blocks == other.residue_blocks && self.residue_two != other.residue_two;
        counts(self) != counts(other) || residues_differ
    }

    /// Whether real blocks could give these numbers. If so, no arithmetic on them overflows.
    pub fn is_possible(&self) -> bool {
        self.blocks <= ALL_BLOCKS.end
            && self.residue_blocks.max(self.cubic_blocks) <= self.blocks
            && self.vectors[0] <= self.blocks
            && self.vectors[1] <= self.vectors[0].min(self.residue_blocks)
            && self.squarefree <= self.blocks * BLOCK_CANDIDATES as u64
            && self.eisenstein.max(self.primes) <= self.squarefree
            && self.eisenstein_primes <= self.eisenstein.min(self.primes)
            && self.residue_two <= self.squarefree - self.eisenstein
            && self.theta.unsigned_abs() <= (u128::from(self.primes) * LOG_BOUND) << 64
            && self.ranks.len() <= ThreeRank::COUNT
            && self.ranks.iter().flatten().all(|&n| n <= self.squarefree)
    }

    /// Residues and cubic tallies are given only if every block has them.
    pub fn tally(&self) -> Tally {
        let residue_one = self.squarefree - self.eisenstein - self.residue_two;
        Tally {
            counts: Counts {
                squarefree: self.squarefree,
                eisenstein: self.eisenstein,
                primes: self.primes,
                eisenstein_primes: self.eisenstein_primes,
                residues: (self.residue_blocks == self.blocks).then_some([
                    self.eisenstein,
                    residue_one,
                    self.residue_two,
                ]),
            },
            theta_chi: self.theta as f64 / THETA_UNITS,
            cubic: (self.cubic_blocks == self.blocks).then(|| cubic_tally(&self.ranks)),
            sums: Default::default(),
        }
    }
}

fn rank_rows(cubic: &CubicTally) -> Vec<RankRow> {
    let row = |rank| {
        let (a, p) = (cubic.all(rank), cubic.primes(rank));
        [
            a.squarefree,
            a.eisenstein,
            a.split,
            p.squarefree,
            p.eisenstein,
            p.split,
        ]
    };
    let mut rows: Vec<RankRow> = ThreeRank::all().map(row).collect();
    while rows.last() == Some(&[0; 6]) {
        rows.pop();
    }
    rows
}

fn cubic_tally(rows: &[RankRow]) -> CubicTally {
    let cell = |counts: &[u64]| CubicCell {
        squarefree: counts[0],
        eisenstein: counts[1],
        split: counts[2],
    };
    let mut cubic = CubicTally::default();
    for (rank, row) in rows.iter().enumerate() {
        (cubic.all[rank], cubic.primes[rank]) = (cell(&row[..3]), cell(&row[3..]));
    }
    cubic
}

impl AddAssign<&Self> for Summary {
    fn add_assign(&mut self, other: &Self) {
        self.blocks += other.blocks;
        self.vectors = [0, 1].map(|vector| self.vectors[vector] + other.vectors[vector]);
        self.squarefree += other.squarefree;
        self.eisenstein += other.eisenstein;
        self.primes += other.primes;
        self.eisenstein_primes += other.eisenstein_primes;
        self.theta += other.theta;
        self.residue_blocks += other.residue_blocks;
        self.residue_two += other.residue_two;
        self.cubic_blocks += other.cubic_blocks;
        let ranks = self.ranks.len().max(other.ranks.len());
        self.ranks.resize(ranks, [0; 6]);
        let cells = self.ranks.iter_mut().flatten();
        for (mine, theirs) in cells.zip(other.ranks.iter().flatten()) {
            *mine += theirs;
        }
    }
}
