//! The giant step: Shanks's NUCOMP, with no special case for common factors or small norms.
//! See Shanks, *On Gauss and composition* (1989), and Jacobson and van der Poorten, *Computational
//! aspects of NUCOMP* (2002).
//!
//! `docs/arithmetic.md` bounds every value below. It writes b₊, b₋ and κ for `h`, `n` and `k`.

use super::{
    Field, Ideal,
    euclid::{self, Row},
    half_residue,
};
use crate::lanes::{Lanes, Mask};

/// A modulus and its reciprocal.
#[derive(Clone, Copy)]
struct Modulus<L> {
    value: L,
    recip: L,
}

impl<L: Lanes> Modulus<L> {
    #[inline(always)]
    fn new(value: L) -> Self {
        Self {
            value,
            recip: value.recip(),
        }
    }

    /// A small number congruent to x·y, for |xy| up to 1.1·2^46. The product is split exactly into two floats.
    #[inline(always)]
    fn mul(self, x: L, y: L) -> L {
        let high = x * y;
        high.sub_mul((high * self.recip).round(), self.value) + x.mul_sub(y, high)
    }

    /// A small number congruent to x·y + z.
    #[inline(always)]
    fn mul_add(self, x: L, y: L, z: L) -> L {
        let high = x * y;
        high.sub_mul(((high + z) * self.recip).round(), self.value) + x.mul_sub(y, high) + z
    }
}

/// The product of two ideals, before it is made small.
struct Product<L> {
    /// S, the largest integer that divides it.
    common: L,
    v1: Modulus<L>,
    v2: L,
    h: L,
    n: L,
    k: L,
    /// B, where the partial Euclidean algorithm stops.
    bound: L,
}

impl<L: Lanes> Field<L> {
    /// A reduced ideal close to the product. Each factor is reduced or the conjugate of a reduced
    /// ideal; `first.c` is not read. The distance is wrong by at most one `LOG_ERROR` more than the
    /// factors' are, and the residue is −1, 0 or 1.
    ///
    /// Where `f32` cannot promise an exact product, which is rare, the result is some other reduced
    /// principal ideal with its right residue, and **its distance is NaN**.
    #[inline(always)]
    pub fn giant_step(&self, first: &Ideal<L>, second: &Ideal<L>) -> Ideal<L> {
        // The trouble is nearly always a large common factor, so the ideal after `first` gets one try.
        // Its growth shares the one logarithm. A further try could overflow that.
        let (mut first, mut growth, mut may_retry) = (*first, L::splat(1.0), is_single::<L>());
        loop {
            let (product, inexact) = self.compose(&first, second, growth);
            let Some(inexact) = inexact.filter(|_| may_retry) else {
                return product;
            };
            let mut next = first;
            let factor = self.reduction_step(&mut next, first.a.recip());
            first = Ideal::select(inexact, &next, &first);
            growth = L::select(inexact, factor, growth);
            may_retry = false;
        }
    }

    /// The product, whose generator has grown by `head_start` beyond what the distances say, and
    /// the lanes, if any, in which it is not exact.
    #[inline(always)]
    fn compose(
        &self,
        first: &Ideal<L>,
        second: &Ideal<L>,
        head_start: L,
    ) -> (Ideal<L>, Option<L::Mask>) {
        let (zero, one) = (L::splat(0.0), L::splat(1.0));
        let (h, n) = (first.half_b + second.half_b, second.half_b - first.half_b);
        // u·a₂ ≡ F (mod a₁), and x·h + y·F = ±S.
        let Row { x: f, y: [u] } =
            euclid::gcd(Row::new(first.a, [zero]), Row::new(second.a, [one]));
        let (mut h_row, f_row) = (Row::new(h, [one, zero]), Row::new(f, [zero, one]));
        // F is mostly tiny beside h, where a rough quotient would need three steps.
        h_row.divide(&f_row, f.recip(), f.differs(zero));
        let Row {
            x: signed_common,
            y: [x, y],
        } = euclid::gcd(f_row, h_row);

        let common = Modulus::new(signed_common.abs());
        let v1 = Modulus::new(first.a.mul_round(common.recip));
        let k = v1.mul(x, second.c) - v1.mul(v1.mul(u, y), n);
        let product = Product {
            common: common.value,
            v1,
            v2: second.a.mul_round(common.recip),
            h,
            n,
            k: L::select(signed_common.less(zero), zero - k, k),
            bound: (first.a * self.half_s * second.a.rough_recip()).sqrt(),
        };
        self.reduce::<false>(&product, first, second, head_start)
    }

    /// [`Field::giant_step`] with two equal factors, where F = a and n = 0 leave one gcd.
    #[inline(always)]
    pub fn square(&self, ideal: &Ideal<L>) -> Ideal<L> {
        let (zero, one) = (L::splat(0.0), L::splat(1.0));
        let h = ideal.half_b + ideal.half_b;
        let Row {
            x: signed_common,
            y: [x],
        } = euclid::gcd(Row::new(h, [one]), Row::new(ideal.a, [zero]));
        let common = signed_common.abs();
        let v = Modulus::new(ideal.a.mul_round(common.recip()));
        let k = v.mul(L::select(signed_common.less(zero), zero - x, x), ideal.c);
        let product = Product {
            common,
            v1: v,
            v2: v.value,
            h,
            n: zero,
            k,
            bound: self.half_s.sqrt(),
        };
        self.reduce::<true>(&product, ideal, ideal, one).0
    }

    #[inline(always)]
    fn reduce<const SQUARE: bool>(
        &self,
        product: &Product<L>,
        first: &Ideal<L>,
        second: &Ideal<L>,
        head_start: L,
    ) -> (Ideal<L>, Option<L::Mask>) {
        let Product {
            common,
            v1,
            v2,
            h,
            n,
            k,
            bound,
        } = *product;
        let (zero, one) = (L::splat(0.0), L::splat(1.0));
        let (mut k_row, mut v_row) = (Row::new(k, [one]), Row::new(v1.value, [zero]));
        euclid::shorten(&mut k_row, &mut v_row, bound);
        // The short row, and the other with the sign that makes X·Y' − X'·Y positive.
        let k_is_short = bound.less(v_row.x.abs());
        let minus_v = Row::new(zero - v_row.x, [zero - v_row.y[0]]);
        let Row { x, y: [y] } = Row::select(k_is_short, &k_row, &v_row);
        let Row {
            x: other_x,
            y: [other_y],
        } = Row::select(k_is_short, &minus_v, &k_row);

        let m1 = if SQUARE {
            x
        } else {
            v2.mul_add(x, n * y).mul_round(v1.recip)
        };
        let m2 = h.mul_sub(x, common * y * second.c).mul_round(v1.recip);
        let (y_m2, z) = (y * m2, other_y.mul_sub(m2, first.half_b));
        let mut a = Modulus::new(x.mul_add(m1, y_m2).abs());
        let mut half_b = a.mul_add(other_x, m1, z);

        // θ = θ₁·θ₂·ξ̄/(S·v₁·v₂), where ξ = v₂·X + Y·(b₂+√d)/2 has norm ±v₁·v₂·a.
        let half_if_y_odd = (y * L::splat(0.5)).fraction().abs();
        let mut residue = (first.residue + second.residue).sub_mul(
            half_if_y_odd * L::splat(4.0),
            half_residue(x + second.half_b),
        );
        let rational = v2.mul_add(x, second.half_b * y);
        let larger = y.abs().mul_add(self.half_root(), rational.abs());
        let conjugate_is_smaller = zero.less(rational * y);
        let mut growth = head_start
            * L::select(conjugate_is_smaller, a.value, larger)
            * (L::select(conjugate_is_smaller, larger, v1.value * v2) * common).recip();

        let mut distance = second.distance;
        let oversized = oversized(k, [m1, m2], [y_m2, a.value, z]);
        if let Some(inexact) = oversized {
            a = Modulus::new(L::select(inexact, one, a.value));
            half_b = L::select(inexact, L::splat(0.5), half_b);
            residue = L::select(inexact, zero, residue);
            distance = L::select(inexact, L::splat(f32::NAN), distance);
        }

        let mut ideal = Ideal {
            a: a.value,
            half_b,
            c: zero,
            residue,
            distance: zero,
        };
        growth = growth * self.reduction_step(&mut ideal, a.recip);
        // Two steps nearly always do, and three always. Reduced lanes just move along the cycle.
        loop {
            let recip_a = ideal.a.recip();
            growth = growth * self.reduction_step(&mut ideal, recip_a);
            if !self.is_unreduced(&ideal).any() {
                break;
            }
        }
        ideal.residue = super::least_residue(ideal.residue);
        ideal.distance = first.distance + (distance + growth.abs().log2());
        (ideal, oversized)
    }
}

#[inline(always)]
fn is_single<L: Lanes>() -> bool {
    L::INTEGRAL == (1 << 23) as f32
}

/// The lanes, if any, in which a value passes the size up to which the giant step is proved exact
/// in `f32`: 1.5·2^22 for k, 2^20 for M₁ and M₂, and under 2^23 for the `others`.
///
/// A NaN would pass, but none comes here. Only distances can be NaN. These values come from the exact
/// a, b and c of the factors, by sums, products, and quotients whose divisors are at least 1.
#[inline(always)]
fn oversized<L: Lanes>(k: L, [m1, m2]: [L; 2], others: [L; 3]) -> Option<L::Mask> {
    // Every value is below 10·s, which for `f64` is nowhere near the corresponding sizes.
    if !is_single::<L>() {
        return None;
    }
    let scaled = (k.abs() * L::splat(4.0 / 3.0)).max(m1.abs().max(m2.abs()) * L::splat(8.0));
    let largest = others[0]
        .abs()
        .max(others[1])
        .max(others[2].abs())
        .max(scaled);
    let lanes = L::splat(L::INTEGRAL - 1.0).less(largest);
    lanes.any().then_some(lanes)
}

#[cfg(test)]
mod tests;
