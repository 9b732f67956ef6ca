//! Two vectors as one.

use core::ops::{Add, BitAnd, BitOr, Mul, Sub};

use super::Vector;
use arithmetic::{
    inlined,
    lanes::{Integers, Lanes, Mask, MaskOf, Numbers},
};

#[derive(Clone, Copy)]
#[repr(C)]
pub struct Pair<V, W>(V, W);

macro_rules! on_both {
    ($($name:ident($($argument:ident: $type:ty),*) -> $result:ty;)*) => {$(
        #[inline(always)]
        fn $name(self, $($argument: $type),*) -> $result {
            Pair(self.0.$name($($argument.0),*), self.1.$name($($argument.1),*))
        }
    )*};
}

macro_rules! operator_on_both {
    ($($trait:ident $method:ident),*) => {$(
        impl<V: $trait<Output = V>, W: $trait<Output = W>> $trait for Pair<V, W> {
            type Output = Self;
            on_both! { $method(other: Self) -> Self; }
        }
    )*};
}

operator_on_both!(Add add, Sub sub, Mul mul, BitAnd bitand, BitOr bitor);

impl<M: Mask, N: Mask> Mask for Pair<M, N> {
    on_both! { unless(other: Self) -> Self; }

    #[inline(always)]
    fn any(self) -> bool {
        self.0.any() | self.1.any()
    }
}

// SAFETY: `repr(C)` lays out the two parts as it does their `Real`s.
unsafe impl<V: Numbers, W: Numbers> Numbers for Pair<V, W> {
    type Real = Pair<V::Real, W::Real>;

    on_both! {
        real() -> Self::Real;
        mul_add(factor: Self, addend: Self) -> Self;
        mul_sub(factor: Self, subtrahend: Self) -> Self;
        sub_mul(x: Self, y: Self) -> Self;
        abs() -> Self;
        max(other: Self) -> Self;
        less(other: Self) -> MaskOf<Self>;
        differs(other: Self) -> MaskOf<Self>;
        less_where(other: Self, mask: MaskOf<Self>) -> MaskOf<Self>;
        differs_where(other: Self, mask: MaskOf<Self>) -> MaskOf<Self>;
        keep(mask: MaskOf<Self>) -> Self;
    }

    inlined! {
        fn splat(value: f32) -> Self = Pair(V::splat(value), W::splat(value));
        fn select(mask: MaskOf<Self>, yes: Self, no: Self) -> Self =
            Pair(V::select(mask.0, yes.0, no.0), W::select(mask.1, yes.1, no.1));
    }
}

impl<V: Lanes, W: Lanes> Lanes for Pair<V, W> {
    type Mask = Pair<V::Mask, W::Mask>;

    on_both! {
        round() -> Self;
        sqrt() -> Self;
        divide(divisor: Self) -> Self;
        recip() -> Self;
        rough_recip() -> Self;
        fraction() -> Self;
        now() -> Self;
    }

    #[inline(always)]
    fn exponent_and_mantissa(self) -> (Self, Self) {
        let (low, high) = (
            self.0.exponent_and_mantissa(),
            self.1.exponent_and_mantissa(),
        );
        (Pair(low.0, high.0), Pair(low.1, high.1))
    }
}

impl<V: Integers, W: Integers> Integers for Pair<V, W> {
    on_both! {
        half() -> Self;
        is_outside(end: Self) -> MaskOf<Self>;
        sign_mod_4() -> Self::Real;
    }

    inlined! {
        fn nearest(value: Self::Real) -> Self = Pair(V::nearest(value.0), W::nearest(value.1));
        fn truncated(value: Self::Real) -> Self = Pair(V::truncated(value.0), W::truncated(value.1));
    }
}

// SAFETY: `repr(C)` puts two arrays of floats end to end, and no `Bundle` has more than 64.
unsafe impl<V: Vector, W: Vector<Set = V::Set>> Vector for Pair<V, W> {
    type Set = V::Set;
    inlined! { fn bits(mask: Self::Mask) -> u64 = V::bits(mask.0) | W::bits(mask.1) << V::WIDTH; }
}
