//! NEON, which every 64-bit ARM processor has.

use core::arch::aarch64::*;

use super::{ROUNDER_F32, ROUNDER_F64, Vector, portable::Portable};
use arithmetic::lanes::{Lanes, Mask};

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

impl Lanes for F32 {
    type Mask = Mask32;
    const ROUNDER: f32 = ROUNDER_F32;

    intrinsics! {
        fn splat(value: f32) -> Self = Self(vdupq_n_f32(value));
        fn mul_add(self, factor: Self, addend: Self) -> Self = Self(vfmaq_f32(addend.0, self.0, factor.0));
        fn mul_sub(self, factor: Self, other: Self) -> Self = self.mul_add(factor, Self(vnegq_f32(other.0)));
        fn sub_mul(self, x: Self, y: Self) -> Self = Self(vfmsq_f32(self.0, x.0, y.0));
        fn max(self, other: Self) -> Self = Self(vmaxq_f32(self.0, other.0));
        fn sqrt(self) -> Self = Self(vsqrtq_f32(self.0));
        fn abs(self) -> Self = Self(vabsq_f32(self.0));
        fn round(self) -> Self = Self(vrndnq_f32(self.0));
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
        fn less(self, other: Self) -> Mask32 = Mask32(vcltq_f32(self.0, other.0));
        fn differs(self, other: Self) -> Mask32 = Mask32(veorq_u32(vceqq_f32(self.0, other.0), vdupq_n_u32(!0)));
        fn select(mask: Mask32, yes: Self, no: Self) -> Self = Self(vbslq_f32(mask.0, yes.0, no.0));
    }
}

// SAFETY: the type is a transparent vector of `f32`.
unsafe impl Vector for F32 {
    type Float = f32;
    type Set = Portable;
    intrinsics! { fn bits(mask: Mask32) -> u64 = vaddvq_u32(vandq_u32(mask.0, vld1q_u32([1, 2, 4, 8].as_ptr()))).into(); }
}

#[derive(Clone, Copy)]
pub struct Mask64(uint64x2_t);

operators!(Mask64: BitAnd bitand vandq_u64, BitOr bitor vorrq_u64);

impl Mask for Mask64 {
    intrinsics! { fn unless(self, other: Self) -> Self = Self(vbicq_u64(self.0, other.0)); }
    intrinsics! { fn any(self) -> bool = vmaxvq_u32(vreinterpretq_u32_u64(self.0)) != 0; }
}

#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct F64(float64x2_t);

operators!(F64: Add add vaddq_f64, Sub sub vsubq_f64, Mul mul vmulq_f64);

impl Lanes for F64 {
    type Mask = Mask64;
    const ROUNDER: f32 = ROUNDER_F64;

    intrinsics! {
        fn splat(value: f32) -> Self = Self(vdupq_n_f64(value.into()));
        fn mul_add(self, factor: Self, addend: Self) -> Self = Self(vfmaq_f64(addend.0, self.0, factor.0));
        fn mul_sub(self, factor: Self, other: Self) -> Self = self.mul_add(factor, Self(vnegq_f64(other.0)));
        fn sub_mul(self, x: Self, y: Self) -> Self = Self(vfmsq_f64(self.0, x.0, y.0));
        fn max(self, other: Self) -> Self = Self(vmaxq_f64(self.0, other.0));
        fn sqrt(self) -> Self = Self(vsqrtq_f64(self.0));
        fn abs(self) -> Self = Self(vabsq_f64(self.0));
        fn round(self) -> Self = Self(vrndnq_f64(self.0));
        fn recip(self) -> Self = Self(vdivq_f64(vdupq_n_f64(1.0), self.0));
        fn rough_recip(self) -> Self = self.recip();
        fn exponent_and_mantissa(self) -> (Self, Self) = {
            let biased = vcvtq_f64_u64(vshrq_n_u64::<52>(vreinterpretq_u64_f64(self.0)));
            let mantissa = vbslq_f64(vdupq_n_u64((1 << 52) - 1), self.0, vdupq_n_f64(1.0));
            (Self(biased) - Self::splat(1023.0), Self(mantissa))
        };
        fn less(self, other: Self) -> Mask64 = Mask64(vcltq_f64(self.0, other.0));
        fn differs(self, other: Self) -> Mask64 = Mask64(veorq_u64(vceqq_f64(self.0, other.0), vdupq_n_u64(!0)));
        fn select(mask: Mask64, yes: Self, no: Self) -> Self = Self(vbslq_f64(mask.0, yes.0, no.0));
    }
}

// SAFETY: the type is a transparent vector of `f64`.
unsafe impl Vector for F64 {
    type Float = f64;
    type Set = Portable;
    intrinsics! { fn bits(mask: Mask64) -> u64 = vaddvq_u64(vandq_u64(mask.0, vld1q_u64([1, 2].as_ptr()))); }
}
