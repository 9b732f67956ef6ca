//! Tables behind Bloom filters. Each running lane has a filter in shared memory, in front of a plain
//! list of keys in its slot, so most look-ups touch no global memory. For the rest the whole warp
//! reads the list in adjacent words, as it does to build the filter.

use arithmetic::ideal::Ideal;

use super::{
    Real, TableIndex,
    index::hash,
    slot::{FourWords, Slot},
};
use crate::{
    WARP_SIZE,
    ptx::{self, SharedWord},
};

pub struct Filtered;

/// The word at `index` in the filter of `lane`.
///
/// # Safety
/// `index` is below the width's `filter_words`.
#[inline(always)]
unsafe fn filter_word<R: Real>(lane: u32, index: u32) -> SharedWord {
    let thread = ptx::thread_in_block() / WARP_SIZE * WARP_SIZE + lane % WARP_SIZE;
    // SAFETY: kernels with filters have that many words for each thread.
    unsafe { SharedWord::new(thread * R::WIDTH.filter_words + index) }
}

/// The word and the three bits that stand for `key` in the filter of `lane`.
#[inline(always)]
fn filter_bits<R: Real>(lane: u32, key: u32) -> (SharedWord, u32) {
    let hash = hash(key);
    let bit = |shift: u32| 1_u32.rotate_left(hash >> shift);
    // SAFETY: the high half of a product is below either factor.
    let word = unsafe { filter_word::<R>(lane, ptx::high_product(hash, R::WIDTH.filter_words)) };
    (word, bit(20) | bit(15) | bit(10))
}

/// Calls `visit` on every 32nd of the `count` items at `list`, from the lane's own on.
///
/// # Safety
/// There are `count` items.
#[inline(always)]
unsafe fn visit_lane_share<T: Copy>(list: *const T, count: u32, mut visit: impl FnMut(T)) {
    let mut index = ptx::opaque(ptx::lane());
    while index < count {
        ptx::do_not_unroll();
        // SAFETY: the caller's contract.
        visit(unsafe { *list.add(index as usize) });
        index += WARP_SIZE;
    }
}

/// With the whole warp: the lanes whose share of the slot's list, in groups of four, has `key`.
#[inline(always)]
fn lanes_that_list<R: Real>(slot: Slot<R>, key: u32) -> u32 {
    let mut listed = false;
    let compare = |FourWords([a, b, c, d])| {
        listed |= (a == key) | (b == key) | (c == key) | (d == key);
    };
    // SAFETY: the slot has a key for each entry, and the entries are a multiple of four.
    unsafe { visit_lane_share(slot.index_words().cast(), slot.entries / 4, compare) };
    ptx::ballot(listed)
}

/// The index of the slot's entry for `ideal`, if that is in the share of one of these `lanes`.
#[inline(always)]
fn compare_exactly<R: Real>(slot: Slot<R>, mut lanes: u32, ideal: &Ideal<R>) -> Option<u32> {
    let key = ideal.half_b.key();
    while lanes != 0 {
        let mut group = ptx::take_lane(&mut lanes);
        while group < slot.entries / 4 {
            ptx::do_not_unroll();
            // SAFETY: the slot has a key for each entry.
            let FourWords(keys) =
                unsafe { *slot.index_words().cast::<FourWords>().add(group as usize) };
            let mut equal =
                (0..4).fold(0, |set, place| set | u32::from(keys[place] == key) << place);
            while equal != 0 {
                let index = 4 * group + ptx::take_lane(&mut equal);
                if slot.entry(index).stands_for(ideal, true) {
                    return Some(index);
                }
            }
            group += WARP_SIZE;
        }
    }
    None
}

impl<R: Real> TableIndex<R> for Filtered {
    #[inline(always)]
    fn slot_bytes(entries: u32) -> u32 {
        R::WIDTH.filtered_slot_bytes(entries)
    }

    #[inline(always)]
    fn clear(_: Slot<R>) {}

    #[inline(always)]
    fn insert(slot: Slot<R>, index: u32, key: u32) {
        // SAFETY: the slot has a key for each entry.
        unsafe { *slot.index_words().add(index as usize) = key }
    }

    #[inline(always)]
    fn begin_search(lane: u32, slot: Slot<R>) {
        const { assert!(R::WIDTH.filter_words % 4 == 0 && R::WIDTH.filter_words <= 4 * WARP_SIZE) };
        let first = 4 * ptx::lane();
        if first < R::WIDTH.filter_words {
            // SAFETY: a filter is whole groups of four words.
            unsafe { filter_word::<R>(lane, first).clear_four() };
        }
        ptx::synchronise_warp();
        let set = |key| {
            let (word, bits) = filter_bits::<R>(lane, key);
            word.set(bits);
        };
        // SAFETY: the slot has a key for each entry.
        unsafe { visit_lane_share(slot.index_words(), slot.entries, set) };
        ptx::synchronise_warp();
    }

    #[inline(always)]
    fn find(
        number: u32,
        slot_at: impl Fn(u32) -> Slot<R>,
        ideal: &Ideal<R>,
        wanted: bool,
    ) -> Option<u32> {
        let key = ideal.half_b.key();
        let (word, bits) = filter_bits::<R>(ptx::lane(), key);
        let mut positives = ptx::ballot(wanted & (bits & !word.read() == 0));
        let mut listing = 0;
        while positives != 0 {
            let lane = ptx::take_lane(&mut positives);
            let slot = slot_at(ptx::from_lane(lane, number));
            let lanes = lanes_that_list(slot, ptx::from_lane(lane, key));
            if lane == ptx::lane() {
                listing = lanes;
            }
        }
        if listing == 0 {
            return None;
        }
        compare_exactly(slot_at(number), listing, ideal)
    }
}
