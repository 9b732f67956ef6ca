//! Single floats, for any processor.

use core::ops::{Add, Mul, Sub};

use super::{
    InstructionSet, ROUNDER_F32, ROUNDER_F64, ROW, SPACING, Tag, TagRow, Vector, lanes_where,
};
use crate::stage::Stage;
use arithmetic::lanes::Lanes;

pub struct Portable;

impl InstructionSet for Portable {
    #[inline(always)]
    fn compiled<S: Stage, R>(_: S, work: impl FnOnce() -> R) -> R {
        S::baseline(work)
    }

    #[inline(always)]
    fn matches<const HALF_ROWS: usize>(rows: &[TagRow], keys: [Tag; SPACING]) -> u64 {
        let mut flags = [0; 64];
        for (flags, row) in flags.chunks_mut(ROW).zip(&rows[..HALF_ROWS.div_ceil(2)]) {
            for (flag, tag) in flags.iter_mut().zip(row.0) {
                *flag = keys
                    .iter()
                    .fold(false, |found, &key| found | (tag == key))
                    .into();
            }
        }
        lanes_where(&flags)
    }
}

/// Without the instruction, `f32::mul_add` is a slow library call. A product of two `f32` is exact
/// in `f64`, so this is exact wherever the result fits, and otherwise adds only 2^−53 to its error.
#[inline(always)]
fn fused_f32(x: f32, y: f32, z: f32) -> f32 {
    (f64::from(x) * f64::from(y) + f64::from(z)) as f32
}

macro_rules! single {
    ($name:ident($float:ident), $rounder:ident, $fused:path) => {
        #[derive(Clone, Copy)]
        #[repr(transparent)]
        pub struct $name(pub $float);

        single!($name: Add add, Sub sub, Mul mul);

        impl Lanes for $name {
            type Mask = bool;
            const ROUNDER: f32 = $rounder;

            single! {
                fn splat(value: f32) -> Self = Self(value.into());
                fn mul_add(self, factor: Self, addend: Self) -> Self = Self($fused(self.0, factor.0, addend.0));
                fn mul_sub(self, factor: Self, other: Self) -> Self = Self($fused(self.0, factor.0, -other.0));
                fn sub_mul(self, x: Self, y: Self) -> Self = Self($fused(-x.0, y.0, self.0));
                fn abs(self) -> Self = Self(self.0.abs());
                fn max(self, other: Self) -> Self = Self::select(self.less(other), other, self);
                fn round(self) -> Self = {
                    // From here on every float is an integer; below, adding it rounds to one.
                    let integral = 1.0 / $float::EPSILON;
                    let rounded = (self.0.abs() + integral - integral).copysign(self.0);
                    Self::select(self.0.abs() < integral, Self(rounded), self)
                };
                fn sqrt(self) -> Self = Self(self.0.sqrt());
                fn recip(self) -> Self = Self(self.0.recip());
                fn rough_recip(self) -> Self = self.recip();
                fn exponent_and_mantissa(self) -> (Self, Self) = {
                    const SHIFT: u32 = $float::MANTISSA_DIGITS - 1;
                    let exponent = (self.0.to_bits() >> SHIFT) as i32 - ($float::MAX_EXP - 1);
                    let mantissa = self.0.to_bits() % (1 << SHIFT) | $float::to_bits(1.0);
                    (Self(exponent as $float), Self($float::from_bits(mantissa)))
                };
                fn less(self, other: Self) -> bool = self.0 < other.0;
                fn differs(self, other: Self) -> bool = self.0 != other.0;
                fn select(mask: bool, yes: Self, no: Self) -> Self = if mask { yes } else { no };
            }
        }

        // SAFETY: the type is a transparent float.
        unsafe impl Vector for $name {
            type Float = $float;
            type Set = Portable;
            single! { fn bits(mask: bool) -> u64 = mask.into(); }
        }
    };
    ($name:ident: $($trait:ident $method:ident),*) => {$(
        impl $trait for $name {
            type Output = Self;
            single! { fn $method(self, other: Self) -> Self = Self(self.0.$method(other.0)); }
        }
    )*};
    ($(fn $method:ident($($parameters:tt)*) -> $result:ty = $body:expr;)*) => {$(
        #[inline(always)]
        fn $method($($parameters)*) -> $result {
            $body
        }
    )*};
}

single!(F32(f32), ROUNDER_F32, fused_f32);
single!(F64(f64), ROUNDER_F64, f64::mul_add);
