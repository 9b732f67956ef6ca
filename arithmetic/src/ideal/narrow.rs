//! The arithmetic in `f32`, whose floats hold the integers themselves. "Why floats are exact" in
//! `docs/arithmetic.md` has the proofs.

use super::{Field, Ideal, Modulus, Step};
use crate::lanes::{INTEGRAL, Lanes, Mask, ROUNDER, lanewise};

/// [`Narrow`] serves the d below this, for which s < 2^22: beyond, the quotient of a baby step could be
/// rounded the wrong way.
pub const NARROW_LIMIT: u64 = 1 << 44;

/// Q(√d), for d below [`NARROW_LIMIT`].
#[derive(Clone, Copy)]
pub struct Narrow<L> {
    /// s/2.
    half_s: L,
    /// (d − s²)/4.
    quarter_rest: L,
    /// ⌈s/2⌉.
    half_s_up: L,
    /// (√d − s)/2.
    root_rest: L,
}

lanewise!(Narrow<Lanes>: half_s, quarter_rest, half_s_up, root_rest);

impl<L: Lanes> Field for Narrow<L> {
    type Real = L;
    type Whole = L;
    type Modulus = Divisor<L>;

    /// With b/2, each part of a baby step is one fused operation.
    const B_SCALE: f32 = 0.5;
    const HAS_GUARDS: bool = true;

    #[inline(always)]
    fn new(s: L, rest: L) -> Self {
        let half = L::splat(0.5);
        Self {
            half_s: s * half,
            quarter_rest: rest * L::splat(0.25),
            half_s_up: s.mul_add(half, L::splat(0.25)).round(),
            root_rest: rest * half * (s + s.mul_add(s, rest).sqrt()).recip(),
        }
    }

    #[inline(always)]
    fn half_bound(&self) -> L {
        self.half_s
    }

    #[inline(always)]
    fn half_root(&self) -> L {
        self.half_s + self.root_rest
    }

    #[inline(always)]
    fn ring(&self) -> Ideal<Self> {
        let (one, half_b) = (L::splat(1.0), self.half_s_up - L::splat(0.5));
        let a = Divisor {
            value: one,
            recip: one,
        };
        Ideal::new(one, half_b, self.cofactor(half_b, a))
    }

    /// |d − b²|/4a, also after a step of a reduction.
    #[inline(always)]
    fn cofactor(&self, half_b: L, a: Divisor<L>) -> L {
        // The result is odd, so one more is the nearest even integer. That doubles the room for error.
        let even_rounder = L::splat(2.0 * ROUNDER);
        let numerator =
            (self.half_s - half_b).mul_add(self.half_s + half_b, self.quarter_rest + a.value);
        (numerator.mul_add(a.recip, even_rounder) - even_rounder - L::splat(1.0)).abs()
    }

    #[inline(always)]
    fn step(&self, ideal: &mut Ideal<Self>) -> Step<L> {
        let Ideal {
            a, b: half_b, c, ..
        } = *ideal;
        let recip_a = a.recip();
        // ⌊n/a⌋ is the integer nearest to (n − (a−1)/2)/a, and an odd a leaves no tie.
        let quotient = (half_b + self.half_s_up)
            .sub_mul(a, L::splat(0.5))
            .mul_round(recip_a);
        ideal.b = quotient.mul_sub(a, half_b);
        ideal.a = quotient.mul_add(half_b - ideal.b, c);
        ideal.c = a;
        // This fills the wait for the next reciprocal.
        ideal.residue = Self::plus_residue(ideal.b, ideal.residue).now();
        let factor = (ideal.b + self.half_root()) * recip_a;
        Step { quotient, factor }
    }

    #[inline(always)]
    fn reduction_step<const FIRST: bool>(&self, ideal: &mut Ideal<Self>, a: Divisor<L>) -> L {
        let (half_b, half) = (ideal.b, L::splat(0.5));
        let q = (half_b + self.half_s_up.sub_mul(a.value, half).max(half)).mul_round(a.recip);
        ideal.b = q.mul_sub(a.value, half_b);
        ideal.a = self.cofactor(ideal.b, a);
        ideal.c = a.value;
        ideal.residue = Self::plus_residue(ideal.b, ideal.residue);
        // In two parts, because b may be close to −√d. They never nearly cancel, as b is not −s − 1.
        (ideal.b + self.half_s + self.root_rest) * a.recip
    }

    #[inline(always)]
    fn is_unreduced(&self, ideal: &Ideal<Self>) -> L::Mask {
        // No multiple of 1/2 lies between this and √d/2.
        let root = self.half_s + L::splat(0.25);
        L::splat(0.0).less(((root - ideal.a).abs() - ideal.b).max(ideal.b - root))
    }

    /// Half of that residue is b/2 less the nearest even integer.
    #[inline(always)]
    fn plus_residue(half_b: L, sum: L) -> L {
        let even_rounder = L::splat(2.0 * ROUNDER);
        (half_b - (half_b + even_rounder - even_rounder)).mul_add(L::splat(2.0), sum)
    }

    #[inline(always)]
    fn mean(half_b1: L, half_b2: L) -> L {
        half_b1 + half_b2
    }

    #[inline(always)]
    fn is_odd(value: L) -> L::Mask {
        (value * L::splat(0.5)).fraction().differs(L::splat(0.0))
    }

    /// This rounds any quotient above −1.9·2^22 to an integer. One above 2^18 becomes even, which is a
    /// far smaller error than a rough reciprocal's.
    #[inline(always)]
    fn rough_quotient(dividend: L, recip: L) -> L {
        let rounder = L::splat(INTEGRAL * (2.0 - 1.0 / 32.0));
        dividend.mul_add(recip, rounder) - rounder
    }

    /// The giant step is proved exact up to 1.5·2^22 for κ, 2^20 for M₁ and M₂, and under 2^23 for the `others`.
    ///
    /// A NaN would pass, but none comes here. Only distances can be NaN. These values come from the exact
    /// a, b and c of the factors, by sums, products, and quotients whose divisors are at least 1.
    #[inline(always)]
    fn oversized(k: L, [m1, m2]: [L; 2], others: [L; 3]) -> Option<L::Mask> {
        let scaled = (k.abs() * L::splat(4.0 / 3.0)).max(m1.abs().max(m2.abs()) * L::splat(8.0));
        let largest = others[0]
            .abs()
            .max(others[1])
            .max(others[2].abs())
            .max(scaled);
        let lanes = L::splat(INTEGRAL - 1.0).less(largest);
        lanes.any().then_some(lanes)
    }
}

/// A modulus and its reciprocal.
#[derive(Clone, Copy)]
pub struct Divisor<L> {
    value: L,
    recip: L,
}

impl<L: Lanes> Modulus<L> for Divisor<L> {
    #[inline(always)]
    fn new(value: L) -> Self {
        Self {
            value,
            recip: value.recip(),
        }
    }

    #[inline(always)]
    fn value(self) -> L {
        self.value
    }

    #[inline(always)]
    fn divide(self, x: L) -> L {
        x.mul_round(self.recip)
    }

    #[inline(always)]
    fn divide_sum(self, [x1, y1]: [L; 2], [x2, y2]: [L; 2]) -> L {
        self.divide(x1.mul_add(y1, x2 * y2))
    }

    /// For |xy| up to 1.1·2^46. The product is split exactly into two floats.
    #[inline(always)]
    fn mul(self, x: L, y: L) -> L {
        let high = x * y;
        high.sub_mul((high * self.recip).round(), self.value) + x.mul_sub(y, high)
    }

    #[inline(always)]
    fn mul_three(self, x: L, y: L, z: L) -> L {
        self.mul(self.mul(x, y), z)
    }

    #[inline(always)]
    fn shift(self, half_b: L, x: L, y: L) -> L {
        let high = x * y;
        high.sub_mul(((high + half_b) * self.recip).round(), self.value)
            + x.mul_sub(y, high)
            + half_b
    }
}

#[cfg(test)]
mod tests;
