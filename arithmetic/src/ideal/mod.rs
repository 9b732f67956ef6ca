//! Principal ideals on lanes: baby steps, giant steps, and what each does to the residue and the
//! distance of a generator. Every ideal returned is exact.
//!
//! There are two arithmetics, [`Narrow`] in `f32` and [`Wide`] in `i32`. Each implements [`Field`], and
//! the giant step and the searches are written once over that trait. Residues and distances are `f32` in both.

mod euclid;
mod giant;
mod narrow;
#[cfg(test)]
mod tests;
mod wide;

pub use narrow::{NARROW_LIMIT, Narrow};
pub use wide::{WIDE_LIMIT, Wide};

use crate::lanes::{Lanes, Lanewise, MaskOf, Numbers, lanewise};

/// The ideal (θ) = [a, (b+√d)/2], with b² + 4ac = d.
#[derive(Clone, Copy)]
pub struct Ideal<F: Field> {
    /// The norm.
    pub a: F::Whole,
    /// b, which is odd, times [`Field::B_SCALE`].
    pub b: F::Whole,
    /// (d − b²)/4a.
    pub c: F::Whole,
    /// An integer that is the residue of θ modulo 3.
    pub residue: F::Real,
    /// log₂|θ|, less any offset that the caller likes.
    pub distance: F::Real,
}

lanewise!(Ideal<Field>: a, b, c, residue, distance);

/// Q(√d) for a d in each lane, with the operations on its ideals. s is ⌊√d⌋.
pub trait Field: Copy + Lanewise<Self::Real> {
    /// The floats of residues, distances and estimates.
    type Real: Lanes;
    /// What holds a, b and c exactly.
    type Whole: Numbers<Real = Self::Real>;
    /// What a giant step divides by.
    type Modulus: Modulus<Self::Whole>;

    /// Every b that is stored, passed or returned is multiplied by this.
    const B_SCALE: f32;
    /// Whether [`Field::oversized`] can find anything.
    const HAS_GUARDS: bool = false;

    /// The field of d = s² + rest, from [`root_and_rest`].
    fn new(s: Self::Whole, rest: Self::Whole) -> Self;
    /// Half of a bound on the a, b and c of a reduced ideal, which is s or √d.
    fn half_bound(&self) -> Self::Real;
    /// √d/2.
    fn half_root(&self) -> Self::Real;
    /// The whole ring, as a reduced ideal.
    fn ring(&self) -> Ideal<Self>;
    /// The c of a reduced ideal.
    fn cofactor(&self, b: Self::Whole, a: Self::Modulus) -> Self::Whole;
    /// A baby step from a reduced ideal or the conjugate of one. It leaves the distance alone.
    fn step(&self, ideal: &mut Ideal<Self>) -> Step<Self::Real>;
    /// A baby step from an ideal with the norm `a`, of any size that a giant step makes. It returns the
    /// factor by which θ grew, which may be negative. The `FIRST` of consecutive steps does not read `c`.
    fn reduction_step<const FIRST: bool>(
        &self,
        ideal: &mut Ideal<Self>,
        a: Self::Modulus,
    ) -> Self::Real;
    /// Where the ideal fails |√d − 2a| < b < √d.
    fn is_unreduced(&self, ideal: &Ideal<Self>) -> MaskOf<Self::Whole>;

    /// `sum` plus the residue of (b+√d)/2, taken as 1 or −1.
    fn plus_residue(b: Self::Whole, sum: Self::Real) -> Self::Real;
    /// The integer (b₁ + b₂)/2.
    fn mean(b1: Self::Whole, b2: Self::Whole) -> Self::Whole;
    /// Where an integer is odd.
    fn is_odd(value: Self::Whole) -> MaskOf<Self::Whole>;
    /// An integer near `dividend`·`recip`, for Euclid's algorithm.
    fn rough_quotient(dividend: Self::Whole, recip: Self::Real) -> Self::Whole;

    /// The lanes, if any, in which a giant step with these values of κ, [M₁, M₂] and [YM₂, a, Z] may
    /// not be exact.
    #[inline(always)]
    fn oversized(
        _: Self::Whole,
        _: [Self::Whole; 2],
        _: [Self::Whole; 3],
    ) -> Option<MaskOf<Self::Whole>> {
        None
    }

    /// b/2, as a float.
    #[inline(always)]
    fn half_b(b: Self::Whole) -> Self::Real {
        b.real() * Numbers::splat(0.5 / Self::B_SCALE)
    }

    /// 2·`value`, in the scale of b.
    #[inline(always)]
    fn twice(value: Self::Whole) -> Self::Whole {
        value * Numbers::splat(2.0 * Self::B_SCALE)
    }

    /// [`Field::step`]. It returns the factor by which θ grew, so that one logarithm can serve several steps.
    #[inline(always)]
    fn baby_step(&self, ideal: &mut Ideal<Self>) -> Self::Real {
        self.step(ideal).factor
    }

    /// A further baby step, after those that `growth` has measured.
    #[inline(always)]
    fn next_baby_step(&self, ideal: &mut Ideal<Self>, growth: &mut Growth<Self::Real>) {
        let q = self.step(ideal).quotient;
        (growth.factor, growth.before) = (q.mul_add(growth.factor, growth.before), growth.factor);
    }

    /// A reduced ideal close to the product. Each factor is reduced or the conjugate of a reduced
    /// ideal; `first.c` is not read. The distance is wrong by at most one `LOG_ERROR` more than the
    /// factors' are, and the residue is −1, 0 or 1.
    ///
    /// Where [`Narrow`] cannot promise an exact product, which is rare, the result is some other reduced
    /// principal ideal with its right residue, and **its distance is NaN**.
    #[inline(always)]
    fn giant_step(&self, first: &Ideal<Self>, second: &Ideal<Self>) -> Ideal<Self> {
        giant::multiply(self, first, second)
    }

    /// [`Field::giant_step`] with two equal factors.
    #[inline(always)]
    fn square(&self, ideal: &Ideal<Self>) -> Ideal<Self> {
        giant::square(self, ideal)
    }
}

/// An odd positive integer v, ready to be divided by. `docs/arithmetic.md` says how large the operands may be.
pub trait Modulus<W>: Copy {
    /// For v = `value`.
    fn new(value: W) -> Self;
    /// v.
    fn value(self) -> W;
    /// x/v, where v divides x.
    fn divide(self, x: W) -> W;
    /// (x₁·y₁ + x₂·y₂)/v, where v divides that sum.
    fn divide_sum(self, first: [W; 2], second: [W; 2]) -> W;
    /// A small number congruent to x·y.
    fn mul(self, x: W, y: W) -> W;
    /// The same for x·y·z.
    fn mul_three(self, x: W, y: W, z: W) -> W;
    /// A small b that is congruent to 2·x·y + `b` modulo 2v.
    fn shift(self, b: W, x: W, y: W) -> W;
}

/// What a baby step gives beside the next ideal.
pub struct Step<L> {
    /// The partial quotient of the continued fraction.
    quotient: L,
    /// By how much θ grew.
    factor: L,
}

/// ⌊√d⌋ and d − ⌊√d⌋², given a `guess` at the root that is off by at most one.
#[inline(always)]
pub fn root_and_rest(d: u64, guess: u32) -> (u32, u32) {
    let square = |root: u32| u64::from(root) * u64::from(root);
    let s = guess - u32::from(square(guess) > d) + u32::from(square(guess + 1) <= d);
    (s, (d - square(s)) as u32)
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

impl<L: Lanes, W: Numbers<Real = L>, F: Field<Real = L, Whole = W>> Ideal<F> {
    /// The ideal with residue and distance zero.
    #[inline(always)]
    pub fn new(a: W, b: W, c: W) -> Self {
        let zero = L::splat(0.0);
        Self {
            a,
            b,
            c,
            residue: zero,
            distance: zero,
        }
    }

    /// The ideal (θ̄). It is not in reduced form, but either kind of step may start from it.
    #[inline(always)]
    pub fn conjugate(&self) -> Self {
        Self {
            b: W::splat(0.0) - self.b,
            residue: L::splat(0.0) - self.residue,
            distance: self.a.real().log2() - self.distance,
            ..*self
        }
    }

    /// `yes` where `mask` holds, and `no` elsewhere.
    #[inline(always)]
    pub fn select(mask: L::Mask, yes: &Self, no: &Self) -> Self {
        Self {
            a: W::select(mask, yes.a, no.a),
            b: W::select(mask, yes.b, no.b),
            c: W::select(mask, yes.c, no.c),
            residue: L::select(mask, yes.residue, no.residue),
            distance: L::select(mask, yes.distance, no.distance),
        }
    }
}
