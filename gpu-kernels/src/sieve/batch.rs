//! How a batch of consecutive blocks lies in device memory.

use arithmetic::cubic::Reading;

use super::Address;

/// The candidates d = 8k+5 in a block of the store.
pub const BLOCK_CANDIDATES: u32 = 125_000;

/// The words that hold a bit for each of them. Every block begins on a word.
pub const BLOCK_WORDS: u32 = BLOCK_CANDIDATES.div_ceil(64);

/// One bit for each candidate of a batch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Plane {
    /// The squarefree d; until [`Pick`](super::Pick) has run, the others.
    Squarefree,
    /// The prime d; until [`Pick`](super::Pick) has run, the others.
    Primes,
    /// The d that were handed to the search.
    Searched,
    /// The Eisenstein d, but for those that the search left unanswered.
    Eisenstein,
    /// The d for which the search answered 2.
    ResidueTwo,
}

impl Plane {
    /// Their number.
    pub const COUNT: u32 = Self::ResidueTwo as u32 + 1;
}

/// The counts of some squarefree d.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct Cell {
    /// All of them.
    pub squarefree: u32,
    /// The Eisenstein ones.
    pub eisenstein: u32,
    /// Those with a cubic field of discriminant 4d.
    pub split: u32,
}

/// The counts of a block. They leave out each d that has a [`Referral`](super::Referral).
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct BlockTally {
    /// The candidates that [`Pick`](super::Pick) looked at, referred or not.
    pub candidates: u32,
    /// The bits of [`Plane::ResidueTwo`].
    pub residue_two: u32,
    /// The d of 3-rank 0 and 1. Without marks, every d counts as one of rank 0.
    pub all: [Cell; 2],
    /// The primes among them.
    pub primes: [Cell; 2],
}

/// Consecutive candidates. An index counts them from the start of the first one's block.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Batch {
    /// A [`BlockTally`] for each block, then each [`Plane`] in turn, all zero at the start.
    pub output: Address<BlockTally>,
    /// The mark of index 0, on a multiple of 8, followed by those of the whole blocks and 64 bytes
    /// more. Zero if the cubic sieve is not used.
    pub marks: Address<u8>,
    /// The k of index 0.
    pub origin: u64,
    /// The index of the first candidate.
    pub start: u32,
    /// The index after the last.
    pub end: u32,
    /// The blocks that the candidates meet.
    pub blocks: u32,
}

/// The words of a batch whose d are searched in one launch.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Slice {
    /// The whole batch.
    pub batch: Batch,
    /// For each word of the batch, where its d begin in the list.
    pub positions: Address<u32>,
    /// The first word.
    pub first: u32,
    /// The number of words.
    pub words: u32,
}

impl Batch {
    /// The bytes of output for each block, up to but not including plane number `planes`.
    pub const fn bytes_per_block(planes: u32) -> usize {
        size_of::<BlockTally>() + 8 * (planes * BLOCK_WORDS) as usize
    }

    /// The word of a plane that holds the candidate with this index, and its bit there.
    #[inline(always)]
    pub const fn place(index: u32) -> (u32, u32) {
        let padded = index + index / BLOCK_CANDIDATES * (64 * BLOCK_WORDS - BLOCK_CANDIDATES);
        (padded / 64, padded % 64)
    }

    /// The index of the first candidate in `word`.
    #[inline(always)]
    pub(super) const fn first_index(word: u32) -> u32 {
        word / BLOCK_WORDS * BLOCK_CANDIDATES + word % BLOCK_WORDS * 64
    }

    /// The bits of `word` that stand for candidates of the batch.
    #[inline(always)]
    pub(super) fn candidates_in(&self, word: u32) -> u64 {
        let (first, block_end) = (
            Self::first_index(word),
            (word / BLOCK_WORDS + 1) * BLOCK_CANDIDATES,
        );
        let below = |index: u32| !u64::MAX.unbounded_shl(index.saturating_sub(first));
        below(self.end.min(block_end)) & !below(self.start)
    }

    /// What the marks say of the `squarefree` candidates of `word`: nothing, if there are no marks.
    ///
    /// # Safety
    /// The batch is as its fields describe, and has this word.
    #[inline(always)]
    pub(super) unsafe fn read_marks(&self, word: u32, squarefree: u64) -> Reading {
        if self.marks.0 == 0 {
            return Reading::of(|_| 0, squarefree);
        }
        let marks = self.marks.at(Self::first_index(word)).cast::<u64>();
        // SAFETY: the caller's contract.
        Reading::of(|group| unsafe { marks.at(group).read() }, squarefree)
    }

    /// The first word of `plane`.
    #[inline(always)]
    pub const fn plane(&self, plane: Plane) -> Address<u64> {
        let planes = self.output.at(self.blocks).cast::<u64>();
        planes.at(plane as u32 * self.blocks * BLOCK_WORDS)
    }

    /// The tally of the block that holds `word`.
    #[inline(always)]
    pub(super) const fn tally(&self, word: u32) -> Address<BlockTally> {
        self.output.at(word / BLOCK_WORDS)
    }
}
