//! The sizes of the tuned kernels' memory, which the host allocates and the device divides up.

use arithmetic::ideal::NARROW_LIMIT;

/// A lane has one slot for the d that it is searching, and one for a d that waits.
pub const SLOTS_PER_THREAD: u32 = 2;

/// Enough for the stride to come from well inside the table.
const FEWEST_ENTRIES: u32 = 16;

/// It bounds a thread's tables at 37 KB, and so a large card's at a few GB.
pub const MOST_HASHED_ENTRIES: u32 = 496;

/// With more entries than this for each word of a filter, its false positives cost more than the
/// longer stride saves.
const ENTRIES_PER_FILTER_WORD: u32 = 4;

/// Slots start on cache lines.
const SLOT_ALIGNMENT: u32 = 128;

/// The start of a slot, where a search is kept.
pub const HEADER_BYTES: u32 = 256;

/// A key, a norm with a residue, and a distance.
pub const ENTRY_BYTES: u32 = 12;

/// What follows from the arithmetic that a kernel computes in.
#[derive(Clone, Copy)]
pub struct Width {
    /// The largest d.
    pub limit: u64,
    /// The shared memory of one lane's filter.
    pub filter_words: u32,
    /// The bytes that the host allocates for a slot beyond what these kernels use, given the entries.
    pub spare_bytes: fn(u32) -> u32,
}

impl Width {
    /// `f32`. The filter is the largest with which the 100 KB of an sm_89 multiprocessor hold 16
    /// warps in blocks of two.
    pub const NARROW: Self = Self {
        limit: NARROW_LIMIT - 1,
        filter_words: 44,
        spare_bytes: |_| 0,
    };

    /// `i32`, as far as ranges go. Tables are longer here, and the filter is the largest with which the
    /// 164 KB of sm_80 hold 16 warps in blocks of four.
    pub const WIDE: Self = Self {
        limit: 1_000_000_000_000_000,
        filter_words: 80,
        // Version 0.2 searched in `f64` here, and `--ptx` still takes its kernels.
        spare_bytes: |entries| (HEADER_BYTES + 8 * entries).next_multiple_of(SLOT_ALIGNMENT),
    };

    pub const fn most_filtered_entries(self) -> u32 {
        ENTRIES_PER_FILTER_WORD * self.filter_words
    }
}

#[inline(always)]
pub const fn filtered_slot_bytes(entries: u32) -> u32 {
    slot_bytes(entries, 0)
}

#[inline(always)]
pub const fn hashed_slot_bytes(entries: u32) -> u32 {
    slot_bytes(entries, hash_cells(entries))
}

#[inline(always)]
const fn slot_bytes(entries: u32, index_words: u32) -> u32 {
    (HEADER_BYTES + ENTRY_BYTES * entries + 4 * index_words).next_multiple_of(SLOT_ALIGNMENT)
}

/// The cells of a hash table, which is thus at most a quarter full.
#[inline(always)]
pub const fn hash_cells(entries: u32) -> u32 {
    4 * entries
}

/// The entries for Shanks's search near d, where baby steps and giant steps cost about the same.
pub fn shanks_entries(d: u64, most: u32) -> u32 {
    in_whole_reads(d.isqrt().isqrt() as u32 * 28 / 100, most)
}

/// The entries for Lenstra's search near d: 0.22·d^(1/5), and a few that add nothing to the stride.
/// More would take about as many instructions, and more memory traffic.
pub fn lenstra_entries(d: u64, most: u32) -> u32 {
    const BEYOND_STRIDE: u32 = 8;
    let short = |entries: &u32| u64::from(*entries * 50 / 11).pow(5) < d;
    in_whole_reads(
        (1..most).take_while(short).count() as u32 + BEYOND_STRIDE,
        most,
    )
}

/// The nearest multiple of eight. Entries are written, and keys read, four at a time.
fn in_whole_reads(entries: u32, most: u32) -> u32 {
    const STEP: u32 = 8;
    ((entries + STEP / 2) / STEP * STEP).clamp(FEWEST_ENTRIES, most)
}
