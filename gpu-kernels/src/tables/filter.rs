//! Tables behind Bloom filters. Each running lane has a filter in shared memory, in front of the
//! list of keys in its slot, so most look-ups touch no global memory. For the rest the whole warp
//! reads the list in adjacent words, as it does to build the filter.

use crate::layout::Table;

pub struct Filtered;

impl Table for Filtered {
    const INDEX_WORDS: u32 = 0;
    /// The largest filters with which 16 warps fit: in the 100 KB of an sm_89 multiprocessor in blocks of
    /// two, and for the longer tables of a wide kernel in the 164 KB of sm_80 in blocks of four.
    const SHARED_WORDS: [u32; 2] = [44, 80];
    /// With more than four for each word of the filter, its false positives cost more than the longer
    /// stride saves.
    const MOST_ENTRIES: [u32; 2] = [4 * Self::SHARED_WORDS[0], 4 * Self::SHARED_WORDS[1]];
}

#[cfg(target_arch = "nvptx64")]
mod device {
    use arithmetic::ideal::Ideal;

    use super::{Filtered, Table};
    use crate::{
        WARP_SIZE,
        ptx::{self, SharedWord},
        tuned::{Fields, FourWords, Slot, TableIndex, hash},
    };

    #[inline(always)]
    const fn filter_words<F: Fields>() -> u32 {
        Filtered::SHARED_WORDS[F::WIDTH as usize]
    }

    /// The word at `index` in the filter of `lane`.
    ///
    /// # Safety
    /// `index` is below [`filter_words`].
    #[inline(always)]
    unsafe fn filter_word<F: Fields>(lane: u32, index: u32) -> SharedWord {
        let thread = ptx::thread_in_block() / WARP_SIZE * WARP_SIZE + lane % WARP_SIZE;
        // SAFETY: kernels with filters have that many words for each thread.
        unsafe { SharedWord::new(thread * filter_words::<F>() + index) }
    }

    /// The word and the three bits that stand for `key` in the filter of `lane`.
    #[inline(always)]
    fn filter_bits<F: Fields>(lane: u32, key: u32) -> (SharedWord, u32) {
        let hash = hash(key);
        let bit = |shift: u32| 1_u32.rotate_left(hash >> shift);
        // SAFETY: the high half of a product is below either factor.
        let word = unsafe { filter_word::<F>(lane, ptx::high_product(hash, filter_words::<F>())) };
        (word, bit(20) | bit(15) | bit(10))
    }

    /// Calls `visit` on the lane's share of the slot's groups of keys, as one of a team of adjacent lanes.
    /// The `team_size` is a power of 2.
    #[inline(always)]
    fn visit_lane_share<F: Fields>(
        slot: Slot<F>,
        team_size: u32,
        mut visit: impl FnMut(FourWords),
    ) {
        let mut group = ptx::opaque(ptx::lane()) & (team_size - 1);
        while group < slot.entries / 4 {
            ptx::do_not_unroll();
            // SAFETY: the slot has a key for each entry.
            visit(unsafe { *slot.keys().add(group as usize) });
            group += team_size;
        }
    }

    /// With the whole warp: the lanes whose share of the slot's list, in groups of four, has `key`.
    #[inline(always)]
    fn lanes_that_list<F: Fields>(slot: Slot<F>, key: u32) -> u32 {
        let mut listed = false;
        let compare = |FourWords([a, b, c, d])| {
            listed |= (a == key) | (b == key) | (c == key) | (d == key);
        };
        visit_lane_share(slot, WARP_SIZE, compare);
        ptx::ballot(listed)
    }

    /// The index of the slot's entry for `ideal`, if that is in the share of one of these `lanes`.
    #[inline(always)]
    fn compare_exactly<F: Fields>(slot: Slot<F>, mut lanes: u32, ideal: &Ideal<F>) -> Option<u32> {
        let key = F::key(ideal.b);
        while lanes != 0 {
            let mut group = ptx::take_lane(&mut lanes);
            while group < slot.entries / 4 {
                ptx::do_not_unroll();
                // SAFETY: the slot has a key for each entry.
                let FourWords(keys) = unsafe { *slot.keys().add(group as usize) };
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

    impl<F: Fields> TableIndex<F> for Filtered {
        #[inline(always)]
        fn clear(_: Slot<F>) {}

        #[inline(always)]
        fn insert(_: Slot<F>, _: u32, _: u32) {}

        #[inline(always)]
        fn forget_search() {
            const { assert!(filter_words::<F>().is_multiple_of(4)) };
            for group in 0..filter_words::<F>() / 4 {
                // SAFETY: a filter is whole groups of four words.
                unsafe { filter_word::<F>(ptx::lane(), 4 * group).clear_four() };
            }
        }

        /// A short list has work for only a few lanes, so the warp splits into teams that each fill a filter.
        #[inline(always)]
        fn begin_search(number: u32, slot_at: impl Fn(u32) -> Slot<F>, begins: bool) {
            let team_size = (slot_at(number).entries / 4)
                .next_power_of_two()
                .min(WARP_SIZE);
            let mut owners = ptx::ballot(begins);
            while owners != 0 {
                let (mut owner, mut first_of_team) = (WARP_SIZE, 0);
                while owners != 0 && first_of_team < WARP_SIZE {
                    let next = ptx::take_lane(&mut owners);
                    if ptx::lane() ^ first_of_team < team_size {
                        owner = next;
                    }
                    first_of_team += team_size;
                }
                let slot = slot_at(ptx::from_lane(owner % WARP_SIZE, number));
                let set = |key| {
                    let (word, bits) = filter_bits::<F>(owner, key);
                    word.set(bits);
                };
                if owner < WARP_SIZE {
                    visit_lane_share(slot, team_size, |FourWords(keys)| {
                        keys.into_iter().for_each(set)
                    });
                }
            }
            ptx::synchronise_warp();
        }

        #[inline(always)]
        fn find(
            number: u32,
            slot_at: impl Fn(u32) -> Slot<F>,
            ideal: &Ideal<F>,
            wanted: bool,
        ) -> Option<u32> {
            let key = F::key(ideal.b);
            let (word, bits) = filter_bits::<F>(ptx::lane(), key);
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
}
