//! A hash table with linear probing in each slot, which its lane fills and searches alone. It needs
//! no shared memory, so more warps are resident, but each look-up is a scattered read of global
//! memory.

use crate::layout::Table;

pub struct Hashed;

impl Table for Hashed {
    /// The cells of the hash table, which is thus at most a quarter full.
    const INDEX_WORDS: u32 = 4;
    const SHARED_WORDS: [u32; 2] = [0; 2];
    /// It bounds a thread's tables at 37 KB, and so a large card's at a few GB.
    const MOST_ENTRIES: [u32; 2] = [496; 2];
}

#[cfg(target_arch = "nvptx64")]
mod device {
    use arithmetic::ideal::Ideal;

    use super::{Hashed, Table};
    use crate::{
        ptx,
        tuned::{Fields, FourWords, Slot, TableIndex, hash},
    };

    /// A cell holds its entry's index plus one in these bits, and those of the hash in the rest.
    const INDEX_BITS: u32 = (Hashed::MOST_ENTRIES[1] + 1).next_power_of_two() - 1;

    /// Calls `visit` on each full cell from the first choice of `hash` on, until it gives a value or an
    /// empty cell is met. There are more cells than entries, so one always is.
    #[inline(always)]
    fn scan<F: Fields>(
        slot: Slot<F>,
        hash: u32,
        mut visit: impl FnMut(u32) -> Option<u32>,
    ) -> Result<u32, *mut u32> {
        let cells = Hashed::INDEX_WORDS * slot.entries;
        let mut position = ptx::high_product(hash, cells);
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

    impl<F: Fields> TableIndex<F> for Hashed {
        #[inline(always)]
        fn clear(slot: Slot<F>) {
            let groups = slot.index_words().cast::<FourWords>();
            for index in 0..Hashed::INDEX_WORDS * slot.entries / 4 {
                // SAFETY: the cells are within the slot, and start at a multiple of 16 bytes.
                unsafe { groups.add(index as usize).write(FourWords([0; 4])) }
            }
        }

        #[inline(always)]
        fn insert(slot: Slot<F>, index: u32, key: u32) {
            let hash = hash(key);
            if let Err(empty) = scan(slot, hash, |_| None) {
                // SAFETY: `scan` has just read it.
                unsafe { *empty = hash & !INDEX_BITS | (index + 1) }
            }
        }

        #[inline(always)]
        fn forget_search() {}

        #[inline(always)]
        fn begin_search(_: u32, _: impl Fn(u32) -> Slot<F>, _: bool) {}

        #[inline(always)]
        fn find(
            number: u32,
            slot_at: impl Fn(u32) -> Slot<F>,
            ideal: &Ideal<F>,
            wanted: bool,
        ) -> Option<u32> {
            if !wanted {
                return None;
            }
            let (slot, hash) = (slot_at(number), hash(F::key(ideal.b)));
            let check = |cell: u32| {
                let index = (cell & INDEX_BITS) - 1;
                let stands = || slot.entry(index).stands_for(ideal, true);
                (cell ^ hash <= INDEX_BITS && stands()).then_some(index)
            };
            scan(slot, hash, check).ok()
        }
    }
}
