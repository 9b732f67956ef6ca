//! The contract between the host and a kernel.

use arithmetic::{Residue, paper};

use crate::layout::{self, SLOTS_PER_THREAD, Table, Width};

/// The threads in a warp. Blocks are whole warps, and one-dimensional, as grids are.
pub const WARP_SIZE: u32 = 32;

/// The one argument of every kernel. Its addresses are in device memory.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Launch {
    /// The address of `count` values of d, each a `u64` within the kernel's limit.
    pub discriminants: u64,
    /// The address of [`Output::words`]`(count)` words, all zero at the start.
    pub output: u64,
    /// The address of [`Entry::scratch_bytes`] bytes for each thread of the grid, in any state.
    pub scratch: u64,
    /// The number of d.
    pub count: u32,
    /// The length of baby-step tables, from [`Entry::table_size`].
    pub table_size: u32,
    /// A number that is expected to divide each class number. It bears only on speed.
    pub class_factor: u32,
}

/// The words that a kernel writes: two counters, then two bits for each d.
///
/// The bits hold the residue plus one. Zero means no answer, so memory that the kernel never
/// reached cannot pass for a verdict.
#[derive(Clone, Copy, Debug)]
pub struct Output<'a>(pub &'a [u32]);

impl Output<'_> {
    /// The counter from which threads draw the index of their next d.
    pub const NEXT: usize = 0;
    /// The counter of d that the kernel left to the CPU.
    pub const DECLINED: usize = 1;
    const COUNTERS: usize = 2;
    const ANSWERS_PER_WORD: usize = 16;

    /// The length of the output for `count` values of d.
    #[inline(always)]
    pub const fn words(count: usize) -> usize {
        Self::COUNTERS + count.div_ceil(Self::ANSWERS_PER_WORD)
    }

    /// The word and the shift of answer `index`.
    #[inline(always)]
    pub const fn place(index: usize) -> (usize, u32) {
        let shift = 2 * (index % Self::ANSWERS_PER_WORD) as u32;
        (Self::COUNTERS + index / Self::ANSWERS_PER_WORD, shift)
    }

    /// The word that holds answer `index`, and what to add to it.
    #[inline(always)]
    pub const fn encode(index: usize, residue: Residue) -> (usize, u32) {
        let (word, shift) = Self::place(index);
        (word, (residue as u32 + 1) << shift)
    }

    /// How many d the kernel says that it left without an answer.
    pub fn declined(self) -> usize {
        self.0[Self::DECLINED] as usize
    }

    /// The answer for the d at `index`.
    pub fn answer(self, index: usize) -> Option<Residue> {
        let (word, shift) = Self::place(index);
        (self.0[word] >> shift & 3).checked_sub(1).map(Residue::new)
    }
}

/// An entry point of the PTX, and what it needs.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    /// Its symbol.
    pub name: &'static str,
    /// The largest d that it may be given.
    pub limit: u64,
    /// Whether its answers are residues. Otherwise 1 and 2 may stand for each other.
    pub finds_residues: bool,
    /// The bytes of dynamic shared memory for each thread.
    pub shared_bytes: u32,
    /// The [`Launch::table_size`] that suits a batch with this largest d and class factor. It never
    /// falls as d grows, and is largest for a factor of 1.
    pub table_size: fn(u64, u32) -> u32,
    /// The bytes of global memory for each thread, given the table size.
    pub scratch_bytes: fn(u32) -> usize,
    /// The same search in wider arithmetic, which takes over above the limit.
    pub(crate) wider: Option<&'static Self>,
}

impl Entry {
    /// One width of a tuned search with tables `T`: Shanks's if it is for `RESIDUES`, and else Lenstra's.
    pub(crate) const fn tuned<T: Table, const WIDE: bool, const RESIDUES: bool>(
        name: &'static str,
    ) -> Self {
        const fn width(is_wide: bool) -> Width {
            if is_wide { Width::Wide } else { Width::Narrow }
        }
        let most = T::MOST_ENTRIES[WIDE as usize];
        assert!(most.is_multiple_of(8) && most as usize <= arithmetic::search::MOST_ENTRIES);
        Self {
            name,
            limit: width(WIDE).limit(),
            finds_residues: RESIDUES,
            shared_bytes: 4 * T::SHARED_WORDS[WIDE as usize],
            table_size: |d, factor| {
                let entries = if RESIDUES {
                    layout::shanks_entries
                } else {
                    layout::lenstra_entries
                };
                entries(
                    d / u64::from(factor * factor),
                    T::MOST_ENTRIES[WIDE as usize],
                )
            },
            scratch_bytes: |entries| {
                let slot = layout::slot_bytes::<T>(entries) + width(WIDE).spare_bytes(entries);
                (SLOTS_PER_THREAD * slot) as usize
            },
            wider: None,
        }
    }

    /// This entry point and its wider forms, the narrowest first.
    pub fn widths(self) -> impl Iterator<Item = Self> {
        core::iter::successors(Some(self), |entry| entry.wider.copied())
    }

    /// The narrowest form that may be given every d up to `largest`.
    pub fn reaching(self, largest: u64) -> Option<Self> {
        self.widths().find(|entry| largest <= entry.limit)
    }

    /// The continued fraction. Its arithmetic is exact far beyond the limit, but there one d can
    /// take a million steps, which is as long as one thread should hold up a launch.
    pub const CONTINUED_FRACTION: Self = Self {
        name: "continued_fraction",
        limit: 1_000_000_000_000,
        finds_residues: true,
        shared_bytes: 0,
        table_size: |_, _| 0,
        scratch_bytes: |_| 0,
        wider: None,
    };

    /// The published algorithm, in 64-bit integers.
    pub const PAPER: Self = Self {
        name: "paper",
        limit: paper::NARROW_LIMIT,
        finds_residues: true,
        shared_bytes: 0,
        table_size: |d, _| paper::storage_words(d) as u32,
        scratch_bytes: |words| 8 * words as usize,
        wider: None,
    };
}
