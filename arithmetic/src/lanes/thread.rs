//! A GPU thread as the one-lane case of the tuned arithmetic. Each loop of that arithmetic is then a
//! real branch, which a thread leaves as soon as its own d allows.

use core::arch::asm;

use crate::lanes::Lanes;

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

/// The methods that are exact or correctly rounded, and so the same in both widths.
macro_rules! exact_methods {
    ($float:ident, $bits:ident) => {
        type Mask = bool;

        #[inline(always)]
        fn splat(value: f32) -> Self {
            value.into()
        }
        #[inline(always)]
        fn mul_add(self, factor: Self, addend: Self) -> Self {
            core::$float::math::mul_add(self, factor, addend)
        }
        #[inline(always)]
        fn mul_sub(self, factor: Self, subtrahend: Self) -> Self {
            core::$float::math::mul_add(self, factor, -subtrahend)
        }
        #[inline(always)]
        fn sub_mul(self, x: Self, y: Self) -> Self {
            core::$float::math::mul_add(-x, y, self)
        }
        #[inline(always)]
        fn abs(self) -> Self {
            $float::abs(self)
        }
        #[inline(always)]
        fn max(self, other: Self) -> Self {
            $float::max(self, other)
        }
        #[inline(always)]
        fn round(self) -> Self {
            core::$float::math::round_ties_even(self)
        }
        #[inline(always)]
        fn exponent_and_mantissa(self) -> (Self, Self) {
            const FRACTION_BITS: u32 = $float::MANTISSA_DIGITS - 1;
            let (bits, one) = (self.to_bits(), Self::splat(1.0).to_bits());
            let exponent = (bits >> FRACTION_BITS) as i32 - (one >> FRACTION_BITS) as i32;
            let fraction = bits & !($bits::MAX << FRACTION_BITS);
            (exponent as Self, Self::from_bits(fraction | one))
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
    };
}

/// A step of Newton's from an `estimate` of 1/`value`. It squares the relative error, and then
/// rounds once.
#[inline(always)]
fn refine_recip<L: Lanes>(value: L, estimate: L) -> L {
    estimate.mul_add(L::splat(1.0).sub_mul(value, estimate), estimate)
}

impl Lanes for f32 {
    const ROUNDER: f32 = 12_582_912.0;
    exact_methods!(f32, u32);

    /// The manual allows a relative error of 2^−23.
    #[inline(always)]
    fn sqrt(self) -> Self {
        approximate!("sqrt", self)
    }
    /// The hardware's one unit in the last place is more than the proofs allow.
    #[inline(always)]
    fn recip(self) -> Self {
        refine_recip(self, self.rough_recip())
    }
    #[inline(always)]
    fn rough_recip(self) -> Self {
        approximate!("rcp", self)
    }
    /// The manual allows a relative 2^−22, on a result of at most 128.
    #[inline(always)]
    fn log2(self) -> Self {
        approximate!("lg2", self)
    }
}

/// The manual states no error for the approximations in `f64`, so these go through `f32`. That adds
/// a relative 2^−24, and needs operands within 2^±126, as they are for d up to 2^50.
impl Lanes for f64 {
    const ROUNDER: f32 = 6_755_399_441_055_744.0;
    exact_methods!(f64, u64);

    #[inline(always)]
    fn sqrt(self) -> Self {
        Lanes::sqrt(self as f32).into()
    }
    /// The relative error falls from 2^−22 to 2^−44, and then to that of the last rounding.
    #[inline(always)]
    fn recip(self) -> Self {
        refine_recip(self, refine_recip(self, self.rough_recip()))
    }
    #[inline(always)]
    fn rough_recip(self) -> Self {
        (self as f32).rough_recip().into()
    }
    #[inline(always)]
    fn log2(self) -> Self {
        Lanes::log2(self as f32).into()
    }
}
