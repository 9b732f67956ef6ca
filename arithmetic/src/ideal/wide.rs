//! The arithmetic in `i32`. Sums and products are right only modulo 2^32, which is enough wherever the
//! true result fits. Floats estimate each quotient, and the exact remainder corrects it. "Why 32-bit
//! integers are exact" in `docs/arithmetic.md` has the proofs.

use super::{Field, Ideal, Modulus, Step};
use crate::lanes::{Integers, Lanes, Mask, MaskOf, lanewise};

/// [`Wide`] serves the d below this. Beyond, an estimated quotient could leave a remainder of 2^31 or more.
pub const WIDE_LIMIT: u64 = 1 << 50;

/// Q(√d), for d below [`WIDE_LIMIT`].
#[derive(Clone, Copy)]
pub struct Wide<I: Integers> {
    /// σ, the largest odd integer below √d.
    sigma: I,
    /// (d − σ²)/4.
    quarter_rest: I,
    /// √d/2.
    half_root: I::Real,
    /// (√d − σ)/2.
    root_rest: I::Real,
}

lanewise!(Wide<Integers>: sigma, quarter_rest, half_root, root_rest);

/// q = ⌊w/a⌋ and q·a, from any `guess` at q that leaves a remainder of magnitude below 2^31.
#[inline(always)]
fn floor_quotient<I: Integers>(w: I, a: I, guess: I) -> (I, I) {
    let (mut q, mut product) = (guess, guess * a);
    // The next steps need not wait for this test, since it nearly always passes.
    let mut is_wrong = (w - product).is_outside(a);
    while is_wrong.any() {
        core::hint::cold_path();
        q = q + I::select(w.less(product), I::splat(-1.0), I::splat(1.0)).keep(is_wrong);
        product = q * a;
        is_wrong = (w - product).is_outside(a);
    }
    (q, product)
}

impl<L: Lanes, I: Integers<Real = L>> Wide<I> {
    /// (d − b²)/4a with its sign, for the b that a baby step from the norm `a` gives.
    #[inline(always)]
    fn signed_cofactor(&self, b: I, a: Divisor<I>) -> I {
        let above = Self::mean(self.sigma, b);
        let (below, rest) = (self.sigma - above, self.quarter_rest);
        let rough = below.real().mul_add(above.real(), rest.real());
        a.exact_quotient(below.mul_add(above, rest), rough)
    }

    /// Moves to the b that the quotient q gives, and returns (d − b²)/4a for that b, if `c` was known.
    #[inline(always)]
    fn next_b(ideal: &mut Ideal<Self>, (q, q_times_a): (I, I)) -> I {
        let half_fall = ideal.b - q_times_a;
        ideal.b = q_times_a - half_fall;
        ideal.residue = Self::plus_residue(ideal.b, ideal.residue);
        q.mul_add(half_fall, ideal.c)
    }
}

impl<L: Lanes, I: Integers<Real = L>> Field for Wide<I> {
    type Real = L;
    type Whole = I;
    type Modulus = Divisor<I>;

    const B_SCALE: f32 = 1.0;

    #[inline(always)]
    fn new(s: I, rest: I) -> Self {
        let one = I::splat(1.0);
        let sigma = Self::twice((s - one).half()) + one;
        let quarter_rest = (s - sigma).mul_add(s + sigma, rest).half().half();
        let (half_sigma, rough_rest) = (Self::half_b(sigma), quarter_rest.real());
        let half_root = half_sigma.mul_add(half_sigma, rough_rest).sqrt();
        Self {
            sigma,
            quarter_rest,
            half_root,
            root_rest: rough_rest.divide(half_sigma + half_root),
        }
    }

    #[inline(always)]
    fn half_bound(&self) -> L {
        self.half_root
    }

    #[inline(always)]
    fn half_root(&self) -> L {
        self.half_root
    }

    #[inline(always)]
    fn ring(&self) -> Ideal<Self> {
        Ideal::new(I::splat(1.0), self.sigma, self.quarter_rest)
    }

    #[inline(always)]
    fn cofactor(&self, b: I, a: Divisor<I>) -> I {
        self.signed_cofactor(b, a)
    }

    #[inline(always)]
    fn step(&self, ideal: &mut Ideal<Self>) -> Step<L> {
        let (a, w) = (ideal.a, Self::mean(ideal.b, self.sigma));
        let found = floor_quotient(w, a, I::truncated(w.real().divide(a.real())));
        (ideal.a, ideal.c) = (Self::next_b(ideal, found), a);
        let growth = ideal.b.real().mul_add(L::splat(0.5), self.half_root);
        Step {
            quotient: found.0.real(),
            factor: growth.divide(a.real()),
        }
    }

    /// It leaves `c` with its sign, which is negative while |b| > √d.
    #[inline(always)]
    fn reduction_step<const FIRST: bool>(&self, ideal: &mut Ideal<Self>, a: Divisor<I>) -> L {
        let (zero, w) = (I::splat(0.0), Self::mean(ideal.b, self.sigma.max(a.value)));
        let guess = I::nearest(w.real().mul_sub(a.recip, L::splat(0.5)));
        let mut next = Self::next_b(ideal, floor_quotient(w, a.value, guess));
        if FIRST {
            next = self.signed_cofactor(ideal.b, a);
        }
        ideal.a = next.abs();
        ideal.c = I::select(next.less(zero), zero - a.value, a.value);
        // In two parts, because b may be close to −√d. They never nearly cancel, as b is not −σ − 2.
        (Self::mean(ideal.b, self.sigma).real() + self.root_rest) * a.recip
    }

    #[inline(always)]
    fn is_unreduced(&self, ideal: &Ideal<Self>) -> L::Mask {
        // No odd integer lies between this and √d, and b ± 2a is odd.
        let root = self.sigma + I::splat(1.0);
        ideal.b.less((root - Self::twice(ideal.a)).abs()) | root.less(ideal.b)
    }

    #[inline(always)]
    fn plus_residue(b: I, sum: L) -> L {
        b.sign_mod_4().mul_add(L::splat(0.5), sum)
    }

    #[inline(always)]
    fn mean(b1: I, b2: I) -> I {
        (b1 + b2).half()
    }

    #[inline(always)]
    fn is_odd(value: I) -> MaskOf<I> {
        Self::twice(value.half()).less(value)
    }

    #[inline(always)]
    fn rough_quotient(dividend: I, recip: L) -> I {
        I::nearest(dividend.real() * recip)
    }
}

/// A modulus v and its reciprocal.
#[derive(Clone, Copy)]
pub struct Divisor<I: Integers> {
    value: I,
    recip: I::Real,
}

impl<L: Lanes, I: Integers<Real = L>> Divisor<I> {
    /// A near quotient and its remainder, given the `low` 32 bits of the dividend and its `rough` value.
    /// Both are true integers while the quotient is below 2^30, and the dividend is one product below
    /// 4.9·2^50, or two whose sizes add up to less than 4.2·2^50.
    #[inline(always)]
    fn near_quotient(self, low: I, rough: L) -> (I, I) {
        let quotient = I::nearest(rough * self.recip);
        (quotient, low.sub_mul(quotient, self.value))
    }

    /// The quotient of a multiple of v. The remainder is a small multiple, whose quotient no error can move.
    #[inline(always)]
    fn exact_quotient(self, low: I, rough: L) -> I {
        let (quotient, rest) = self.near_quotient(low, rough);
        quotient + I::nearest(rest.real() * self.recip)
    }

    /// Congruent to x, and hardly larger than v/2.
    #[inline(always)]
    fn remainder(self, x: I) -> I {
        self.near_quotient(x, x.real()).1
    }
}

impl<L: Lanes, I: Integers<Real = L>> Modulus<I> for Divisor<I> {
    #[inline(always)]
    fn new(value: I) -> Self {
        Self {
            value,
            recip: value.real().recip(),
        }
    }

    #[inline(always)]
    fn value(self) -> I {
        self.value
    }

    #[inline(always)]
    fn divide(self, x: I) -> I {
        self.exact_quotient(x, x.real())
    }

    #[inline(always)]
    fn divide_sum(self, [x1, y1]: [I; 2], [x2, y2]: [I; 2]) -> I {
        let rough = x1.real().mul_add(y1.real(), x2.real() * y2.real());
        self.exact_quotient(x1.mul_add(y1, x2 * y2), rough)
    }

    #[inline(always)]
    fn mul(self, x: I, y: I) -> I {
        self.near_quotient(x * y, x.real() * y.real()).1
    }

    /// x·y may leave 51·v, which times z would be too large.
    #[inline(always)]
    fn mul_three(self, x: I, y: I, z: I) -> I {
        self.mul(self.remainder(self.mul(x, y)), z)
    }

    /// v may be far below x, and then the quotient of x·y would be too large.
    #[inline(always)]
    fn shift(self, b: I, x: I, y: I) -> I {
        let product = self.mul(self.remainder(x), y);
        b + product + product
    }
}

#[cfg(test)]
mod tests;
