//! The things that a stored block can hold.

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

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Verdicts => "verdicts",
            Self::Cubic => "cubic",
            Self::Residues => "residues",
            Self::Bits => "bits",
            Self::ResidueBits => "residue-bits",
        }
    }
}
