//! AVX-512, as every processor since Skylake has it: F, BW, DQ and VL.

use core::arch::x86_64::*;

use super::{InstructionSet, SPACING, Tag, TagRow, Vector};
use crate::stage::Stage;
use arithmetic::lanes::{Integers, Lanes, Mask, Numbers};

const NEAREST: i32 = _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC;

// As for AVX2, this makes the vectors of a bundle take turns.
opaque!(in_turn_ps, __m512, "avx512f", zmm_reg);

pub struct Avx512;

impl InstructionSet for Avx512 {
    #[inline(always)]
    fn compiled<S: Stage, R>(_: S, work: impl FnOnce() -> R) -> R {
        // SAFETY: the type is used only where a `Level` has shown these features to be present.
        unsafe { S::avx512(work) }
    }

    #[inline(always)]
    fn matches<const HALF_ROWS: usize>(rows: &[TagRow], keys: [Tag; SPACING]) -> u64 {
        let mut found = 0;
        for (index, row) in rows[..HALF_ROWS.div_ceil(2)].iter().enumerate() {
            let mut bits = 0;
            for key in keys {
                // SAFETY: the type is used only where a `Level` has shown its instructions to be present, and
                // any bits make a vector.
                bits |= unsafe {
                    let tags = core::mem::transmute::<TagRow, __m512i>(*row);
                    _mm512_cmpeq_epi16_mask(tags, _mm512_set1_epi16(key as i16))
                };
            }
            found |= u64::from(bits) << (32 * index);
        }
        found
    }

    intrinsics! {
        fn any_match(rows: &[TagRow], keys: [Tag; SPACING]) -> bool = {
            // The least of tag xor key is zero at a match. This keeps all four vector ports busy.
            let mut least = _mm512_set1_epi16(-1);
            for row in rows {
                let tags = core::mem::transmute::<TagRow, __m512i>(*row);
                let mut here = _mm512_set1_epi16(-1);
                for key in keys {
                    here = _mm512_min_epu16(here, _mm512_xor_si512(tags, _mm512_set1_epi16(key as i16)));
                }
                least = _mm512_min_epu16(least, here);
            }
            _mm512_testn_epi16_mask(least, least) != 0
        };
    }
}

#[derive(Clone, Copy)]
pub struct Mask32(__mmask16);

operators!(Mask32: BitAnd bitand _kand_mask16, BitOr bitor _kor_mask16);

impl Mask for Mask32 {
    intrinsics! { fn unless(self, other: Self) -> Self = Self(self.0 & !other.0); }
    intrinsics! { fn any(self) -> bool = self.0 != 0; }
}

#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct F32(__m512);

operators!(F32: Add add _mm512_add_ps, Sub sub _mm512_sub_ps, Mul mul _mm512_mul_ps);

// SAFETY: it is its own `Real`.
unsafe impl Numbers for F32 {
    type Real = Self;

    intrinsics! {
        fn splat(value: f32) -> Self = Self(_mm512_set1_ps(value));
        fn real(self) -> Self = self;
        fn mul_add(self, factor: Self, addend: Self) -> Self = Self(_mm512_fmadd_ps(self.0, factor.0, addend.0));
        fn mul_sub(self, factor: Self, other: Self) -> Self = Self(_mm512_fmsub_ps(self.0, factor.0, other.0));
        fn sub_mul(self, x: Self, y: Self) -> Self = Self(_mm512_fnmadd_ps(x.0, y.0, self.0));
        fn max(self, other: Self) -> Self = Self(_mm512_max_ps(self.0, other.0));
        fn abs(self) -> Self = Self(_mm512_abs_ps(self.0));
        fn less(self, other: Self) -> Mask32 = Mask32(_mm512_cmp_ps_mask::<_CMP_LT_OQ>(self.0, other.0));
        fn differs(self, other: Self) -> Mask32 = Mask32(_mm512_cmp_ps_mask::<_CMP_NEQ_OQ>(self.0, other.0));
        fn less_where(self, other: Self, mask: Mask32) -> Mask32 =
            Mask32(_mm512_mask_cmp_ps_mask::<_CMP_LT_OQ>(mask.0, self.0, other.0));
        fn differs_where(self, other: Self, mask: Mask32) -> Mask32 =
            Mask32(_mm512_mask_cmp_ps_mask::<_CMP_NEQ_OQ>(mask.0, self.0, other.0));
        fn select(mask: Mask32, yes: Self, no: Self) -> Self = Self(_mm512_mask_blend_ps(mask.0, no.0, yes.0));
    }
}

impl Lanes for F32 {
    type Mask = Mask32;

    intrinsics! {
        fn sqrt(self) -> Self = Self(_mm512_sqrt_ps(self.0));
        fn round(self) -> Self = Self(_mm512_roundscale_ps::<NEAREST>(self.0));
        fn fraction(self) -> Self = Self(_mm512_reduce_ps::<NEAREST>(self.0));
        fn divide(self, divisor: Self) -> Self = Self(_mm512_div_ps(self.0, divisor.0));
        fn recip(self) -> Self = {
            let rough = self.rough_recip();
            rough.mul_add(Self::splat(1.0).sub_mul(rough, self), rough)
        };
        fn rough_recip(self) -> Self = Self(in_turn_ps(_mm512_rcp14_ps(self.0)));
        fn exponent_and_mantissa(self) -> (Self, Self) = (
            Self(_mm512_getexp_ps(self.0)),
            Self(_mm512_getmant_ps::<_MM_MANT_NORM_1_2, _MM_MANT_SIGN_ZERO>(self.0)),
        );
    }
}

// SAFETY: the type is a transparent vector of `f32`.
unsafe impl Vector for F32 {
    type Set = Avx512;
    intrinsics! { fn bits(mask: Mask32) -> u64 = mask.0.into(); }
}

#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct I32(__m512i);

operators!(I32: Add add _mm512_add_epi32, Sub sub _mm512_sub_epi32, Mul mul _mm512_mullo_epi32);

// SAFETY: both types are transparent vectors of the same size.
unsafe impl Numbers for I32 {
    type Real = F32;

    intrinsics! {
        fn splat(value: f32) -> Self = Self(_mm512_set1_epi32(value as i32));
        fn real(self) -> F32 = F32(_mm512_cvtepi32_ps(self.0));
        fn abs(self) -> Self = Self(_mm512_abs_epi32(self.0));
        fn max(self, other: Self) -> Self = Self(_mm512_max_epi32(self.0, other.0));
        fn less(self, other: Self) -> Mask32 = Mask32(_mm512_cmplt_epi32_mask(self.0, other.0));
        fn differs(self, other: Self) -> Mask32 = Mask32(_mm512_cmpneq_epi32_mask(self.0, other.0));
        fn select(mask: Mask32, yes: Self, no: Self) -> Self = Self(_mm512_mask_blend_epi32(mask.0, no.0, yes.0));
        fn mul_add(self, factor: Self, addend: Self) -> Self = self * factor + addend;
        fn mul_sub(self, factor: Self, other: Self) -> Self = self * factor - other;
        fn sub_mul(self, x: Self, y: Self) -> Self = self - x * y;
    }
}

impl Integers for I32 {
    intrinsics! {
        fn nearest(value: F32) -> Self = Self(_mm512_cvtps_epi32(value.0));
        fn truncated(value: F32) -> Self = Self(_mm512_cvttps_epi32(value.0));
        fn half(self) -> Self = Self(_mm512_srai_epi32::<1>(self.0));
        fn is_outside(self, end: Self) -> Mask32 = Mask32(_mm512_cmpge_epu32_mask(self.0, end.0));
        fn sign_mod_4(self) -> F32 = F32(_mm512_castsi512_ps(_mm512_slli_epi32::<30>(self.0)));
    }
}
