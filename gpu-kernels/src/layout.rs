//! The sizes of the tuned kernels' memory, which the host allocates and the device divides up.

use super::WARP_SIZE;

/// A lane has one slot for the d that it is searching, and one for a d that waits.
pub const SLOTS_PER_THREAD: u32 = 2;

/// The start of a slot, where a search is kept.
pub const HEADER_BYTES: u32 = 256;
pub const ENTRY_BYTES: u32 = 16;

/// Enough for the stride to come from well inside the table.
const FEWEST_ENTRIES: u32 = 16;

/// With more, a filter's false positives cost more than the longer stride saves.
pub const MOST_ENTRIES: u32 = 192;

/// The shared memory of one lane's filter. At 8 KB a warp, a multiprocessor holds 8 to 28 warps.
pub const FILTER_WORDS: u32 = 64;

/// Slots start on cache lines.
const SLOT_ALIGNMENT: u32 = 128;

/// The cells of a hash table, which is thus at most a quarter full.
#[inline(always)]
pub const fn hash_cells(entries: u32) -> u32 {
    4 * entries
}

#[inline(always)]
pub const fn filtered_slot_bytes(entries: u32) -> u32 {
    slot_bytes(entries, entries)
}

#[inline(always)]
pub const fn hashed_slot_bytes(entries: u32) -> u32 {
    slot_bytes(entries, hash_cells(entries))
}

#[inline(always)]
const fn slot_bytes(entries: u32, index_words: u32) -> u32 {
    (HEADER_BYTES + ENTRY_BYTES * entries + 4 * index_words).next_multiple_of(SLOT_ALIGNMENT)
}

/// The entries for Shanks's search near d, where baby steps and giant steps cost about the same.
pub fn shanks_entries(d: u64) -> u32 {
    in_whole_reads(d.isqrt().isqrt() as u32 * 28 / 100)
}

/// The entries for Lenstra's search near d: 0.3·d^(1/5), which took the fewest instructions.
pub fn lenstra_entries(d: u64) -> u32 {
    let short = |entries: &u32| u64::from(*entries * 10 / 3).pow(5) < d;
    in_whole_reads((1..MOST_ENTRIES).take_while(short).count() as u32)
}

/// The nearest multiple of half a warp, so that few lanes idle while a warp reads the list.
fn in_whole_reads(entries: u32) -> u32 {
    const STEP: u32 = WARP_SIZE / 2;
    ((entries + STEP / 2) / STEP * STEP).clamp(FEWEST_ENTRIES, MOST_ENTRIES)
}
