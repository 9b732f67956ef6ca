//! The global memory that belongs to one d: its table, and its search while that is not in registers.

use core::marker::PhantomData;

use arithmetic::{
    Residue,
    ideal::{Field, Ideal},
};

use super::Real;

/// A header, then the entries, then the words of the [`Table`](super::Table) that finds them.
#[derive(Clone, Copy)]
pub struct Slot<R> {
    start: *mut u8,
    /// The number of entries, a multiple of four and at least 12.
    pub entries: u32,
    real: PhantomData<R>,
}

/// A stored ideal, which also stands for the ideal (c, b) on the conjugate side. It moves 16
/// bytes at a time.
#[derive(Clone, Copy)]
#[repr(C, align(16))]
pub struct Entry<R> {
    pub a: R,
    pub half_b: R,
    pub residue: R,
    pub distance: R,
}

/// A unit, found as the quotient of two generators of one ideal.
#[derive(Clone, Copy)]
pub struct Unit<R> {
    pub residue: Residue,
    /// With the offset of the moving ideal's distance.
    pub distance: R,
}

/// The two halves of the header: the state of a search, and what it rarely needs.
#[derive(Clone, Copy)]
pub enum Part {
    Search = 0,
    Rare = 1,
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
    fn place(self, index: u32) -> *mut Entry<R> {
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

    /// The entry that is `count` short of the last.
    #[inline(always)]
    pub fn before_end(self, field: &Field<R>, count: u32) -> Ideal<R> {
        self.entry(self.entries - 1 - count).ideal(field)
    }

    /// An entry near `distance`, in a table whose last is at `top`.
    #[inline(always)]
    pub fn near(self, field: &Field<R>, distance: R, top: R) -> Ideal<R> {
        let first = self.entry(0).distance;
        let per_distance = R::of(self.entries - 1) * (top - first).rough_recip();
        let guess = (distance - first).mul_round(per_distance);
        let better =
            guess + (distance - self.entry(guess.to_f32() as u32).distance).mul_round(per_distance);
        self.entry(better.to_f32() as u32).ideal(field)
    }
}

impl<R: Real> Entry<R> {
    #[inline(always)]
    fn ideal(self, field: &Field<R>) -> Ideal<R> {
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
    pub fn stands_for(self, a: R, half_b: R, c: R) -> bool {
        (self.half_b == half_b) & ((self.a == a) | (self.a == c))
    }

    /// The unit by which the generator of `ideal`, for which the entry stands, differs from its own.
    #[inline(always)]
    pub fn unit(self, field: &Field<R>, ideal: &Ideal<R>) -> Unit<R> {
        let (residue, distance) = if self.a == ideal.a {
            (self.residue, self.distance)
        } else {
            // The conjugate side is the conjugate of the entry, times (b+√d)/2a.
            let generator =
                R::of(Residue::of_generator((self.half_b + self.half_b).to_i32().into()) as u32);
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

/// The residue that an integer within ±2^20 stands for.
#[inline(always)]
pub fn residue_of(value: impl Real) -> Residue {
    Residue::new((value.to_i32() + (3 << 20)) as u32)
}
