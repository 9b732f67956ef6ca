//! Two ways to find an ideal among a slot's entries. Either only says where to compare exactly.

use super::slot::Slot;
use crate::{
    WARP_SIZE,
    layout::{self, FILTER_WORDS, MOST_ENTRIES},
    ptx::{self, SharedWord},
};

use arithmetic::ideal::Ideal;

/// A table design. "Together" means that all lanes of the warp make the call at once.
pub trait Design {
    /// The bytes of a slot with this many entries.
    fn slot_bytes(entries: u32) -> u32;
    /// Empties a slot that the calling lane is about to fill.
    fn clear(slot: Slot);
    /// Notes that the entry at `index` has this b.
    fn insert(slot: Slot, index: u32, half_b: f32);
    /// Together: `lane` is about to search `slot`.
    fn adopt(lane: u32, slot: Slot);
    /// Together: if `wanted`, the index of the entry that stands for `ideal` in the lane's own slot,
    /// which is `slot_at(number)`.
    fn find(
        number: u32,
        slot_at: impl Fn(u32) -> Slot,
        ideal: &Ideal<f32>,
        wanted: bool,
    ) -> Option<u32>;
}

#[inline(always)]
fn hash(half_b: f32) -> u32 {
    half_b.to_bits().wrapping_mul(0x9E37_79B1)
}

/// A Bloom filter in shared memory for each running lane, in front of a plain list of each b. Most
/// lookups touch no global memory. For the rest the whole warp reads the list, 32 adjacent words at
/// a time, as it does to build the filter.
pub struct Filtered;

impl Filtered {
    /// A word of the filter of `lane`. Only the low bits of `index` count.
    #[inline(always)]
    fn word(lane: u32, index: u32) -> SharedWord {
        let thread = ptx::thread_in_block() / WARP_SIZE * WARP_SIZE + lane % WARP_SIZE;
        // SAFETY: the entry points of this design have FILTER_WORDS for each thread.
        unsafe { SharedWord::new(thread * FILTER_WORDS + index % FILTER_WORDS) }
    }

    /// The word and the three bits that stand for b.
    #[inline(always)]
    fn bits(lane: u32, half_b: f32) -> (SharedWord, u32) {
        let hash = hash(half_b);
        let bit = |shift: u32| 1_u32.rotate_left(hash >> shift);
        (
            Self::word(lane, hash >> (32 - FILTER_WORDS.ilog2())),
            bit(21) | bit(16) | bit(11),
        )
    }

    /// Calls `visit` with this lane's share of the list: each index and its b.
    #[inline(always)]
    fn share(slot: Slot, mut visit: impl FnMut(u32, f32)) {
        let mut index = ptx::afresh(ptx::lane());
        while index < slot.entries {
            ptx::do_not_unroll();

            // SAFETY: the slot has a word for each entry.
            visit(
                index,
                f32::from_bits(unsafe { *slot.index_words().add(index as usize) }),
            );
            index += WARP_SIZE;
        }
    }
}

impl Design for Filtered {
    #[inline(always)]
    fn slot_bytes(entries: u32) -> u32 {
        layout::filtered_slot_bytes(entries)
    }

    #[inline(always)]
    fn clear(_: Slot) {}

    #[inline(always)]
    fn insert(slot: Slot, index: u32, half_b: f32) {
        // SAFETY: the slot has a word for each entry.
        unsafe { *slot.index_words().add(index as usize) = half_b.to_bits() }
    }

    #[inline(always)]
    fn adopt(lane: u32, slot: Slot) {
        for part in 0..FILTER_WORDS / WARP_SIZE {
            Self::word(lane, part * WARP_SIZE + ptx::lane()).write(0);
        }
        ptx::synchronise_warp();
        Self::share(slot, |_, half_b| {
            let (word, bits) = Self::bits(lane, half_b);
            word.set(bits);
        });
    }

    #[inline(always)]
    fn find(
        number: u32,
        slot_at: impl Fn(u32) -> Slot,
        ideal: &Ideal<f32>,
        wanted: bool,
    ) -> Option<u32> {
        let (word, bits) = Self::bits(ptx::lane(), ideal.half_b);
        let mut suspects = ptx::ballot(wanted & (bits & !word.read() == 0));
        let mut found = u32::MAX;
        while suspects != 0 {
            let suspect = ptx::take_lane(&mut suspects);
            let slot = slot_at(ptx::from_lane(suspect, number));
            let theirs = |value: f32| f32::from_bits(ptx::from_lane(suspect, value.to_bits()));
            let (a, half_b, c) = (theirs(ideal.a), theirs(ideal.half_b), theirs(ideal.c));
            let mut seen = u32::MAX;
            Self::share(slot, |index, listed| {
                if listed == half_b && slot.entry(index).stands_for(a, half_b, c) {
                    seen = index;
                }
            });
            // If no lane saw it, any lane will say so.
            let witness = ptx::take_lane(&mut (ptx::ballot(seen != u32::MAX) | 1));
            let seen = ptx::from_lane(witness, seen);
            if suspect == ptx::lane() {
                found = seen;
            }
        }
        (found != u32::MAX).then_some(found)
    }
}

/// An open-addressed hash table in each slot, which its lane fills and searches alone. It needs no
/// shared memory, so more warps are resident, but each lookup is a scattered read of global memory.
pub struct Hashed;

impl Hashed {
    /// A cell holds its entry's index plus one in these bits, and those of the hash in the rest.
    const INDEX_BITS: u32 = (MOST_ENTRIES + 1).next_power_of_two() - 1;

    /// Calls `visit` on each full cell from the home of `hash` on, until it gives a value or an
    /// empty cell is met. There are more cells than entries, so one always is.
    #[inline(always)]
    fn walk(
        slot: Slot,
        hash: u32,
        mut visit: impl FnMut(u32) -> Option<u32>,
    ) -> Result<u32, *mut u32> {
        let cells = layout::hash_cells(slot.entries);
        let mut position = ((u64::from(hash) * u64::from(cells)) >> 32) as u32;
        loop {
            let place = slot.index_words().wrapping_add(position as usize);
            // SAFETY: `position` is below the number of cells.
            let cell = unsafe { *place };
            if cell == 0 {
                return Err(place);
            }
            if let Some(index) = visit(cell) {
                return Ok(index);
            }
            position = if position == 0 { cells } else { position } - 1;
        }
    }
}

impl Design for Hashed {
    #[inline(always)]
    fn slot_bytes(entries: u32) -> u32 {
        layout::hashed_slot_bytes(entries)
    }

    #[inline(always)]
    fn clear(slot: Slot) {
        #[repr(C, align(16))]
        struct Four([u32; 4]);
        for index in 0..layout::hash_cells(slot.entries) / 4 {
            // SAFETY: the cells are within the slot, and start at a multiple of 16 bytes.
            unsafe {
                slot.index_words()
                    .cast::<Four>()
                    .add(index as usize)
                    .write(Four([0; 4]))
            }
        }
    }

    #[inline(always)]
    fn insert(slot: Slot, index: u32, half_b: f32) {
        let hash = hash(half_b);
        if let Err(empty) = Self::walk(slot, hash, |_| None) {
            // SAFETY: `walk` has just read it.
            unsafe { *empty = hash & !Self::INDEX_BITS | (index + 1) }
        }
    }

    #[inline(always)]
    fn adopt(_: u32, _: Slot) {}

    #[inline(always)]
    fn find(
        number: u32,
        slot_at: impl Fn(u32) -> Slot,
        ideal: &Ideal<f32>,
        wanted: bool,
    ) -> Option<u32> {
        if !wanted {
            return None;
        }
        let (slot, hash) = (slot_at(number), hash(ideal.half_b));
        let check = |cell: u32| {
            let index = (cell & Self::INDEX_BITS) - 1;
            let stands = || slot.entry(index).stands_for(ideal.a, ideal.half_b, ideal.c);
            (cell ^ hash <= Self::INDEX_BITS && stands()).then_some(index)
        };
        Self::walk(slot, hash, check).ok()
    }
}
