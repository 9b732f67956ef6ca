//! AVX2 with FMA, as every processor since Haswell has it.

use core::arch::x86_64::*;

use super::{InstructionSet, ROUNDER_F32, ROUNDER_F64, SPACING, Tag, TagRow, Vector};
use crate::stage::Stage;
use arithmetic::lanes::{Lanes, Mask};

const NEAREST: i32 = _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC;

// The compiler would finish several steps of one vector of a bundle before it began the next, and so
// wait for each result. It may not reorder these, so the vectors take turns.
opaque!(in_turn_ps, __m256, "avx", ymm_reg);
opaque!(in_turn_pd, __m256d, "avx", ymm_reg);

// It would also turn a blend and a store into a masked store, which is very slow on AMD processors.
opaque!(unfused_ps, __m256, "avx", ymm_reg, pure);
opaque!(unfused_pd, __m256d, "avx", ymm_reg, pure);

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

impl Lanes for F32 {
    type Mask = Mask32;
    const ROUNDER: f32 = ROUNDER_F32;

    intrinsics! {
        fn splat(value: f32) -> Self = Self(_mm256_set1_ps(value));
        fn mul_add(self, factor: Self, addend: Self) -> Self = Self(_mm256_fmadd_ps(self.0, factor.0, addend.0));
        fn mul_sub(self, factor: Self, other: Self) -> Self = Self(_mm256_fmsub_ps(self.0, factor.0, other.0));
        fn sub_mul(self, x: Self, y: Self) -> Self = Self(_mm256_fnmadd_ps(x.0, y.0, self.0));
        fn max(self, other: Self) -> Self = Self(_mm256_max_ps(self.0, other.0));
        fn sqrt(self) -> Self = Self(_mm256_sqrt_ps(self.0));
        fn abs(self) -> Self = Self(_mm256_andnot_ps(_mm256_set1_ps(-0.0), self.0));
        fn round(self) -> Self = Self(_mm256_round_ps::<NEAREST>(self.0));
        fn recip(self) -> Self = Self(in_turn_ps(_mm256_div_ps(_mm256_set1_ps(1.0), self.0)));
        fn now(self) -> Self = Self(in_turn_ps(self.0));
        fn rough_recip(self) -> Self = Self(in_turn_ps(_mm256_rcp_ps(self.0)));
        fn exponent_and_mantissa(self) -> (Self, Self) = {
            let biased = _mm256_cvtepi32_ps(_mm256_srli_epi32::<23>(_mm256_castps_si256(self.0)));
            let fraction = _mm256_andnot_ps(_mm256_set1_ps(f32::INFINITY), self.0);
            (Self(biased) - Self::splat(127.0), Self(_mm256_or_ps(fraction, _mm256_set1_ps(1.0))))
        };
        fn less(self, other: Self) -> Mask32 = Mask32(_mm256_cmp_ps::<_CMP_LT_OQ>(self.0, other.0));
        fn differs(self, other: Self) -> Mask32 = Mask32(_mm256_cmp_ps::<_CMP_NEQ_OQ>(self.0, other.0));
        fn select(mask: Mask32, yes: Self, no: Self) -> Self = Self(unfused_ps(_mm256_blendv_ps(no.0, yes.0, mask.0)));
        fn keep(self, mask: Mask32) -> Self = Self(_mm256_and_ps(self.0, mask.0));
    }
}

// SAFETY: the type is a transparent vector of `f32`.
unsafe impl Vector for F32 {
    type Float = f32;
    type Set = Avx2;
    intrinsics! { fn bits(mask: Mask32) -> u64 = _mm256_movemask_ps(mask.0) as u64; }
}

#[derive(Clone, Copy)]
pub struct Mask64(__m256d);

operators!(Mask64: BitAnd bitand _mm256_and_pd, BitOr bitor _mm256_or_pd);

impl Mask for Mask64 {
    intrinsics! { fn unless(self, other: Self) -> Self = Self(_mm256_andnot_pd(other.0, self.0)); }
    intrinsics! { fn any(self) -> bool = _mm256_movemask_pd(self.0) != 0; }
}

#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct F64(__m256d);

operators!(F64: Add add _mm256_add_pd, Sub sub _mm256_sub_pd, Mul mul _mm256_mul_pd);

impl Lanes for F64 {
    type Mask = Mask64;
    const ROUNDER: f32 = ROUNDER_F64;

    intrinsics! {
        fn splat(value: f32) -> Self = Self(_mm256_set1_pd(value.into()));
        fn mul_add(self, factor: Self, addend: Self) -> Self = Self(_mm256_fmadd_pd(self.0, factor.0, addend.0));
        fn mul_sub(self, factor: Self, other: Self) -> Self = Self(_mm256_fmsub_pd(self.0, factor.0, other.0));
        fn sub_mul(self, x: Self, y: Self) -> Self = Self(_mm256_fnmadd_pd(x.0, y.0, self.0));
        fn max(self, other: Self) -> Self = Self(_mm256_max_pd(self.0, other.0));
        fn sqrt(self) -> Self = Self(_mm256_sqrt_pd(self.0));
        fn abs(self) -> Self = Self(_mm256_andnot_pd(_mm256_set1_pd(-0.0), self.0));
        fn round(self) -> Self = Self(_mm256_round_pd::<NEAREST>(self.0));
        fn recip(self) -> Self = Self(in_turn_pd(_mm256_div_pd(_mm256_set1_pd(1.0), self.0)));
        fn now(self) -> Self = Self(in_turn_pd(self.0));
        fn rough_recip(self) -> Self = self.recip();
        fn exponent_and_mantissa(self) -> (Self, Self) = {
            // AVX2 converts no 64-bit integer, so the exponent is written into the rounder's low bits.
            let rounder = Self::splat(Self::ROUNDER);
            let biased = _mm256_castsi256_pd(_mm256_srli_epi64::<52>(_mm256_castpd_si256(self.0)));
            let exponent = Self(_mm256_or_pd(biased, rounder.0)) - (rounder + Self::splat(1023.0));
            let fraction = _mm256_andnot_pd(_mm256_set1_pd(f64::INFINITY), self.0);
            (exponent, Self(_mm256_or_pd(fraction, _mm256_set1_pd(1.0))))
        };
        fn less(self, other: Self) -> Mask64 = Mask64(_mm256_cmp_pd::<_CMP_LT_OQ>(self.0, other.0));
        fn differs(self, other: Self) -> Mask64 = Mask64(_mm256_cmp_pd::<_CMP_NEQ_OQ>(self.0, other.0));
        fn select(mask: Mask64, yes: Self, no: Self) -> Self = Self(unfused_pd(_mm256_blendv_pd(no.0, yes.0, mask.0)));
        fn keep(self, mask: Mask64) -> Self = Self(_mm256_and_pd(self.0, mask.0));
    }
}

// SAFETY: the type is a transparent vector of `f64`.
unsafe impl Vector for F64 {
    type Float = f64;
    type Set = Avx2;
    intrinsics! { fn bits(mask: Mask64) -> u64 = _mm256_movemask_pd(mask.0) as u64; }
}
