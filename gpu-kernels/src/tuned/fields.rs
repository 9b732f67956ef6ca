//! The two arithmetics that a search runs in, with what a GPU thread needs beyond their steps.

use arithmetic::{
    ideal::{self, Field, root_and_rest},
    lanes::{INTEGRAL, Int, Integers, Lanes, Numbers, Single},
};

use crate::layout::Width;

pub type Narrow = ideal::Narrow<f32>;
pub type Wide = ideal::Wide<Int<f32>>;

pub trait Fields: Field<Real = f32> {
    const WIDTH: Width;

    /// The field of a d within the width's limit.
    fn of(d: u64) -> Self;
    /// One word for the norm of a reduced ideal and a residue of −1, 0 or 1.
    fn pack(a: Self::Whole, residue: f32) -> Self::Whole;
    /// The norm and the residue in that word.
    fn unpack(word: Self::Whole) -> (Self::Whole, f32);

    /// The bits of b, by which tables are searched.
    #[inline(always)]
    fn key(b: Self::Whole) -> u32 {
        b.raw().to_bits()
    }
}

impl Fields for Narrow {
    const WIDTH: Width = Width::Narrow;

    #[inline(always)]
    fn of(d: u64) -> Self {
        // The root is at most 2^22, and wrong by a relative 2^−25 + 2^−23.
        let (root, rest) = root_and_rest(d, Lanes::sqrt(d as f32) as u32);
        Self::new(root as f32, rest as f32)
    }

    #[inline(always)]
    fn pack(a: f32, residue: f32) -> f32 {
        // The sum is exact, and rounds back to the norm, while the float holds quarters.
        const { assert!(Self::WIDTH.limit().isqrt() < (INTEGRAL / 2.0) as u64) };
        Numbers::mul_add(residue, 0.25, a)
    }

    #[inline(always)]
    fn unpack(word: f32) -> (f32, f32) {
        let a = Lanes::round(word);
        (a, (word - a) * 4.0)
    }
}

impl Fields for Wide {
    const WIDTH: Width = Width::Wide;

    #[inline(always)]
    fn of(d: u64) -> Self {
        // The first root is at most 2^25 and wrong by at most 9, so d less its square fits 32 bits.
        // A step of Newton's then leaves hardly more than its own rounding.
        const { assert!(Self::WIDTH.limit() < ideal::WIDE_LIMIT) };
        let rough = Lanes::sqrt(d as f32);
        let first = rough as u32;
        let excess = (d as u32).wrapping_sub(first.wrapping_mul(first)) as i32;
        let correction = (excess as f32).divide(rough + rough).nearest();
        let (root, rest) = root_and_rest(d, first.wrapping_add_signed(correction));
        Self::new((root as i32).into(), (rest as i32).into())
    }

    #[inline(always)]
    fn pack(a: Int<f32>, residue: f32) -> Int<f32> {
        a.mul_add(4.into(), Int::nearest(residue))
    }

    #[inline(always)]
    fn unpack(word: Int<f32>) -> (Int<f32>, f32) {
        let a = Int::from((word.0 + 1) >> 2);
        (a, word.sub_mul(a, 4.into()).real())
    }
}
