//! A GPU thread as the one-lane case of the tuned arithmetic. Each loop of that arithmetic is then a
//! real branch, which a thread leaves as soon as its own d allows.

use core::{arch::asm, f32::math};

use super::{Lanes, Numbers, Single};
use crate::inlined;

/// One instruction with one operand.
macro_rules! instruction {
    ($name:literal, $value:expr) => {{
        let result;
        // SAFETY: it touches no memory.
        unsafe {
            asm!(concat!($name, " {}, {};"), out(reg32) result, in(reg32) $value, options(pure, nomem, nostack));
        }
        result
    }};
}

// SAFETY: it is its own `Real`.
unsafe impl Numbers for f32 {
    type Real = Self;

    inlined! {
        fn splat(value: f32) -> Self = value;
        fn real(self) -> Self = self;
        fn mul_add(self, factor: Self, addend: Self) -> Self = math::mul_add(self, factor, addend);
        fn mul_sub(self, factor: Self, other: Self) -> Self = math::mul_add(self, factor, -other);
        fn sub_mul(self, x: Self, y: Self) -> Self = math::mul_add(-x, y, self);
        fn abs(self) -> Self = f32::abs(self);
        fn max(self, other: Self) -> Self = f32::max(self, other);
        fn less(self, other: Self) -> bool = self < other;
        fn differs(self, other: Self) -> bool = self != other;
        fn select(mask: bool, yes: Self, no: Self) -> Self = if mask { yes } else { no };
    }
}

impl Lanes for f32 {
    type Mask = bool;

    inlined! {
        fn round(self) -> Self = math::round_ties_even(self);
        /// The manual allows a relative error of 2^−23.
        fn sqrt(self) -> Self = instruction!("sqrt.approx.ftz.f32", self);
        /// The manual allows one unit in the last place.
        fn rough_recip(self) -> Self = instruction!("rcp.approx.ftz.f32", self);
        fn divide(self, divisor: Self) -> Self = self * divisor.rough_recip();
        /// A step of Newton's, which squares the relative error and then rounds once.
        fn recip(self) -> Self = {
            let rough = self.rough_recip();
            math::mul_add(rough, 1.0.sub_mul(self, rough), rough)
        };
        fn exponent_and_mantissa(self) -> (Self, Self) = Single::split(self);
        /// The manual allows a relative 2^−22, on a result of at most 128.
        fn log2(self) -> Self = instruction!("lg2.approx.ftz.f32", self);
    }
}

// SAFETY: it is an `f32`.
unsafe impl Single for f32 {
    inlined! {
        fn value(self) -> f32 = self;
        /// A cast would add six instructions, for values that never come.
        fn truncated(self) -> i32 = instruction!("cvt.rzi.s32.f32", self);
        fn nearest(self) -> i32 = instruction!("cvt.rni.s32.f32", self);
    }
}
