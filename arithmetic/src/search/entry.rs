//! A stored ideal, and the unit that meeting it again gives.

use crate::{
    ideal::{Field, Ideal, half_residue, least_residue},
    lanes::{Lanes, Mask},
};

/// A stored ideal (a, b), which also stands for the ideal (c, b) on the conjugate side. With one
/// `f32` in each field it moves in one instruction.
#[derive(Clone, Copy)]
#[repr(C, align(16))]
#[allow(missing_docs, reason = "the fields are those of `Ideal`")]
pub struct Entry<L> {
    pub a: L,
    pub half_b: L,
    pub residue: L,
    pub distance: L,
}

/// The quotient of two generators of one ideal.
#[derive(Clone, Copy)]
pub struct Unit<L> {
    /// −1, 0 or 1.
    pub residue: L,
    /// With the same offset as the distance of the ideal that was looked up.
    pub distance: L,
}

impl<L: Lanes> Entry<L> {
    /// What a table keeps of `ideal`.
    #[inline(always)]
    pub fn of(ideal: &Ideal<L>) -> Self {
        Self {
            a: ideal.a,
            half_b: ideal.half_b,
            residue: ideal.residue,
            distance: ideal.distance,
        }
    }

    /// The stored ideal.
    #[inline(always)]
    pub fn ideal(&self, field: &Field<L>) -> Ideal<L> {
        let Self {
            a,
            half_b,
            residue,
            distance,
        } = *self;
        Ideal {
            a,
            half_b,
            c: field.cofactor(half_b, a, a.recip()),
            residue,
            distance,
        }
    }

    /// Where, among the lanes `asked`, the entry stands for this reduced ideal on either side.
    #[inline(always)]
    pub fn stands_for(&self, ideal: &Ideal<L>, asked: L::Mask) -> L::Mask {
        let other_norm = self.a.differs_where(ideal.c, self.a.differs(ideal.a));
        asked.unless(self.half_b.differs(ideal.half_b) | other_norm)
    }

    /// The unit by which the generator of `ideal`, for which the entry stands, differs from its own.
    /// The conjugate side is the conjugate of the entry, times (b+√d)/2a.
    #[inline(always)]
    pub fn unit(&self, field: &Field<L>, ideal: &Ideal<L>) -> Unit<L> {
        let conjugate = (self.half_b + field.half_root()).log2() - self.distance;
        Unit {
            residue: self.residue_of_unit(ideal),
            distance: ideal.distance - L::select(self.a.differs(ideal.a), conjugate, self.distance),
        }
    }

    /// The residue of that unit.
    #[inline(always)]
    pub fn residue_of_unit(&self, ideal: &Ideal<L>) -> L {
        let conjugate = half_residue(self.half_b).mul_sub(L::splat(2.0), self.residue);
        least_residue(ideal.residue - L::select(self.a.differs(ideal.a), conjugate, self.residue))
    }
}
