//! Single numbers, for any processor.

use core::ops::{Add, Mul, Sub};

use super::{InstructionSet, ROW, SPACING, Tag, TagRow, Vector, lanes_where};
use crate::stage::Stage;
use arithmetic::{
    inlined,
    lanes::{INTEGRAL, Int, Lanes, Numbers, Single},
};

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
fn fused(x: f32, y: f32, z: f32) -> f32 {
    (f64::from(x) * f64::from(y) + f64::from(z)) as f32
}

#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct F32(pub f32);

pub type I32 = Int<F32>;

macro_rules! plain_operators {
    ($($trait:ident $method:ident),*) => {$(
        impl $trait for F32 {
            type Output = Self;
            inlined! { fn $method(self, other: Self) -> Self = Self(self.0.$method(other.0)); }
        }
    )*};
}
plain_operators!(Add add, Sub sub, Mul mul);

// SAFETY: it is its own `Real`.
unsafe impl Numbers for F32 {
    type Real = Self;

    inlined! {
        fn splat(value: f32) -> Self = Self(value);
        fn real(self) -> Self = self;
        fn mul_add(self, factor: Self, addend: Self) -> Self = Self(fused(self.0, factor.0, addend.0));
        fn mul_sub(self, factor: Self, other: Self) -> Self = Self(fused(self.0, factor.0, -other.0));
        fn sub_mul(self, x: Self, y: Self) -> Self = Self(fused(-x.0, y.0, self.0));
        fn abs(self) -> Self = Self(self.0.abs());
        fn max(self, other: Self) -> Self = Self::select(self.less(other), other, self);
        fn less(self, other: Self) -> bool = self.0 < other.0;
        fn differs(self, other: Self) -> bool = self.0 != other.0;
        fn select(mask: bool, yes: Self, no: Self) -> Self = if mask { yes } else { no };
    }
}

impl Lanes for F32 {
    type Mask = bool;

    inlined! {
        fn round(self) -> Self = {
            let rounded = (self.0.abs() + INTEGRAL - INTEGRAL).copysign(self.0);
            Self::select(self.0.abs() < INTEGRAL, Self(rounded), self)
        };
        fn sqrt(self) -> Self = Self(self.0.sqrt());
        fn divide(self, divisor: Self) -> Self = Self(self.0 / divisor.0);
        fn recip(self) -> Self = Self(self.0.recip());
        fn rough_recip(self) -> Self = self.recip();
        fn exponent_and_mantissa(self) -> (Self, Self) = self.split();
    }
}

// SAFETY: the type is a transparent float.
unsafe impl Single for F32 {
    inlined! { fn value(self) -> f32 = self.0; }
}

// SAFETY: the type is a transparent float.
unsafe impl Vector for F32 {
    type Set = Portable;
    inlined! { fn bits(mask: bool) -> u64 = mask.into(); }
}
