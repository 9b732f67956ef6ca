//! A stored ideal, and the unit that meeting it again gives.

use crate::{
    ideal::{Field, Ideal, Modulus, least_residue},
    lanes::{Lanes, Mask, Numbers},
};

/// A stored ideal (a, b), which also stands for the ideal (c, b) on the conjugate side. With one
/// lane in each field it moves in one instruction.
#[derive(Clone, Copy)]
#[repr(C, align(16))]
#[allow(missing_docs, reason = "the fields are those of `Ideal`")]
pub struct Entry<F: Field> {
    pub a: F::Whole,
    pub b: F::Whole,
    pub residue: F::Real,
    pub distance: F::Real,
}

/// The quotient of two generators of one ideal.
#[derive(Clone, Copy)]
pub struct Unit<L> {
    /// −1, 0 or 1.
    pub residue: L,
    /// With the same offset as the distance of the ideal that was looked up.
    pub distance: L,
}

impl<L: Lanes, F: Field<Real = L>> Entry<F> {
    /// What a table keeps of `ideal`.
    #[inline(always)]
    pub fn of(ideal: &Ideal<F>) -> Self {
        Self {
            a: ideal.a,
            b: ideal.b,
            residue: ideal.residue,
            distance: ideal.distance,
        }
    }

    /// The stored ideal.
    #[inline(always)]
    pub fn ideal(&self, field: &F) -> Ideal<F> {
        let Self {
            a,
            b,
            residue,
            distance,
        } = *self;
        Ideal {
            a,
            b,
            c: field.cofactor(b, Modulus::new(a)),
            residue,
            distance,
        }
    }

    /// Where, among the lanes `asked`, the entry stands for this reduced ideal on either side.
    #[inline(always)]
    pub fn stands_for(&self, ideal: &Ideal<F>, asked: L::Mask) -> L::Mask {
        let other_norm = self.a.differs_where(ideal.c, self.a.differs(ideal.a));
        asked.unless(self.b.differs(ideal.b) | other_norm)
    }

    /// The unit by which the generator of `ideal`, for which the entry stands, differs from its own.
    /// The conjugate side is the conjugate of the entry, times (b+√d)/2a.
    #[inline(always)]
    pub fn unit(&self, field: &F, ideal: &Ideal<F>) -> Unit<L> {
        let conjugate = (F::half_b(self.b) + field.half_root()).log2() - self.distance;
        Unit {
            residue: self.residue_of_unit(ideal),
            distance: ideal.distance - L::select(self.a.differs(ideal.a), conjugate, self.distance),
        }
    }

    /// The residue of that unit.
    #[inline(always)]
    pub fn residue_of_unit(&self, ideal: &Ideal<F>) -> L {
        let conjugate = F::plus_residue(self.b, L::splat(0.0) - self.residue);
        least_residue(ideal.residue - L::select(self.a.differs(ideal.a), conjugate, self.residue))
    }
}
