//! The two floats that a search runs on, with what a GPU thread needs beyond their arithmetic.

use arithmetic::lanes::Lanes;

use crate::{layout::Width, ptx};

pub trait Real: Lanes<Mask = bool> + PartialOrd {
    const WIDTH: Width;

    /// ⌊√d⌋, give or take one, for a d within the width's limit.
    fn rough_root(d: u64) -> u32;
    fn of(integer: u32) -> Self;
    /// Towards zero.
    fn to_i32(self) -> i32;
    fn to_f32(self) -> f32;
    /// Bits that equal values share, and unequal ones seldom do.
    fn key(self) -> u32;
    /// The value that `lane` has. All lanes of the warp make the call together.
    fn in_lane(self, lane: u32) -> Self;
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
    fn to_i32(self) -> i32 {
        self as i32
    }
    #[inline(always)]
    fn to_f32(self) -> f32 {
        self
    }
    #[inline(always)]
    fn key(self) -> u32 {
        self.to_bits()
    }
    #[inline(always)]
    fn in_lane(self, lane: u32) -> Self {
        Self::from_bits(ptx::from_lane(lane, self.to_bits()))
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
    fn to_i32(self) -> i32 {
        self as i32
    }
    #[inline(always)]
    fn to_f32(self) -> f32 {
        self as f32
    }
    /// The low bits of the exponent, and all the bits that half an integer below 2^26 has.
    #[inline(always)]
    fn key(self) -> u32 {
        (self.to_bits() >> 26) as u32
    }
    #[inline(always)]
    fn in_lane(self, lane: u32) -> Self {
        let half = |shift: u32| u64::from(ptx::from_lane(lane, (self.to_bits() >> shift) as u32));
        Self::from_bits(half(32) << 32 | half(0))
    }
}
