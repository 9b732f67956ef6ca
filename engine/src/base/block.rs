//! The verdicts on one block of candidates, and the parts in which a store keeps them.

use super::{
    bits::Bits,
    range::{BLOCK_CANDIDATES, BlockIndex},
    sieve::Family,
    theta::theta_chi,
};
use crate::{Counts, Kernel, Method, Range, Tally};

/// Something that a stored block can hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Part {
    /// The counts of the Eisenstein d, and a hash of which they are. Every stored block has them.
    Verdicts,
    /// The tallies by 3-rank.
    Cubic,
    /// The same counts and hash for the d with residue 1 and 2.
    Residues,
    /// A bit for each d that is Eisenstein. Only a counts-only store lacks them.
    Bits,
    /// A bit for each d with residue 2. A block that has them has all the parts but perhaps `Cubic`.
    ResidueBits,
}

impl Part {
    pub(crate) const ALL: [Self; 5] = [
        Self::Verdicts,
        Self::Cubic,
        Self::Residues,
        Self::Bits,
        Self::ResidueBits,
    ];

    /// The two vectors of bits, each after the part that counts it.
    pub(crate) const VECTORS: [(Self, Self); 2] = [
        (Self::Verdicts, Self::Bits),
        (Self::Residues, Self::ResidueBits),
    ];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Verdicts => "verdicts",
            Self::Cubic => "cubic",
            Self::Residues => "residues",
            Self::Bits => "bits",
            Self::ResidueBits => "residue-bits",
        }
    }
}

/// How a block was made.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Provenance {
    /// Never [`Method::Auto`].
    pub method: Method,
    /// As [`crate::compute::backend::Backend::name`] gives it.
    pub backend: String,
    pub kernel: Kernel,
}

/// A block, or the part of one that lies in a range. Bit i stands for the i-th candidate of `range`.
#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub range: Range,
    pub family: Family,
    pub eisenstein: Bits,
    /// The d with residue 2, where residues were computed.
    pub residue_two: Option<Bits>,
    pub tally: Tally,
    pub provenance: Provenance,
}

impl Block {
    pub fn index(&self) -> BlockIndex {
        BlockIndex(self.range.blocks().start)
    }

    pub fn is_whole(&self) -> bool {
        self.eisenstein.len() == BLOCK_CANDIDATES
    }
}

/// Counts the verdicts on the candidates of `range`. The cubic tallies cannot be had from bits.
#[inline(always)]
pub(crate) fn tally(
    range: Range,
    family: &Family,
    eisenstein: &Bits,
    residue_two: Option<&Bits>,
) -> Tally {
    let (squarefree, zeros) = (family.squarefree.count(), eisenstein.count());
    let counts = Counts {
        squarefree,
        eisenstein: zeros,
        primes: family.primes.count(),
        eisenstein_primes: family.primes.and(eisenstein).count(),
        residues: residue_two.map(|twos| {
            [
                zeros,
                family.squarefree.and_not(eisenstein).and_not(twos).count(),
                twos.count(),
            ]
        }),
    };
    Tally {
        counts,
        theta_chi: theta_chi(range, &family.primes, eisenstein),
        cubic: None,
        sums: Default::default(),
    }
}
