//! The floating-point operations that the tuned arithmetic is written over. A value holds one float
//! for each of several d on a CPU, and a single float on a GPU thread.

mod lanewise;
#[cfg(target_arch = "nvptx64")]
pub mod thread;

use core::ops::{Add, BitAnd, BitOr, Mul, Sub};

pub use lanewise::Lanewise;
pub(crate) use lanewise::lanewise;

/// `f32` lanes serve the d below this, for which s = ⌊√d⌋ < 2^22: beyond, the quotient of a baby step
/// could be rounded the wrong way. `f64` lanes serve every d. `docs/arithmetic.md` has the proofs.
pub const F32_LIMIT: u64 = 1 << 44;

/// The most by which one [`Lanes::log2`] of a product of a few rounded factors is wrong.
pub const LOG_ERROR: f32 = 1.0 / 4096.0;

/// One truth value for each lane.
pub trait Mask: Copy + BitAnd<Output = Self> + BitOr<Output = Self> {
    /// Where it holds and `other` does not.
    fn unless(self, other: Self) -> Self;
    /// Whether it holds in some lane.
    fn any(self) -> bool;
}

/// IEEE floats, side by side. Every method is to be inlined.
pub trait Lanes: Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> {
    /// The result of a comparison.
    type Mask: Mask;

    /// 1.5·2^23 for `f32` and 1.5·2^52 for `f64`: adding it rounds a small number to an integer.
    const ROUNDER: f32;

    /// 2^23 for `f32` and 2^52 for `f64`. From here to twice this, the floats are the integers.
    const INTEGRAL: f32 = Self::ROUNDER / 1.5;

    /// `value` in every lane.
    fn splat(value: f32) -> Self;
    /// self·factor + addend, rounded once.
    fn mul_add(self, factor: Self, addend: Self) -> Self;
    /// self·factor − subtrahend, rounded once.
    fn mul_sub(self, factor: Self, subtrahend: Self) -> Self;
    /// self − x·y, rounded once.
    fn sub_mul(self, x: Self, y: Self) -> Self;
    /// The absolute value.
    fn abs(self) -> Self;
    /// The larger value.
    fn max(self, other: Self) -> Self;
    /// A nearest integer, at any size.
    fn round(self) -> Self;
    /// The square root, to a relative 2^−22.
    fn sqrt(self) -> Self;
    /// 1/self, to a relative (9/8)·2^−24 in `f32` and 2^−52 in `f64`. A division does that, and so does
    /// one Newton step from 14 good bits.
    fn recip(self) -> Self;
    /// 1/self, to a relative 2^−11.
    fn rough_recip(self) -> Self;
    /// The e and m of a positive number m·2^e with 1 ≤ m < 2.
    fn exponent_and_mantissa(self) -> (Self, Self);
    /// self < other, which is false if either is NaN.
    fn less(self, other: Self) -> Self::Mask;
    /// self ≠ other.
    fn differs(self, other: Self) -> Self::Mask;
    /// `yes` where `mask` holds, and `no` elsewhere.
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self;

    /// `mask`, and self < other.
    #[inline(always)]
    fn less_where(self, other: Self, mask: Self::Mask) -> Self::Mask {
        mask & self.less(other)
    }

    /// `mask`, and self ≠ other.
    #[inline(always)]
    fn differs_where(self, other: Self, mask: Self::Mask) -> Self::Mask {
        mask & self.differs(other)
    }

    /// self where `mask` holds, and zero elsewhere.
    #[inline(always)]
    fn keep(self, mask: Self::Mask) -> Self {
        Self::select(mask, self, Self::splat(0.0))
    }

    /// An integer nearest to the unrounded self·factor, which in `f32` lies between −2^21 and 3·2^21.
    #[inline(always)]
    fn mul_round(self, factor: Self) -> Self {
        let rounder = Self::splat(1.25 * Self::INTEGRAL);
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
