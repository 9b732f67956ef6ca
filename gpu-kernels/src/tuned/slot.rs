//! The global memory that belongs to one d: its table, and its search while that is not in registers.

use core::marker::PhantomData;

use arithmetic::{
    ideal::{Field, Ideal},
    search::{Entry, Reach, Table},
};

use super::Real;

/// A header, then the entries, then the words of the [`TableIndex`](super::TableIndex) that finds them.
#[derive(Clone, Copy)]
pub struct Slot<R> {
    start: *mut u8,
    /// The number of entries, a multiple of four and at least 12.
    pub entries: u32,
    real: PhantomData<R>,
}

/// A slot whose entries are all there.
pub struct Stored<R> {
    pub slot: Slot<R>,
    pub reach: Reach<R>,
}

/// The two halves of the header: the state of a search, and what Lenstra's rarely needs.
#[derive(Clone, Copy)]
pub enum Part {
    Search = 0,
    Anchor = 1,
}

/// Words that move in one instruction.
#[derive(Clone, Copy)]
#[repr(C, align(16))]
pub struct FourWords(pub [u32; 4]);

#[repr(C, align(16))]
struct Aligned<T>(T);

impl<R: Real> Slot<R> {
    /// # Safety
    /// `start` is aligned to 16 bytes, and begins a slot with `entries` entries that no other warp uses.
    #[inline(always)]
    pub unsafe fn new(start: *mut u8, entries: u32) -> Self {
        Self {
            start,
            entries,
            real: PhantomData,
        }
    }

    #[inline(always)]
    pub fn save<T>(self, part: Part, value: T) {
        // SAFETY: the part is within the slot, aligned and large enough.
        unsafe { self.part(part).write(Aligned(value)) }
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
        const { assert!(2 * size_of::<Aligned<T>>() <= R::WIDTH.header_bytes() as usize) };
        self.start
            .wrapping_add(part as usize * R::WIDTH.header_bytes() as usize / 2)
            .cast()
    }

    /// The entry at `index`, or the last one if that is past the end.
    #[inline(always)]
    pub fn entry(self, index: u32) -> Entry<R> {
        // SAFETY: the place is within the slot, and any bits make an entry.
        unsafe { self.place(index).read() }
    }

    #[inline(always)]
    pub fn set_entry(self, index: u32, ideal: &Ideal<R>) {
        // SAFETY: the place is within the slot.
        unsafe { self.place(index).write(Entry::of(ideal)) }
    }

    #[inline(always)]
    fn place(self, index: u32) -> *mut Entry<R> {
        const { assert!(size_of::<Entry<R>>() == R::WIDTH.entry_bytes() as usize) };
        let offset = R::WIDTH.header_bytes() + R::WIDTH.entry_bytes() * index.min(self.entries - 1);
        self.start.wrapping_add(offset as usize).cast()
    }

    /// The start of the table's own words.
    #[inline(always)]
    pub fn index_words(self) -> *mut u32 {
        self.start
            .wrapping_add(
                (R::WIDTH.header_bytes() + R::WIDTH.entry_bytes() * self.entries) as usize,
            )
            .cast()
    }
}

impl<R: Real> Stored<R> {
    #[inline(always)]
    pub fn new(field: &Field<R>, slot: Slot<R>) -> Self {
        let last = slot.entry(slot.entries - 1).ideal(field);
        Self {
            slot,
            reach: Reach::new(field, &last),
        }
    }
}

impl<R: Real> Table<R> for Stored<R> {
    #[inline(always)]
    fn entries(&self) -> u32 {
        self.slot.entries
    }

    #[inline(always)]
    fn reach(&self) -> Reach<R> {
        self.reach
    }

    #[inline(always)]
    fn before_end(&self, count: u32) -> Entry<R> {
        self.slot.entry(self.slot.entries - 1 - count)
    }

    /// A guess from the mean spacing, and one correction.
    #[inline(always)]
    fn near(&self, distance: R) -> Entry<R> {
        let entry = |index: R| self.slot.entry(index.to_u32());
        let first = self.slot.entry(0).distance;
        let per_distance = R::of(self.slot.entries - 1) * (self.reach.top - first).rough_recip();
        let guess = (distance - first).mul_round(per_distance);
        entry(guess + (distance - entry(guess).distance).mul_round(per_distance))
    }
}
