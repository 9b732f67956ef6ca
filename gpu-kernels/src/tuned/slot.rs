//! The global memory that belongs to one d: its table, and its search while that is not in registers.

use core::marker::PhantomData;

use arithmetic::{
    ideal::{Field, Ideal, least_residue},
    search::{Entry, Reach, Table},
};

use super::Real;

/// A header, the key of each entry, the [`Rest`] of each, and then any words of the
/// [`TableIndex`](super::TableIndex) that finds them.
///
/// The slots of all threads outgrow a GPU's cache, so nearly every byte here is written out to memory.
#[derive(Clone, Copy)]
pub struct Slot<R> {
    start: *mut u8,
    /// The number of entries, a multiple of eight and at least 16.
    pub entries: u32,
    real: PhantomData<R>,
}

/// A slot whose entries are all there.
pub struct Stored<R> {
    pub slot: Slot<R>,
    pub reach: Reach<R>,
}

/// What an entry has beside its key, which is its b.
#[derive(Clone, Copy)]
#[repr(C, align(8))]
pub struct Rest<R> {
    /// The norm a, plus a quarter of the residue −1, 0 or 1.
    norm_and_residue: R,
    distance: R,
}

impl<R: Real> Rest<R> {
    /// For a reduced ideal.
    #[inline(always)]
    pub fn of(ideal: &Ideal<R>) -> Self {
        // The norm is below √limit. The sum is exact, and rounds back to the norm, if that is below the
        // size up to which the float holds quarters.
        const { assert!(R::WIDTH.limit.isqrt() < (R::INTEGRAL / 2.0) as u64) };
        Self {
            norm_and_residue: least_residue(ideal.residue).mul_add(R::splat(0.25), ideal.a),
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
        const { assert!(2 * size_of::<Aligned<T>>() <= R::WIDTH.header_bytes() as usize) };
        self.start
            .wrapping_add(part as usize * R::WIDTH.header_bytes() as usize / 2)
            .cast()
    }

    /// The entry at `index`, or the last one if that is past the end.
    #[inline(always)]
    pub fn entry(self, index: u32) -> Entry<R> {
        let index = index.min(self.entries - 1) as usize;
        // SAFETY: both places are within the slot, and any bits are a value of each.
        let (key, rest) = unsafe {
            (
                *self.keys().cast::<u32>().add(index),
                *self.rests().add(index),
            )
        };
        let a = rest.norm_and_residue.round();
        Entry {
            a,
            half_b: R::from_key(key),
            residue: (rest.norm_and_residue - a) * R::splat(4.0),
            distance: rest.distance,
        }
    }

    /// Writes the four entries from `4 * group` on, in a few wide stores.
    ///
    /// # Safety
    /// The slot has those entries.
    #[inline(always)]
    pub unsafe fn set_group(self, group: u32, keys: FourWords, rests: [Rest<R>; 4]) {
        // SAFETY: the caller's contract. Both lists start at multiples of 16 bytes.
        unsafe {
            self.keys().add(group as usize).write(keys);
            let groups = self.rests().cast::<Aligned<[Rest<R>; 4]>>();
            groups.add(group as usize).write(Aligned(rests));
        }
    }

    /// The keys of the entries, in groups of four.
    #[inline(always)]
    pub fn keys(self) -> *mut FourWords {
        self.after_entries_of(0).cast()
    }

    #[inline(always)]
    fn rests(self) -> *mut Rest<R> {
        const { assert!(size_of::<u32>() + size_of::<Rest<R>>() == R::WIDTH.entry_bytes() as usize) };
        self.after_entries_of(size_of::<u32>() as u32).cast()
    }

    /// The start of the index's own words.
    #[inline(always)]
    pub fn index_words(self) -> *mut u32 {
        self.after_entries_of(R::WIDTH.entry_bytes()).cast()
    }

    /// The place after the header and so many `bytes` for each entry.
    #[inline(always)]
    fn after_entries_of(self, bytes: u32) -> *mut u8 {
        let offset = R::WIDTH.header_bytes() + bytes * self.entries;
        self.start.wrapping_add(offset as usize)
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
