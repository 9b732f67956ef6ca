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
    /// One word that holds all of b/2, for the b of a reduced ideal.
    fn key(self) -> u32;
    /// The b/2 with this key.
    fn from_key(key: u32) -> Self;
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
    #[inline(always)]
    fn from_key(key: u32) -> Self {
        Self::from_bits(key)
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
    /// (b − 1)/2, as b is odd, positive and below 2^25.
    #[inline(always)]
    fn key(self) -> u32 {
        self as u32
    }
    #[inline(always)]
    fn from_key(key: u32) -> Self {
        Self::of(key) + 0.5
    }
}
