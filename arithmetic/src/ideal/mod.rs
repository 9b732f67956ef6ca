//! Principal ideals on floating-point lanes: baby steps, giant steps, and what each does to the
//! residue and the distance of a generator. Every ideal returned is exact, for d below
//! [`F32_LIMIT`](crate::lanes::F32_LIMIT) in `f32`, and for all d in `f64`.

mod euclid;
mod giant;

use crate::lanes::{Lanes, lanewise};

/// Q(√d), as the constants that the steps need. s is ⌊√d⌋.
#[derive(Clone, Copy)]
pub struct Field<L> {
    /// s/2.
    pub half_s: L,
    /// (d − s²)/4.
    pub quarter_rest: L,
    /// ⌈s/2⌉.
    pub half_s_up: L,
    /// (√d − s)/2.
    pub root_rest: L,
}

lanewise!(Field: half_s, quarter_rest, half_s_up, root_rest);

/// The ideal (θ) = [a, (b+√d)/2], with b² + 4ac = d.
#[derive(Clone, Copy)]
pub struct Ideal<L> {
    /// The norm.
    pub a: L,
    /// b/2, which is half an odd integer.
    pub half_b: L,
    /// (d − b²)/4a.
    pub c: L,
    /// An integer that is the residue of θ modulo 3.
    pub residue: L,
    /// log₂|θ|, less any offset that the caller likes.
    pub distance: L,
}

lanewise!(Ideal: a, half_b, c, residue, distance);

/// ⌊√d⌋ and d − ⌊√d⌋², given a `guess` at the root that is off by at most one.
#[inline(always)]
pub fn root_and_rest(d: u64, guess: u32) -> (u32, u32) {
    let square = |root: u32| u64::from(root) * u64::from(root);
    let s = guess - u32::from(square(guess) > d) + u32::from(square(guess + 1) <= d);
    (s, (d - square(s)) as u32)
}

/// Half the residue of (b+√d)/2, which is 1 or −1: b/2 less the nearest even integer.
#[inline(always)]
pub(crate) fn half_residue<L: Lanes>(half_b: L) -> L {
    let even_rounder = L::splat(2.0 * L::ROUNDER);
    half_b - (half_b + even_rounder - even_rounder)
}

/// −1, 0 or 1, for an integer of magnitude below 2^21.
#[inline(always)]
pub fn least_residue<L: Lanes>(residue: L) -> L {
    residue.sub_mul(residue.mul_round(L::splat(1.0 / 3.0)), L::splat(3.0))
}

/// How much θ has grown over consecutive baby steps. It obeys θ' = q·θ + (the θ before), in which
/// nothing cancels.
#[derive(Clone, Copy)]
pub struct Growth<L> {
    /// The factor so far.
    pub factor: L,
    before: L,
}

impl<L: Lanes> Growth<L> {
    /// After a first step with this factor.
    #[inline(always)]
    pub fn new(factor: L) -> Self {
        Self {
            factor,
            before: L::splat(1.0),
        }
    }
}

impl<L: Lanes> Field<L> {
    /// The field of d = s² + rest, from [`root_and_rest`].
    #[inline(always)]
    pub fn new(s: L, rest: L) -> Self {
        let half = L::splat(0.5);
        Self {
            half_s: s * half,
            quarter_rest: rest * L::splat(0.25),
            half_s_up: s.mul_add(half, L::splat(0.25)).round(),
            root_rest: rest * half * (s + s.mul_add(s, rest).sqrt()).recip(),
        }
    }

    /// √d/2.
    #[inline(always)]
    pub fn half_root(&self) -> L {
        self.half_s + self.root_rest
    }

    /// |d − b²|/4a, given 1/a.
    #[inline(always)]
    pub fn cofactor(&self, half_b: L, a: L, recip_a: L) -> L {
        // The result is odd, so one more is the nearest even integer. That doubles the room for error.
        let even_rounder = L::splat(2.0 * L::ROUNDER);
        let numerator = (self.half_s - half_b).mul_add(self.half_s + half_b, self.quarter_rest + a);
        (numerator.mul_add(recip_a, even_rounder) - even_rounder - L::splat(1.0)).abs()
    }

    /// The whole ring, as a reduced ideal.
    #[inline(always)]
    pub fn ring(&self) -> Ideal<L> {
        let (zero, one) = (L::splat(0.0), L::splat(1.0));
        let half_b = self.half_s_up - L::splat(0.5);
        Ideal {
            a: one,
            half_b,
            c: self.cofactor(half_b, one, one),
            residue: zero,
            distance: zero,
        }
    }

    /// A baby step from a reduced ideal or the conjugate of one. It leaves the distance alone and
    /// returns the factor by which θ grew, so that one logarithm can serve several steps.
    #[inline(always)]
    pub fn baby_step(&self, ideal: &mut Ideal<L>) -> L {
        let recip_a = ideal.a.recip();
        self.step(ideal, recip_a);
        (ideal.half_b + self.half_root()) * recip_a
    }

    /// A further baby step, after those that `growth` has measured.
    #[inline(always)]
    pub fn next_baby_step(&self, ideal: &mut Ideal<L>, growth: &mut Growth<L>) {
        let q = self.step(ideal, ideal.a.recip());
        (growth.factor, growth.before) = (q.mul_add(growth.factor, growth.before), growth.factor);
    }

    /// Returns the partial quotient.
    #[inline(always)]
    fn step(&self, ideal: &mut Ideal<L>, recip_a: L) -> L {
        let Ideal { a, half_b, c, .. } = *ideal;
        // ⌊n/a⌋ is the integer nearest to (n − (a−1)/2)/a, and an odd a leaves no tie.
        let q = (half_b + self.half_s_up)
            .sub_mul(a, L::splat(0.5))
            .mul_round(recip_a);
        ideal.half_b = q.mul_sub(a, half_b);
        ideal.a = q.mul_add(half_b - ideal.half_b, c);
        ideal.c = a;
        // This fills the wait for the next reciprocal.
        ideal.residue = half_residue(ideal.half_b)
            .mul_add(L::splat(2.0), ideal.residue)
            .now();
        q
    }

    /// A baby step from any ideal, given 1/a. It ignores `c`, and the factor may be negative.
    #[inline(always)]
    fn reduction_step(&self, ideal: &mut Ideal<L>, recip_a: L) -> L {
        let Ideal { a, half_b, .. } = *ideal;
        let half = L::splat(0.5);
        let q = (half_b + self.half_s_up.sub_mul(a, half).max(half)).mul_round(recip_a);
        ideal.half_b = q.mul_sub(a, half_b);
        ideal.a = self.cofactor(ideal.half_b, a, recip_a);
        ideal.c = a;
        ideal.residue = half_residue(ideal.half_b).mul_add(L::splat(2.0), ideal.residue);
        // In two parts, because b may be close to −√d. They never nearly cancel, as b is not −s − 1.
        (ideal.half_b + self.half_s + self.root_rest) * recip_a
    }

    /// Where the ideal fails |√d − 2a| < b < √d.
    #[inline(always)]
    fn is_unreduced(&self, ideal: &Ideal<L>) -> L::Mask {
        // No multiple of 1/2 lies between this and √d/2.
        let root = self.half_s + L::splat(0.25);
        L::splat(0.0).less(((root - ideal.a).abs() - ideal.half_b).max(ideal.half_b - root))
    }
}

impl<L: Lanes> Ideal<L> {
    /// The ideal (θ̄). It is not in reduced form, but either kind of step may start from it.
    #[inline(always)]
    pub fn conjugate(&self) -> Self {
        let zero = L::splat(0.0);
        Self {
            half_b: zero - self.half_b,
            residue: zero - self.residue,
            distance: self.a.log2() - self.distance,
            ..*self
        }
    }

    /// `yes` where `mask` holds, and `no` elsewhere.
    #[inline(always)]
    pub fn select(mask: L::Mask, yes: &Self, no: &Self) -> Self {
        Self {
            a: L::select(mask, yes.a, no.a),
            half_b: L::select(mask, yes.half_b, no.half_b),
            c: L::select(mask, yes.c, no.c),
            residue: L::select(mask, yes.residue, no.residue),
            distance: L::select(mask, yes.distance, no.distance),
        }
    }
}
