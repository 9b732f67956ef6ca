//! The operations that the tuned arithmetic is written over. A value holds one `f32` or one `i32` for
//! each of several d on a CPU, and a single one on a GPU thread.

mod lanewise;
mod single;
#[cfg(target_arch = "nvptx64")]
mod thread;

use core::ops::{Add, BitAnd, BitOr, Mul, Sub};

pub use lanewise::Lanewise;
pub(crate) use lanewise::lanewise;
pub use single::{Int, Single};

/// The most by which one [`Lanes::log2`] of a product of a few rounded factors is wrong.
pub const LOG_ERROR: f32 = 1.0 / 4096.0;

/// 2^23. From here to twice this, the floats are the integers.
pub const INTEGRAL: f32 = 8_388_608.0;

/// Adding this rounds a small number to an integer, which is then in the low bits.
pub const ROUNDER: f32 = 1.5 * INTEGRAL;

/// One truth value for each lane.
pub trait Mask: Copy + BitAnd<Output = Self> + BitOr<Output = Self> {
    /// Where it holds and `other` does not.
    fn unless(self, other: Self) -> Self;
    /// Whether it holds in some lane.
    fn any(self) -> bool;
}

/// The result of comparing `N`s.
pub type MaskOf<N> = <<N as Numbers>::Real as Lanes>::Mask;

/// What floats and integers have in common. Every method is to be inlined.
///
/// # Safety
///
/// The type is laid out as its `Real` is, and any bits are a value of each.
pub unsafe trait Numbers:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self>
{
    /// As many floats.
    type Real: Lanes;

    /// `value`, which the type must hold exactly, in every lane.
    fn splat(value: f32) -> Self;
    /// The nearest float.
    fn real(self) -> Self::Real;
    /// self·factor + addend. Floats round it once.
    fn mul_add(self, factor: Self, addend: Self) -> Self;
    /// self·factor − subtrahend. Floats round it once.
    fn mul_sub(self, factor: Self, subtrahend: Self) -> Self;
    /// self − x·y. Floats round it once.
    fn sub_mul(self, x: Self, y: Self) -> Self;
    /// The absolute value.
    fn abs(self) -> Self;
    /// The larger value.
    fn max(self, other: Self) -> Self;
    /// self < other, which is false if either is NaN.
    fn less(self, other: Self) -> MaskOf<Self>;
    /// self ≠ other, which may be true or false if either is NaN.
    fn differs(self, other: Self) -> MaskOf<Self>;
    /// `yes` where `mask` holds, and `no` elsewhere.
    fn select(mask: MaskOf<Self>, yes: Self, no: Self) -> Self;

    /// `mask`, and self < other.
    #[inline(always)]
    fn less_where(self, other: Self, mask: MaskOf<Self>) -> MaskOf<Self> {
        mask & self.less(other)
    }

    /// `mask`, and self ≠ other.
    #[inline(always)]
    fn differs_where(self, other: Self, mask: MaskOf<Self>) -> MaskOf<Self> {
        mask & self.differs(other)
    }

    /// self where `mask` holds, and zero elsewhere.
    #[inline(always)]
    fn keep(self, mask: MaskOf<Self>) -> Self {
        Self::select(mask, self, Self::splat(0.0))
    }

    /// The same bits as floats, for code that only moves lanes.
    #[inline(always)]
    fn raw(&self) -> &Self::Real {
        // SAFETY: the trait's contract.
        unsafe { &*core::ptr::from_ref(self).cast() }
    }

    /// As [`Numbers::raw`].
    #[inline(always)]
    fn raw_mut(&mut self) -> &mut Self::Real {
        // SAFETY: the trait's contract.
        unsafe { &mut *core::ptr::from_mut(self).cast() }
    }
}

/// IEEE floats of 32 bits, side by side.
pub trait Lanes: Numbers<Real = Self> {
    /// The result of a comparison.
    type Mask: Mask;

    /// A nearest integer, at any size.
    fn round(self) -> Self;
    /// The square root, to a relative 2^−22.
    fn sqrt(self) -> Self;
    /// self/divisor, to a relative 2^−22.
    fn divide(self, divisor: Self) -> Self;
    /// 1/self, to a relative (9/8)·2^−24. A division does that, and so does one Newton step from 14
    /// good bits.
    fn recip(self) -> Self;
    /// 1/self, to a relative 2^−11.
    fn rough_recip(self) -> Self;
    /// The e and m of a positive number m·2^e with 1 ≤ m < 2.
    fn exponent_and_mantissa(self) -> (Self, Self);

    /// An integer nearest to the unrounded self·factor, which lies between −2^21 and 3·2^21.
    #[inline(always)]
    fn mul_round(self, factor: Self) -> Self {
        let rounder = Self::splat(1.25 * INTEGRAL);
        self.mul_add(factor, rounder) - rounder
    }

    /// self, which is to be worked out here and not put off. That is a hint for speed alone.
    #[inline(always)]
    fn now(self) -> Self {
        self
    }

    /// self less a nearest integer.
    #[inline(always)]
    fn fraction(self) -> Self {
        self - self.round()
    }

    /// The binary logarithm of a positive number, within half of [`LOG_ERROR`].
    #[inline(always)]
    fn log2(self) -> Self {
        let (exponent, mantissa) = self.exponent_and_mantissa();
        let t = mantissa - Self::splat(1.0);
        let series = t.mul_add(Self::splat(-0.084_768), Self::splat(0.325_596));
        let series = t.mul_add(series, Self::splat(-0.679_945));
        t.mul_add(t.mul_add(series, Self::splat(1.439_015)), exponent)
    }
}

/// Signed integers of 32 bits, side by side. Sums and products are right modulo 2^32.
pub trait Integers: Numbers {
    /// A nearest integer to a `value` of magnitude below 2^31. Any other value gives some integer.
    fn nearest(value: Self::Real) -> Self;
    /// The same, but rounded towards zero.
    fn truncated(value: Self::Real) -> Self;
    /// ⌊self/2⌋.
    fn half(self) -> Self;
    /// Where 0 ≤ self < `end` fails, for a positive `end`.
    fn is_outside(self, end: Self) -> MaskOf<Self>;
    /// For an odd integer: 2 if it is 1 mod 4, and −2 if not. That float is its last two bits, and then zeros.
    fn sign_mod_4(self) -> Self::Real;
}

impl Mask for bool {
    #[inline(always)]
    fn unless(self, other: Self) -> Self {
        self & !other
    }

    #[inline(always)]
    fn any(self) -> bool {
        self
    }
}

/// Defines inlined methods of one expression each.
#[macro_export]
macro_rules! inlined {
    ($($(#[$doc:meta])* fn $name:ident($($parameters:tt)*) -> $result:ty = $body:expr;)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        fn $name($($parameters)*) -> $result {
            $body
        }
    )*};
}
