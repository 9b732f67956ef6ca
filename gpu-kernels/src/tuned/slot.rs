//! The global memory that belongs to one d: its table, and its search while that is not in registers.

use crate::layout::{ENTRY_BYTES, HEADER_BYTES};
use arithmetic::lanes::thread::residue_of;

use arithmetic::{
    Residue,
    ideal::{Field, Ideal},
    lanes::Lanes,
};

/// A header, then the entries, then what the table design keeps to find them.
#[derive(Clone, Copy)]
pub struct Slot {
    start: *mut u8,
    /// The number of entries, at least 12.
    pub entries: u32,
}

/// A stored ideal, which also stands for the ideal (c, b) on the conjugate side. It moves in one
/// instruction.
#[derive(Clone, Copy)]
#[repr(C, align(16))]
pub struct Entry {
    pub a: f32,
    pub half_b: f32,
    pub residue: f32,
    pub distance: f32,
}

/// A unit, found as the quotient of two generators of one ideal.
#[derive(Clone, Copy)]
pub struct Unit {
    pub residue: Residue,
    /// With the offset of the moving ideal's distance.
    pub distance: f32,
}

/// The two halves of the header.
#[derive(Clone, Copy)]
pub enum Part {
    Search = 0,
    Notes = 1,
}

#[repr(C, align(16))]
struct Aligned<T>(T);

impl Slot {
    /// # Safety
    /// `start` is aligned to 16 bytes, and begins a slot with `entries` entries that no other warp uses.
    #[inline(always)]
    pub unsafe fn new(start: *mut u8, entries: u32) -> Self {
        Self { start, entries }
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
        const { assert!(2 * size_of::<Aligned<T>>() <= HEADER_BYTES as usize) };
        self.start
            .wrapping_add(part as usize * HEADER_BYTES as usize / 2)
            .cast()
    }

    /// The entry at `index`, or the last one if that is past the end.
    #[inline(always)]
    pub fn entry(self, index: u32) -> Entry {
        // SAFETY: the place is within the slot, and any bits make an entry.
        unsafe { self.place(index).read() }
    }

    #[inline(always)]
    pub fn set_entry(self, index: u32, ideal: &Ideal<f32>) {
        let Ideal {
            a,
            half_b,
            residue,
            distance,
            ..
        } = *ideal;
        // SAFETY: the place is within the slot.
        unsafe {
            self.place(index).write(Entry {
                a,
                half_b,
                residue,
                distance,
            })
        }
    }

    #[inline(always)]
    fn place(self, index: u32) -> *mut Entry {
        let offset = HEADER_BYTES + ENTRY_BYTES * index.min(self.entries - 1);
        self.start.wrapping_add(offset as usize).cast()
    }

    /// The start of the table design's own words.
    #[inline(always)]
    pub fn index_words(self) -> *mut u32 {
        self.start
            .wrapping_add((HEADER_BYTES + ENTRY_BYTES * self.entries) as usize)
            .cast()
    }

    /// The entry that is `count` short of the last.
    #[inline(always)]
    pub fn before_end(self, field: &Field<f32>, count: u32) -> Ideal<f32> {
        self.entry(self.entries - 1 - count).ideal(field)
    }

    /// An entry near `distance`, in a table whose last is at `top`.
    #[inline(always)]
    pub fn near(self, field: &Field<f32>, distance: f32, top: f32) -> Ideal<f32> {
        let first = self.entry(0).distance;
        let per_distance = (self.entries - 1) as f32 * (top - first).rough_recip();
        let guess = (distance - first).mul_round(per_distance);
        let better = guess + (distance - self.entry(guess as u32).distance).mul_round(per_distance);
        self.entry(better as u32).ideal(field)
    }
}

impl Entry {
    #[inline(always)]
    fn ideal(self, field: &Field<f32>) -> Ideal<f32> {
        let Self {
            a,
            half_b,
            residue,
            distance,
        } = self;
        Ideal {
            a,
            half_b,
            c: field.cofactor(half_b, a.recip()),
            residue,
            distance,
        }
    }

    /// Whether the entry stands for this reduced ideal, on either side.
    #[inline(always)]
    pub fn stands_for(self, a: f32, half_b: f32, c: f32) -> bool {
        (self.half_b == half_b) & ((self.a == a) | (self.a == c))
    }

    /// The unit by which the generator of `ideal`, for which the entry stands, differs from its own.
    #[inline(always)]
    pub fn unit(self, field: &Field<f32>, ideal: &Ideal<f32>) -> Unit {
        let (residue, distance) = if self.a == ideal.a {
            (self.residue, self.distance)
        } else {
            // The conjugate side is the conjugate of the entry, times (b+√d)/2a.
            let generator = Residue::of_generator((2.0 * self.half_b) as i32 as i64) as u32 as f32;
            (
                generator - self.residue,
                (self.half_b + field.half_root()).log2() - self.distance,
            )
        };
        Unit {
            residue: residue_of(ideal.residue - residue),
            distance: ideal.distance - distance,
        }
    }
}
