//! The two floats that a search runs on, with what a GPU thread needs beyond their arithmetic.

use arithmetic::lanes::Lanes;

use crate::layout::Width;

pub trait Real: Lanes<Mask = bool> {
    const WIDTH: Width;

    /// ⌊√d⌋, give or take one, for a d within the width's limit.
    fn rough_root(d: u64) -> u32;
    fn of(integer: u32) -> Self;
    /// Rounded towards zero, and held to the range of a `u32`.
    fn to_u32(self) -> u32;
    /// Bits that equal values share, and unequal ones seldom do.
    fn key(self) -> u32;
}

impl Real for f32 {
    const WIDTH: Width = Width::NARROW;

    /// The root is at most 2^22, and wrong by a relative 2^−25 + 2^−23.
    #[inline(always)]
    fn rough_root(d: u64) -> u32 {
        const { assert!(Self::WIDTH.limit <= 1 << 44) };
        Lanes::sqrt(d as f32) as u32
    }
    #[inline(always)]
    fn of(integer: u32) -> Self {
        integer as f32
    }
    #[inline(always)]
    fn to_u32(self) -> u32 {
        self as u32
    }
    #[inline(always)]
    fn key(self) -> u32 {
        self.to_bits()
    }
}

impl Real for f64 {
    const WIDTH: Width = Width::WIDE;

    /// The first root is below 2^25 and wrong by at most 8. A step of Newton's leaves under 2^−7.
    #[inline(always)]
    fn rough_root(d: u64) -> u32 {
        const { assert!(Self::WIDTH.limit <= 1 << 50) };
        let root = Lanes::sqrt(d as f64);
        let excess = root.mul_sub(root, d as f64);
        root.sub_mul(excess, 0.5 * root.rough_recip()) as u32
    }
    #[inline(always)]
    fn of(integer: u32) -> Self {
        integer.into()
    }
    #[inline(always)]
    fn to_u32(self) -> u32 {
        self as u32
    }
    /// The low bits of the exponent, and all the bits that half an integer below 2^26 has.
    #[inline(always)]
    fn key(self) -> u32 {
        (self.to_bits() >> 26) as u32
    }
}
