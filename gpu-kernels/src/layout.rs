//! The sizes of the tuned kernels' memory, which the host allocates and the device divides up.

use arithmetic::ideal::NARROW_LIMIT;

/// A lane has one slot for the d that it is searching, and one for a d that waits.
pub const SLOTS_PER_THREAD: u32 = 2;

/// Enough for the stride to come from well inside the table.
const FEWEST_ENTRIES: u32 = 16;

/// Slots start on cache lines.
const SLOT_ALIGNMENT: u32 = 128;

/// The start of a slot, where a search is kept.
pub const HEADER_BYTES: u32 = 256;

/// A key, a norm with a residue, and a distance.
pub const ENTRY_BYTES: u32 = 12;

/// The arithmetic that a kernel computes in.
#[derive(Clone, Copy)]
pub enum Width {
    Narrow,
    Wide,
}

impl Width {
    /// The largest d. Ranges end at 10^15.
    pub const fn limit(self) -> u64 {
        match self {
            Self::Narrow => NARROW_LIMIT - 1,
            Self::Wide => 1_000_000_000_000_000,
        }
    }

    /// The bytes that the host allocates for a slot beyond [`slot_bytes`]. The wide kernels of version 0.2
    /// had floats twice as large, and `--ptx` still takes them.
    pub const fn spare_bytes(self, entries: u32) -> u32 {
        match self {
            Self::Narrow => 0,
            Self::Wide => (HEADER_BYTES + 8 * entries).next_multiple_of(SLOT_ALIGNMENT),
        }
    }
}

/// The memory that a kind of table needs. A pair has a value for each [`Width`].
pub trait Table {
    /// The words of global memory for each entry, beside the entry itself.
    const INDEX_WORDS: u32;
    /// The words of shared memory for each thread.
    const SHARED_WORDS: [u32; 2];
    /// The most entries, which are a multiple of eight.
    const MOST_ENTRIES: [u32; 2];
}

#[inline(always)]
pub const fn slot_bytes<T: Table>(entries: u32) -> u32 {
    (HEADER_BYTES + (ENTRY_BYTES + 4 * T::INDEX_WORDS) * entries).next_multiple_of(SLOT_ALIGNMENT)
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
