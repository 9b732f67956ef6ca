//! The verdicts on one block of candidates, and the parts in which a store keeps them.

use super::{
    bits::Bits,
    range::{BLOCK_CANDIDATES, BlockIndex, candidate},
    sieve::Family,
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
    let eisenstein_primes = family.primes.and(eisenstein);
    let other_primes = family.primes.and_not(eisenstein);
    let (squarefree, zeros) = (family.squarefree.count(), eisenstein.count());
    let counts = Counts {
        squarefree,
        eisenstein: zeros,
        primes: family.primes.count(),
        eisenstein_primes: eisenstein_primes.count(),
        residues: residue_two.map(|twos| {
            [
                zeros,
                family.squarefree.and_not(eisenstein).and_not(twos).count(),
                twos.count(),
            ]
        }),
    };
    let theta_chi = log_sum(range, &eisenstein_primes) - 0.5 * log_sum(range, &other_primes);
    Tally {
        counts,
        theta_chi,
        cubic: None,
    }
}

/// Σ log d over the chosen candidates, as the logarithm of their product. That costs one
/// multiplication each, loses 2^−53 each, and gives the same bits on every machine.
#[inline(always)]
fn log_sum(range: Range, chosen: &Bits) -> f64 {
    const SCALE_BITS: i32 = 900;
    let scale = libm::scalbn(1.0, SCALE_BITS);
    let mut discriminants = Vec::new();
    chosen.append_ones(candidate(range.candidates().start), 8, &mut discriminants);
    let (mut product, mut rescalings) = (1.0, 0);
    for d in discriminants {
        product *= d as i64 as f64;
        if product > scale {
            product /= scale;
            rescalings += 1;
        }
    }
    libm::log(product) + f64::from(rescalings * SCALE_BITS) * std::f64::consts::LN_2
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_product_gives_the_sum_of_logarithms() {
        for range in [BlockIndex(0).range(), BlockIndex(999_999_999).range()] {
            let primes = Family::of(range).primes;
            let logs = primes
                .ones()
                .map(|i| (candidate(range.candidates().start + i as u64) as f64).ln());
            assert!((log_sum(range, &primes) - logs.sum::<f64>()).abs() < 1e-7);
        }
    }
}
