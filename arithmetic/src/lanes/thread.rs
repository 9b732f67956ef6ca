//! A GPU thread as the one-lane case of the tuned arithmetic. Each loop of that arithmetic is then a
//! real branch, which a thread leaves as soon as its own d allows.

use core::{arch::asm, f32::math};

use crate::{Residue, lanes::Lanes};

/// One instruction of the special-function unit.
macro_rules! approximate {
    ($name:literal, $value:expr) => {{
        let result: f32;
        // SAFETY: it touches no memory.
        unsafe {
            asm!(concat!($name, ".approx.ftz.f32 {}, {};"), out(reg32) result, in(reg32) $value, options(pure, nomem, nostack));
        }
        result
    }};
}

impl Lanes for f32 {
    type Mask = bool;
    const ROUNDER: f32 = 12_582_912.0;

    #[inline(always)]
    fn splat(value: f32) -> Self {
        value
    }
    #[inline(always)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        math::mul_add(self, factor, addend)
    }
    #[inline(always)]
    fn mul_sub(self, factor: Self, subtrahend: Self) -> Self {
        math::mul_add(self, factor, -subtrahend)
    }
    #[inline(always)]
    fn sub_mul(self, x: Self, y: Self) -> Self {
        math::mul_add(-x, y, self)
    }
    #[inline(always)]
    fn abs(self) -> Self {
        f32::abs(self)
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        f32::max(self, other)
    }
    #[inline(always)]
    fn round(self) -> Self {
        math::round_ties_even(self)
    }
    /// The manual allows a relative error of 2^−23.
    #[inline(always)]
    fn sqrt(self) -> Self {
        approximate!("sqrt", self)
    }
    /// The hardware's one unit in the last place, if counted from the rounded result, is more than
    /// the proofs allow. One Newton step brings it to half a unit.
    #[inline(always)]
    fn recip(self) -> Self {
        let rough = self.rough_recip();
        math::mul_add(rough, 1.0.sub_mul(self, rough), rough)
    }
    #[inline(always)]
    fn rough_recip(self) -> Self {
        approximate!("rcp", self)
    }
    #[inline(always)]
    fn exponent_and_mantissa(self) -> (Self, Self) {
        let bits = self.to_bits();
        (
            (bits >> 23) as f32 - 127.0,
            f32::from_bits(bits & 0x007F_FFFF | 1.0_f32.to_bits()),
        )
    }
    #[inline(always)]
    fn less(self, other: Self) -> bool {
        self < other
    }
    #[inline(always)]
    fn differs(self, other: Self) -> bool {
        self != other
    }
    #[inline(always)]
    fn select(mask: bool, yes: Self, no: Self) -> Self {
        if mask { yes } else { no }
    }
    /// The manual allows a relative 2^−22, on a result of at most 128.
    #[inline(always)]
    fn log2(self) -> Self {
        approximate!("lg2", self)
    }
}

/// The residue that an integer within ±2^20 stands for.
#[inline(always)]
pub fn residue_of(value: f32) -> Residue {
    Residue::new((value as i32 + (3 << 20)) as u32)
}
