//! One lane of integers, to go with any one lane of floats.

use core::{
    marker::PhantomData,
    ops::{Add, Mul, Sub},
};

use super::{Integers, Lanes, Numbers};
use crate::inlined;

/// One lane of floats.
///
/// # Safety
///
/// The type is a transparent `f32`.
pub unsafe trait Single: Lanes<Mask = bool> {
    /// The float in it.
    fn value(self) -> f32;

    /// As [`Integers::nearest`].
    #[inline(always)]
    fn nearest(self) -> i32 {
        self.round().truncated()
    }

    /// As [`Integers::truncated`].
    #[inline(always)]
    fn truncated(self) -> i32 {
        self.value() as i32
    }

    /// As [`Lanes::exponent_and_mantissa`].
    #[inline(always)]
    fn split(self) -> (Self, Self) {
        let bits = self.value().to_bits();
        let exponent = (bits >> 23) as i32 - 127;
        let mantissa = f32::from_bits(bits % (1 << 23) + 1_f32.to_bits());
        (Self::splat(exponent as f32), Self::splat(mantissa))
    }
}

/// The integer that goes with the float `L`.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Int<L>(pub i32, PhantomData<L>);

impl<L> From<i32> for Int<L> {
    inlined! { fn from(value: i32) -> Self = Self(value, PhantomData); }
}

macro_rules! wrapping {
    ($($trait:ident $method:ident $wrapping:ident),*) => {$(
        impl<L> $trait for Int<L> {
            type Output = Self;
            inlined! { fn $method(self, other: Self) -> Self = self.0.$wrapping(other.0).into(); }
        }
    )*};
}
wrapping!(Add add wrapping_add, Sub sub wrapping_sub, Mul mul wrapping_mul);

// SAFETY: the type is a transparent `i32`, and `L` a transparent `f32`.
unsafe impl<L: Single> Numbers for Int<L> {
    type Real = L;

    inlined! {
        fn splat(value: f32) -> Self = (value as i32).into();
        fn real(self) -> L = L::splat(self.0 as f32);
        fn mul_add(self, factor: Self, addend: Self) -> Self = self * factor + addend;
        fn mul_sub(self, factor: Self, other: Self) -> Self = self * factor - other;
        fn sub_mul(self, x: Self, y: Self) -> Self = self - x * y;
        fn abs(self) -> Self = self.0.wrapping_abs().into();
        fn max(self, other: Self) -> Self = Ord::max(self.0, other.0).into();
        fn less(self, other: Self) -> bool = self.0 < other.0;
        fn differs(self, other: Self) -> bool = self.0 != other.0;
        fn select(mask: bool, yes: Self, no: Self) -> Self = if mask { yes } else { no };
    }
}

impl<L: Single> Integers for Int<L> {
    inlined! {
        fn nearest(value: L) -> Self = value.nearest().into();
        fn truncated(value: L) -> Self = value.truncated().into();
        fn half(self) -> Self = (self.0 >> 1).into();
        fn is_outside(self, end: Self) -> bool = self.0 as u32 >= end.0 as u32;
        fn sign_mod_4(self) -> L = L::splat(f32::from_bits((self.0 as u32) << 30));
    }
}
