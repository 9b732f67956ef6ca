//! The giant step: Shanks's NUCOMP, in one routine for squares, common factors and small norms.
//! The names are those of `docs/arithmetic.md`, which bounds every value below.

use super::{
    Field, Ideal,
    euclid::{self, Row},
    quarter_residue,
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

    /// A small number congruent to x·y. The product is split exactly into two floats.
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

impl<L: Lanes> Field<L> {
    /// A reduced ideal close to the product. Each factor is reduced or the conjugate of a reduced
    /// ideal; `first.c` is not read. The distance is wrong by at most one `LOG_ERROR` more than the
    /// factors' are, and the residue is −1, 0 or 1.
    #[inline(always)]
    pub fn giant_step(&self, first: &Ideal<L>, second: &Ideal<L>) -> Ideal<L> {
        let (zero, one) = (L::splat(0.0), L::splat(1.0));
        let (h, n) = (first.half_b + second.half_b, second.half_b - first.half_b);
        let bound = (first.a * self.half_s * second.a.rough_recip()).sqrt();

        // u·a₂ ≡ F (mod a₁), and x·h + y·F = ±S.
        let Row { x: f, y: [u] } = euclid::gcd(
            Row {
                x: first.a,
                y: [zero],
            },
            Row {
                x: second.a,
                y: [one],
            },
        );
        let (mut h_row, f_row) = (
            Row {
                x: h,
                y: [one, zero],
            },
            Row {
                x: f,
                y: [zero, one],
            },
        );
        // F is mostly tiny beside h, where a rough quotient would need three steps.
        h_row.subtract(h.mul_round(f.recip()), &f_row);
        let Row {
            x: signed_s,
            y: [x, y],
        } = euclid::gcd(f_row, h_row);
        let s = Modulus::new(signed_s.abs());
        let (v1, v2) = (
            Modulus::new(first.a.mul_round(s.recip)),
            second.a.mul_round(s.recip),
        );
        let k = v1.mul(x, second.c) - v1.mul(v1.mul(u, y), n);

        let mut k_row = Row {
            x: L::select(signed_s.less(zero), zero - k, k),
            y: [one],
        };
        let mut v_row = Row {
            x: v1.value,
            y: [zero],
        };
        euclid::shorten(&mut k_row, &mut v_row, bound);
        // The short row, and the other with the sign that makes X·Y' − X'·Y positive.
        let k_is_short = bound.less(v_row.x.abs());
        let minus_v = Row {
            x: zero - v_row.x,
            y: [zero - v_row.y[0]],
        };
        let Row { x, y: [y] } = Row::select(k_is_short, &k_row, &v_row);
        let Row {
            x: other_x,
            y: [other_y],
        } = Row::select(k_is_short, &minus_v, &k_row);

        let m1 = v2.mul_add(x, n * y).mul_round(v1.recip);
        let m2 = h.mul_sub(x, s.value * y * second.c).mul_round(v1.recip);
        let a = Modulus::new(x.mul_add(m1, y * m2).abs());
        let half_b = a.mul_add(other_x, m1, other_y.mul_sub(m2, first.half_b));

        // θ = θ₁·θ₂·ξ̄/(S·v₁·v₂), where ξ = v₂·X + Y·(b₂+√d)/2 has norm ±v₁·v₂·a.
        let half_if_y_odd = (y * L::splat(0.5)).fraction().abs();
        let residue = (first.residue + second.residue).sub_mul(
            half_if_y_odd * L::splat(8.0),
            quarter_residue(x + second.half_b),
        );
        let rational = v2.mul_add(x, second.half_b * y);
        let larger = y.abs().mul_add(self.half_root(), rational.abs());
        let conjugate_is_smaller = zero.less(rational * y);
        let mut growth = L::select(conjugate_is_smaller, a.value, larger)
            * (L::select(conjugate_is_smaller, larger, v1.value * v2) * s.value).recip();

        let mut product = Ideal {
            a: a.value,
            half_b,
            c: zero,
            residue,
            distance: zero,
        };
        growth = growth * self.reduction_step(&mut product, a.recip);
        // Two steps nearly always do. Lanes that are reduced already just move along the cycle.
        loop {
            let recip_a = product.a.recip();
            growth = growth * self.reduction_step(&mut product, recip_a);
            if !self.is_unreduced(&product).any() {
                break;
            }
        }
        let thirds = product.residue.mul_round(L::splat(1.0 / 3.0));
        product.residue = product.residue.sub_mul(thirds, L::splat(3.0));
        product.distance = first.distance + (second.distance + growth.abs().log2());
        product
    }
}
