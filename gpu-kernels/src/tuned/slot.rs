//! The global memory that belongs to one d: its table, and its search while that is not in registers.

use core::marker::PhantomData;

use arithmetic::{
    ideal::{Ideal, least_residue},
    lanes::Lanes,
    search::{Entry, Reach, Table},
};

use super::Fields;
use crate::layout::{ENTRY_BYTES, HEADER_BYTES};

/// A header, the key of each entry, the [`Rest`] of each, and then any words of the
/// [`TableIndex`](super::TableIndex) that finds them.
///
/// The slots of all threads outgrow a GPU's cache, so nearly every byte here is written out to memory.
#[derive(Clone, Copy)]
pub struct Slot<F> {
    start: *mut u8,
    /// The number of entries, a multiple of eight and at least 16.
    pub entries: u32,
    field: PhantomData<F>,
}

/// A slot whose entries are all there.
pub struct Stored<F> {
    pub slot: Slot<F>,
    pub reach: Reach<f32>,
}

/// What an entry has beside its key, which is its b.
#[derive(Clone, Copy)]
#[repr(C, align(8))]
pub struct Rest<F: Fields> {
    /// From [`Fields::pack`].
    norm_and_residue: F::Whole,
    distance: f32,
}

impl<F: Fields> Rest<F> {
    /// For a reduced ideal.
    #[inline(always)]
    pub fn of(ideal: &Ideal<F>) -> Self {
        Self {
            norm_and_residue: F::pack(ideal.a, least_residue(ideal.residue)),
            distance: ideal.distance,
        }
    }
}

/// The two halves of the header: the state of a search, and what Lenstra's rarely needs. Once a search
/// has ended, the second may hold the next round of its d.
#[derive(Clone, Copy)]
pub enum Part {
    Search = 0,
    Aside = 1,
}

/// Words that move in one instruction.
#[derive(Clone, Copy)]
#[repr(C, align(16))]
pub struct FourWords(pub [u32; 4]);

#[repr(C, align(16))]
struct Aligned<T>(T);

impl<F: Fields> Slot<F> {
    /// # Safety
    /// `start` is aligned to 16 bytes, and begins a slot with `entries` entries that no other warp uses.
    #[inline(always)]
    pub unsafe fn new(start: *mut u8, entries: u32) -> Self {
        Self {
            start,
            entries,
            field: PhantomData,
        }
    }

    /// `T` is made of whole words.
    #[inline(always)]
    pub fn save<T>(self, part: Part, value: T) {
        /// A GPU writes this many bytes to memory at a time, and must first read those that it lacks.
        const SECTOR: usize = 32;
        let place = self.part(part);
        // SAFETY: the part is within the slot, aligned, large enough and made of whole sectors.
        unsafe {
            place.write(Aligned(value));
            for word in size_of::<T>() / 4..size_of::<T>().next_multiple_of(SECTOR) / 4 {
                place.cast::<u32>().add(word).write(0);
            }
        }
    }

    /// # Safety
    /// A `T` was the last thing saved in that part.
    #[inline(always)]
    pub unsafe fn load<T>(self, part: Part) -> T {
        // SAFETY: as for `save`, and the caller's contract.
        unsafe { self.part::<T>(part).read().0 }
    }

    #[inline(always)]
    fn part<T>(self, part: Part) -> *mut Aligned<T> {
        const { assert!(2 * size_of::<Aligned<T>>() <= HEADER_BYTES as usize) };
        self.start
            .wrapping_add(part as usize * HEADER_BYTES as usize / 2)
            .cast()
    }

    /// The entry at `index`, or the last one if that is past the end.
    #[inline(always)]
    pub fn entry(self, index: u32) -> Entry<F> {
        let index = index.min(self.entries - 1) as usize;
        // SAFETY: both places are within the slot, and any bits are a value of each.
        let (b, rest) = unsafe {
            (
                *self.keys().cast::<F::Whole>().add(index),
                *self.rests().add(index),
            )
        };
        let (a, residue) = F::unpack(rest.norm_and_residue);
        Entry {
            a,
            b,
            residue,
            distance: rest.distance,
        }
    }

    /// Writes the four entries from `4 * group` on, in a few wide stores.
    ///
    /// # Safety
    /// The slot has those entries.
    #[inline(always)]
    pub unsafe fn set_group(self, group: u32, keys: FourWords, rests: [Rest<F>; 4]) {
        // SAFETY: the caller's contract. Both lists start at multiples of 16 bytes.
        unsafe {
            self.keys().add(group as usize).write(keys);
            let groups = self.rests().cast::<Aligned<[Rest<F>; 4]>>();
            groups.add(group as usize).write(Aligned(rests));
        }
    }

    /// The keys of the entries, in groups of four.
    #[inline(always)]
    pub fn keys(self) -> *mut FourWords {
        self.after_entries_of(0).cast()
    }

    #[inline(always)]
    fn rests(self) -> *mut Rest<F> {
        const { assert!(size_of::<u32>() + size_of::<Rest<F>>() == ENTRY_BYTES as usize) };
        self.after_entries_of(size_of::<u32>() as u32).cast()
    }

    /// The start of the index's own words.
    #[inline(always)]
    pub fn index_words(self) -> *mut u32 {
        self.after_entries_of(ENTRY_BYTES).cast()
    }

    /// The place after the header and so many `bytes` for each entry.
    #[inline(always)]
    fn after_entries_of(self, bytes: u32) -> *mut u8 {
        let offset = HEADER_BYTES + bytes * self.entries;
        self.start.wrapping_add(offset as usize)
    }
}

impl<F: Fields> Stored<F> {
    #[inline(always)]
    pub fn new(field: &F, slot: Slot<F>) -> Self {
        let last = slot.entry(slot.entries - 1).ideal(field);
        Self {
            slot,
            reach: Reach::new(field, &last),
        }
    }
}

impl<F: Fields> Table<F> for Stored<F> {
    #[inline(always)]
    fn entries(&self) -> u32 {
        self.slot.entries
    }

    #[inline(always)]
    fn reach(&self) -> Reach<f32> {
        self.reach
    }

    #[inline(always)]
    fn before_end(&self, count: u32) -> Entry<F> {
        self.slot.entry(self.slot.entries - 1 - count)
    }

    /// A guess from the mean spacing, and one correction.
    #[inline(always)]
    fn near(&self, distance: f32) -> Entry<F> {
        let entry = |index: f32| self.slot.entry(index as u32);
        let first = self.slot.entry(0).distance;
        let per_distance = (self.slot.entries - 1) as f32 * (self.reach.top - first).rough_recip();
        let guess = (distance - first).mul_round(per_distance);
        entry(guess + (distance - entry(guess).distance).mul_round(per_distance))
    }
}
