//! Principal ideals on floating-point lanes: baby steps, giant steps, and what each does to the
//! residue and the distance of a generator. Every integer here is exact for d below
//! [`F32_LIMIT`](crate::lanes::F32_LIMIT) in `f32`, and for all d in `f64`.

mod euclid;
mod giant;
mod ladder;
mod margin;
mod walk;

pub use ladder::Ladder;
pub use margin::{Reach, SPACING, StepBounds};
pub use walk::Walk;

use crate::lanes::Lanes;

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

/// ⌊√d⌋ and d − ⌊√d⌋², given a `guess` at the root that is off by at most one.
#[inline(always)]
pub fn root_and_rest(d: u64, guess: u32) -> (u32, u32) {
    let square = |root: u32| u64::from(root) * u64::from(root);
    let s = guess - u32::from(square(guess) > d) + u32::from(square(guess + 1) <= d);
    (s, (d - square(s)) as u32)
}

/// The residue of (b+√d)/2, as 1 or −1, divided by four.
#[inline(always)]
fn quarter_residue<L: Lanes>(half_b: L) -> L {
    (half_b * L::splat(0.5)).fraction()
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
    pub fn cofactor(&self, half_b: L, recip_a: L) -> L {
        (self.half_s - half_b)
            .mul_add(self.half_s + half_b, self.quarter_rest)
            .mul_round(recip_a)
            .abs()
    }

    /// The whole ring, as a reduced ideal.
    #[inline(always)]
    pub fn ring(&self) -> Ideal<L> {
        let (zero, one) = (L::splat(0.0), L::splat(1.0));
        let half_b = self.half_s_up - L::splat(0.5);
        Ideal {
            a: one,
            half_b,
            c: self.cofactor(half_b, one),
            residue: zero,
            distance: zero,
        }
    }

    /// A baby step from a reduced ideal or the conjugate of one. It leaves the distance alone and
    /// returns the factor by which θ grew, so that one logarithm can serve several steps.
    #[inline(always)]
    pub fn baby_step(&self, ideal: &mut Ideal<L>) -> L {
        let Ideal { a, half_b, c, .. } = *ideal;
        let recip_a = a.recip();
        // ⌊n/a⌋ is the integer nearest to (n − (a−1)/2)/a, and an odd a leaves no tie.
        let q = (half_b + self.half_s_up)
            .sub_mul(a, L::splat(0.5))
            .mul_round(recip_a);
        ideal.half_b = q.mul_sub(a, half_b);
        ideal.a = q.mul_add(half_b - ideal.half_b, c);
        ideal.c = a;
        ideal.residue = quarter_residue(ideal.half_b).mul_add(L::splat(4.0), ideal.residue);
        (ideal.half_b + self.half_root()) * recip_a
    }

    /// A baby step from any ideal, given 1/a. It ignores `c`, and the factor may be negative.
    #[inline(always)]
    fn reduction_step(&self, ideal: &mut Ideal<L>, recip_a: L) -> L {
        let Ideal { a, half_b, .. } = *ideal;
        let half = L::splat(0.5);
        let q = (half_b + self.half_s_up.sub_mul(a, half).max(half)).mul_round(recip_a);
        ideal.half_b = q.mul_sub(a, half_b);
        ideal.a = self.cofactor(ideal.half_b, recip_a);
        ideal.c = a;
        ideal.residue = quarter_residue(ideal.half_b).mul_add(L::splat(4.0), ideal.residue);
        // In two parts, because b may be close to −√d.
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
