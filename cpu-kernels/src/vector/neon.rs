//! NEON, which every 64-bit ARM processor has.

use core::arch::aarch64::*;

use super::{Vector, portable::Portable};
use arithmetic::lanes::{Integers, Lanes, Mask, Numbers};

// NEON is in the baseline of this target, so the portable scan of tags already compiles to it.

#[derive(Clone, Copy)]
pub struct Mask32(uint32x4_t);

operators!(Mask32: BitAnd bitand vandq_u32, BitOr bitor vorrq_u32);

impl Mask for Mask32 {
    intrinsics! { fn unless(self, other: Self) -> Self = Self(vbicq_u32(self.0, other.0)); }
    intrinsics! { fn any(self) -> bool = vmaxvq_u32(self.0) != 0; }
}

#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct F32(float32x4_t);

operators!(F32: Add add vaddq_f32, Sub sub vsubq_f32, Mul mul vmulq_f32);

// SAFETY: it is its own `Real`.
unsafe impl Numbers for F32 {
    type Real = Self;

    intrinsics! {
        fn splat(value: f32) -> Self = Self(vdupq_n_f32(value));
        fn real(self) -> Self = self;
        fn mul_add(self, factor: Self, addend: Self) -> Self = Self(vfmaq_f32(addend.0, self.0, factor.0));
        fn mul_sub(self, factor: Self, other: Self) -> Self = self.mul_add(factor, Self(vnegq_f32(other.0)));
        fn sub_mul(self, x: Self, y: Self) -> Self = Self(vfmsq_f32(self.0, x.0, y.0));
        fn max(self, other: Self) -> Self = Self(vmaxq_f32(self.0, other.0));
        fn abs(self) -> Self = Self(vabsq_f32(self.0));
        fn less(self, other: Self) -> Mask32 = Mask32(vcltq_f32(self.0, other.0));
        fn differs(self, other: Self) -> Mask32 = Mask32(veorq_u32(vceqq_f32(self.0, other.0), vdupq_n_u32(!0)));
        fn select(mask: Mask32, yes: Self, no: Self) -> Self = Self(vbslq_f32(mask.0, yes.0, no.0));
    }
}

impl Lanes for F32 {
    type Mask = Mask32;

    intrinsics! {
        fn sqrt(self) -> Self = Self(vsqrtq_f32(self.0));
        fn round(self) -> Self = Self(vrndnq_f32(self.0));
        fn divide(self, divisor: Self) -> Self = Self(vdivq_f32(self.0, divisor.0));
        fn recip(self) -> Self = Self(vdivq_f32(vdupq_n_f32(1.0), self.0));
        fn rough_recip(self) -> Self = {
            // The estimate has only 8 bits, and one Newton step doubles them.
            let estimate = vrecpeq_f32(self.0);
            Self(vmulq_f32(estimate, vrecpsq_f32(self.0, estimate)))
        };
        fn exponent_and_mantissa(self) -> (Self, Self) = {
            let biased = vcvtq_f32_u32(vshrq_n_u32::<23>(vreinterpretq_u32_f32(self.0)));
            let mantissa = vbslq_f32(vdupq_n_u32((1 << 23) - 1), self.0, vdupq_n_f32(1.0));
            (Self(biased) - Self::splat(127.0), Self(mantissa))
        };
    }
}

// SAFETY: the type is a transparent vector of `f32`.
unsafe impl Vector for F32 {
    type Set = Portable;
    intrinsics! { fn bits(mask: Mask32) -> u64 = vaddvq_u32(vandq_u32(mask.0, vld1q_u32([1, 2, 4, 8].as_ptr()))).into(); }
}

#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct I32(int32x4_t);

operators!(I32: Add add vaddq_s32, Sub sub vsubq_s32, Mul mul vmulq_s32);

// SAFETY: both types are transparent vectors of the same size.
unsafe impl Numbers for I32 {
    type Real = F32;

    intrinsics! {
        fn splat(value: f32) -> Self = Self(vdupq_n_s32(value as i32));
        fn real(self) -> F32 = F32(vcvtq_f32_s32(self.0));
        fn abs(self) -> Self = Self(vabsq_s32(self.0));
        fn max(self, other: Self) -> Self = Self(vmaxq_s32(self.0, other.0));
        fn less(self, other: Self) -> Mask32 = Mask32(vcltq_s32(self.0, other.0));
        fn differs(self, other: Self) -> Mask32 = Mask32(vmvnq_u32(vceqq_s32(self.0, other.0)));
        fn select(mask: Mask32, yes: Self, no: Self) -> Self = Self(vbslq_s32(mask.0, yes.0, no.0));
        fn mul_add(self, factor: Self, addend: Self) -> Self = self * factor + addend;
        fn mul_sub(self, factor: Self, other: Self) -> Self = self * factor - other;
        fn sub_mul(self, x: Self, y: Self) -> Self = self - x * y;
    }
}

impl Integers for I32 {
    intrinsics! {
        fn nearest(value: F32) -> Self = Self(vcvtnq_s32_f32(value.0));
        fn truncated(value: F32) -> Self = Self(vcvtq_s32_f32(value.0));
        fn half(self) -> Self = Self(vshrq_n_s32::<1>(self.0));
        fn is_outside(self, end: Self) -> Mask32 =
            Mask32(vcgeq_u32(vreinterpretq_u32_s32(self.0), vreinterpretq_u32_s32(end.0)));
        fn sign_mod_4(self) -> F32 = F32(vreinterpretq_f32_s32(vshlq_n_s32::<30>(self.0)));
    }
}
