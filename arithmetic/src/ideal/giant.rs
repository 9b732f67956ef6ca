//! The giant step: Shanks's NUCOMP, with no special case for common factors or small norms.
//! See Shanks, *On Gauss and composition* (1989), and Jacobson and van der Poorten, *Computational
//! aspects of NUCOMP* (2002).
//!
//! `docs/arithmetic.md` bounds every value below. It writes b₊, b₋ and κ for `h`, `n` and `k`.

use super::{
    Field, Ideal, Modulus,
    euclid::{self, Row},
    least_residue,
};
use crate::lanes::{Lanes, Mask, Numbers};

/// The product of two ideals, before it is made small.
struct Product<F: Field> {
    /// S, the largest integer that divides it.
    common: F::Whole,
    v1: F::Modulus,
    v2: F::Whole,
    h: F::Whole,
    n: F::Whole,
    k: F::Whole,
    /// B, where the partial Euclidean algorithm stops.
    bound: F::Real,
}

/// [`Field::giant_step`].
#[inline(always)]
pub(super) fn multiply<L: Lanes, F: Field<Real = L>>(
    field: &F,
    first: &Ideal<F>,
    second: &Ideal<F>,
) -> Ideal<F> {
    // A guard nearly always fails for a large common factor, so the ideal after `first` gets one try.
    // Its growth shares the one logarithm. A further try could overflow that.
    let (mut first, mut growth, mut may_retry) = (*first, L::splat(1.0), F::HAS_GUARDS);
    loop {
        let (product, inexact) = compose(field, &first, second, growth);
        let Some(inexact) = inexact.filter(|_| may_retry) else {
            return product;
        };
        let mut next = first;
        let factor = field.reduction_step::<true>(&mut next, Modulus::new(first.a));
        first = Ideal::select(inexact, &next, &first);
        growth = L::select(inexact, factor, growth);
        may_retry = false;
    }
}

/// The product, whose generator has grown by `head_start` beyond what the distances say, and
/// the lanes, if any, in which it is not exact.
#[inline(always)]
fn compose<L: Lanes, W: Numbers<Real = L>, F: Field<Real = L, Whole = W>>(
    field: &F,
    first: &Ideal<F>,
    second: &Ideal<F>,
    head_start: L,
) -> (Ideal<F>, Option<L::Mask>) {
    let (zero, one) = (W::splat(0.0), W::splat(1.0));
    let (h, n) = (
        F::mean(first.b, second.b),
        F::mean(second.b, zero - first.b),
    );
    // u·a₂ ≡ F (mod a₁), and x·h + y·F = ±S.
    let Row::<F> { x: f, y: u, .. } = euclid::gcd(Row::new(first.a, zero), Row::new(second.a, one));
    let (mut h_row, f_row) = (
        Row::<F>::new(h, one),
        Row {
            x: f,
            y: zero,
            z: one,
        },
    );
    // F is mostly tiny beside h, where a rough quotient would need three steps.
    h_row.divide(&f_row, f.real().recip(), f.differs(zero));
    let Row {
        x: signed_common,
        y: x,
        z: y,
    } = euclid::gcd(f_row, h_row);

    let common = F::Modulus::new(signed_common.abs());
    let v1 = F::Modulus::new(common.divide(first.a));
    let k = v1.mul(x, second.c) - v1.mul_three(u, y, n);
    let product = Product {
        common: common.value(),
        v1,
        v2: common.divide(second.a),
        h,
        n,
        k: W::select(signed_common.less(zero), zero - k, k),
        bound: (first.a.real() * field.half_bound() * second.a.real().rough_recip()).sqrt(),
    };
    reduce::<L, W, F, false>(field, &product, first, second, head_start)
}

/// [`Field::square`], where F = a and n = 0 leave one gcd.
#[inline(always)]
pub(super) fn square<L: Lanes, W: Numbers<Real = L>, F: Field<Real = L, Whole = W>>(
    field: &F,
    ideal: &Ideal<F>,
) -> Ideal<F> {
    let (zero, one) = (W::splat(0.0), W::splat(1.0));
    let h = F::mean(ideal.b, ideal.b);
    let Row::<F> {
        x: signed_common,
        y: x,
        ..
    } = euclid::gcd(Row::new(h, one), Row::new(ideal.a, zero));
    let common = signed_common.abs();
    let v = F::Modulus::new(F::Modulus::new(common).divide(ideal.a));
    let k = v.mul(W::select(signed_common.less(zero), zero - x, x), ideal.c);
    let product = Product {
        common,
        v1: v,
        v2: v.value(),
        h,
        n: zero,
        k,
        bound: field.half_bound().sqrt(),
    };
    reduce::<L, W, F, true>(field, &product, ideal, ideal, L::splat(1.0)).0
}

#[inline(always)]
fn reduce<L: Lanes, W: Numbers<Real = L>, F: Field<Real = L, Whole = W>, const SQUARE: bool>(
    field: &F,
    product: &Product<F>,
    first: &Ideal<F>,
    second: &Ideal<F>,
    head_start: L,
) -> (Ideal<F>, Option<L::Mask>) {
    let Product {
        common,
        v1,
        v2,
        h,
        n,
        k,
        bound,
    } = *product;
    let (zero, one) = (W::splat(0.0), W::splat(1.0));
    let (mut k_row, mut v_row) = (Row::<F>::new(k, one), Row::new(v1.value(), zero));
    euclid::shorten(&mut k_row, &mut v_row, bound);
    // The short row, and the other with the sign that makes X·Y' − X'·Y positive.
    let k_is_short = bound.less(v_row.real().abs());
    let minus_v = Row::new(zero - v_row.x, zero - v_row.y);
    let Row { x, y, .. } = Row::select(k_is_short, &k_row, &v_row);
    let Row {
        x: other_x,
        y: other_y,
        ..
    } = Row::select(k_is_short, &minus_v, &k_row);

    let m1 = if SQUARE {
        x
    } else {
        v1.divide_sum([v2, x], [n, y])
    };
    let m2 = v1.divide_sum([h, x], [zero.sub_mul(common, y), second.c]);
    let (y_m2, z) = (y * m2, F::twice(other_y).mul_sub(m2, first.b));
    let mut a = F::Modulus::new(x.mul_add(m1, y_m2).abs());
    let mut ideal = Ideal::<F>::new(a.value(), a.shift(z, other_x, m1), zero);

    // θ = θ₁·θ₂·ξ̄/(S·v₁·v₂), where ξ = v₂·X + Y·(b₂+√d)/2 has norm ±v₁·v₂·a. If Y is even, ξ has residue 0.
    let of_xi = F::plus_residue(F::twice(x) + second.b, L::splat(0.0)).keep(F::is_odd(y));
    ideal.residue = first.residue + second.residue - of_xi;
    let (v2, rough_y) = (v2.real(), y.real());
    let rational = v2.mul_add(x.real(), F::half_b(second.b) * rough_y);
    let larger = rough_y.abs().mul_add(field.half_root(), rational.abs());
    let conjugate_is_smaller = L::splat(0.0).less(rational * rough_y);
    let mut growth = head_start
        * L::select(conjugate_is_smaller, ideal.a.real(), larger)
        * (L::select(conjugate_is_smaller, larger, v1.value().real() * v2) * common.real()).recip();

    let mut distance = second.distance;
    let oversized = F::oversized(k, [m1, m2], [y_m2, ideal.a, z]);
    if let Some(inexact) = oversized {
        let ring = Ideal::new(one, W::splat(F::B_SCALE), zero);
        ideal = Ideal::select(inexact, &ring, &ideal);
        a = Modulus::new(ideal.a);
        distance = L::select(inexact, L::splat(f32::NAN), distance);
    }

    growth = growth * field.reduction_step::<true>(&mut ideal, a);
    // Two steps nearly always do, and three always. Reduced lanes just move along the cycle.
    loop {
        a = Modulus::new(ideal.a);
        growth = growth * field.reduction_step::<false>(&mut ideal, a);
        if !field.is_unreduced(&ideal).any() {
            break;
        }
    }
    ideal.residue = least_residue(ideal.residue);
    ideal.distance = first.distance + (distance + growth.abs().log2());
    (ideal, oversized)
}
