//! AVX2 with FMA, as every processor since Haswell has it.

use core::arch::x86_64::*;

use super::{InstructionSet, SPACING, Tag, TagRow, Vector};
use crate::stage::Stage;
use arithmetic::lanes::{Integers, Lanes, Mask, Numbers};

const NEAREST: i32 = _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC;

// The compiler would finish several steps of one vector of a bundle before it began the next, and so
// wait for each result. It may not reorder these, so the vectors take turns.
opaque!(in_turn_ps, __m256, "avx", ymm_reg);

// It would also turn a blend and a store into a masked store, which is very slow on AMD processors.
opaque!(unfused_ps, __m256, "avx", ymm_reg, pure);

pub struct Avx2;

impl InstructionSet for Avx2 {
    #[inline(always)]
    fn compiled<S: Stage, R>(_: S, work: impl FnOnce() -> R) -> R {
        // SAFETY: the type is used only where a `Level` has shown these features to be present.
        unsafe { S::avx2(work) }
    }

    #[inline(always)]
    fn matches<const HALF_ROWS: usize>(rows: &[TagRow], keys: [Tag; SPACING]) -> u64 {
        let mut found = 0;
        for (index, row) in rows[..HALF_ROWS.div_ceil(2)].iter().enumerate() {
            // SAFETY: the type is used only where a `Level` has shown its instructions to be present, and
            // any bits make a vector.
            let bits = unsafe {
                let [low, high] = core::mem::transmute::<TagRow, [__m256i; 2]>(*row);
                let (mut in_low, mut in_high) = (_mm256_setzero_si256(), _mm256_setzero_si256());
                for key in keys {
                    let key = _mm256_set1_epi16(key as i16);
                    in_low = _mm256_or_si256(in_low, _mm256_cmpeq_epi16(low, key));
                    if 2 * index + 1 < HALF_ROWS {
                        in_high = _mm256_or_si256(in_high, _mm256_cmpeq_epi16(high, key));
                    }
                }
                let packed = _mm256_packs_epi16(in_low, in_high);
                _mm256_movemask_epi8(_mm256_permute4x64_epi64::<0b11_01_10_00>(packed)) as u32
            };
            found |= u64::from(bits) << (32 * index);
        }
        found
    }

    intrinsics! {
        fn any_match(rows: &[TagRow], keys: [Tag; SPACING]) -> bool = {
            let mut found = _mm256_setzero_si256();
            for row in rows {
                let [low, high] = core::mem::transmute::<TagRow, [__m256i; 2]>(*row);
                for key in keys {
                    let key = _mm256_set1_epi16(key as i16);
                    let here = _mm256_or_si256(_mm256_cmpeq_epi16(low, key), _mm256_cmpeq_epi16(high, key));
                    found = _mm256_or_si256(found, here);
                }
            }
            _mm256_movemask_epi8(found) != 0
        };
    }
}

#[derive(Clone, Copy)]
pub struct Mask32(__m256);

operators!(Mask32: BitAnd bitand _mm256_and_ps, BitOr bitor _mm256_or_ps);

impl Mask for Mask32 {
    intrinsics! { fn unless(self, other: Self) -> Self = Self(_mm256_andnot_ps(other.0, self.0)); }
    intrinsics! { fn any(self) -> bool = _mm256_movemask_ps(self.0) != 0; }
}

#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct F32(__m256);

operators!(F32: Add add _mm256_add_ps, Sub sub _mm256_sub_ps, Mul mul _mm256_mul_ps);

// SAFETY: it is its own `Real`.
unsafe impl Numbers for F32 {
    type Real = Self;

    intrinsics! {
        fn splat(value: f32) -> Self = Self(_mm256_set1_ps(value));
        fn real(self) -> Self = self;
        fn mul_add(self, factor: Self, addend: Self) -> Self = Self(_mm256_fmadd_ps(self.0, factor.0, addend.0));
        fn mul_sub(self, factor: Self, other: Self) -> Self = Self(_mm256_fmsub_ps(self.0, factor.0, other.0));
        fn sub_mul(self, x: Self, y: Self) -> Self = Self(_mm256_fnmadd_ps(x.0, y.0, self.0));
        fn max(self, other: Self) -> Self = Self(_mm256_max_ps(self.0, other.0));
        fn abs(self) -> Self = Self(_mm256_andnot_ps(_mm256_set1_ps(-0.0), self.0));
        fn less(self, other: Self) -> Mask32 = Mask32(_mm256_cmp_ps::<_CMP_LT_OQ>(self.0, other.0));
        fn differs(self, other: Self) -> Mask32 = Mask32(_mm256_cmp_ps::<_CMP_NEQ_OQ>(self.0, other.0));
        fn select(mask: Mask32, yes: Self, no: Self) -> Self = Self(unfused_ps(_mm256_blendv_ps(no.0, yes.0, mask.0)));
        fn keep(self, mask: Mask32) -> Self = Self(_mm256_and_ps(self.0, mask.0));
    }
}

impl Lanes for F32 {
    type Mask = Mask32;

    intrinsics! {
        fn sqrt(self) -> Self = Self(_mm256_sqrt_ps(self.0));
        fn round(self) -> Self = Self(_mm256_round_ps::<NEAREST>(self.0));
        fn divide(self, divisor: Self) -> Self = Self(_mm256_div_ps(self.0, divisor.0));
        fn recip(self) -> Self = Self(in_turn_ps(_mm256_div_ps(_mm256_set1_ps(1.0), self.0)));
        fn now(self) -> Self = Self(in_turn_ps(self.0));
        fn rough_recip(self) -> Self = Self(in_turn_ps(_mm256_rcp_ps(self.0)));
        fn exponent_and_mantissa(self) -> (Self, Self) = {
            let biased = _mm256_cvtepi32_ps(_mm256_srli_epi32::<23>(_mm256_castps_si256(self.0)));
            let fraction = _mm256_andnot_ps(_mm256_set1_ps(f32::INFINITY), self.0);
            (Self(biased) - Self::splat(127.0), Self(_mm256_or_ps(fraction, _mm256_set1_ps(1.0))))
        };
    }
}

// SAFETY: the type is a transparent vector of `f32`.
unsafe impl Vector for F32 {
    type Set = Avx2;
    intrinsics! { fn bits(mask: Mask32) -> u64 = _mm256_movemask_ps(mask.0) as u64; }
}

#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct I32(__m256i);

operators!(I32: Add add _mm256_add_epi32, Sub sub _mm256_sub_epi32, Mul mul _mm256_mullo_epi32);

// SAFETY: both types are transparent vectors of the same size.
unsafe impl Numbers for I32 {
    type Real = F32;

    intrinsics! {
        fn splat(value: f32) -> Self = Self(_mm256_set1_epi32(value as i32));
        fn real(self) -> F32 = F32(_mm256_cvtepi32_ps(self.0));
        fn abs(self) -> Self = Self(_mm256_abs_epi32(self.0));
        fn max(self, other: Self) -> Self = Self(_mm256_max_epi32(self.0, other.0));
        fn less(self, other: Self) -> Mask32 = Mask32(_mm256_castsi256_ps(_mm256_cmpgt_epi32(other.0, self.0)));
        fn differs(self, other: Self) -> Mask32 =
            Mask32(_mm256_castsi256_ps(_mm256_xor_si256(_mm256_cmpeq_epi32(self.0, other.0), _mm256_set1_epi32(-1))));
        fn select(mask: Mask32, yes: Self, no: Self) -> Self =
            Self(_mm256_castps_si256(F32::select(mask, *yes.raw(), *no.raw()).0));
        fn keep(self, mask: Mask32) -> Self = Self(_mm256_and_si256(self.0, _mm256_castps_si256(mask.0)));
        fn mul_add(self, factor: Self, addend: Self) -> Self = self * factor + addend;
        fn mul_sub(self, factor: Self, other: Self) -> Self = self * factor - other;
        fn sub_mul(self, x: Self, y: Self) -> Self = self - x * y;
    }
}

impl Integers for I32 {
    intrinsics! {
        fn nearest(value: F32) -> Self = Self(_mm256_cvtps_epi32(value.0));
        fn truncated(value: F32) -> Self = Self(_mm256_cvttps_epi32(value.0));
        fn half(self) -> Self = Self(_mm256_srai_epi32::<1>(self.0));
        fn is_outside(self, end: Self) -> Mask32 =
            Mask32(_mm256_castsi256_ps(_mm256_cmpeq_epi32(_mm256_max_epu32(self.0, end.0), self.0)));
        fn sign_mod_4(self) -> F32 = F32(_mm256_castsi256_ps(_mm256_slli_epi32::<30>(self.0)));
    }
}
