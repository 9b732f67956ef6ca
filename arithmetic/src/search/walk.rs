//! The baby steps from the whole ring, which fill a table and finish the short cycles.

use super::SPACING;
use crate::{
    ideal::{Field, Growth, Ideal},
    lanes::{Lanes, MaskOf, Numbers},
};

/// Ideal 1, with which every table starts.
#[inline(always)]
pub fn first_entry<F: Field>(field: &F) -> Ideal<F> {
    let mut ideal = field.ring();
    ideal.distance = field.baby_step(&mut ideal).log2();
    ideal
}

/// Walks to the next ideal that a table stores, for a search that does not mind a short cycle.
#[inline(always)]
pub fn next_entry<F: Field>(field: &F, ideal: &mut Ideal<F>) {
    const { assert!(SPACING == 4) };
    let mut growth = Growth::new(field.baby_step(ideal));
    field.next_baby_step(ideal, &mut growth);
    field.next_baby_step(ideal, &mut growth);
    field.next_baby_step(ideal, &mut growth);
    ideal.distance = ideal.distance + growth.factor.log2();
}

/// A walk along the principal cycle, watching for its point of symmetry.
pub struct Walk<F: Field> {
    /// Where the walk is: first ideal 1, then ideal 1 + SPACING, and so on. Its residue stops
    /// changing at the point of symmetry.
    pub ideal: Ideal<F>,
    /// Where the point of symmetry is still ahead.
    pub unfinished: MaskOf<F::Whole>,
    /// The residue of the last ideal before the point of symmetry.
    before: F::Real,
}

impl<L: Lanes, F: Field<Real = L>> Walk<F> {
    /// Takes the first step.
    #[inline(always)]
    pub fn new(field: &F) -> Self {
        let ideal = first_entry(field);
        let unfinished = ideal.a.differs(ideal.c);
        Self {
            ideal,
            unfinished,
            before: ideal.residue.keep(unfinished),
        }
    }

    /// Walks to the next ideal that a table stores. Unless `MEASURED`, the distance grows only by
    /// a lower bound: any two steps more than double θ.
    #[inline(always)]
    pub fn advance<const MEASURED: bool>(&mut self, field: &F) {
        const { assert!(SPACING == 4) };
        let growth = self.step(field) * self.step(field) * self.step(field) * self.step(field);
        self.ideal.distance = self.ideal.distance
            + if MEASURED {
                growth.log2()
            } else {
                L::splat(2.0)
            };
    }

    #[inline(always)]
    fn step(&mut self, field: &F) -> L {
        let Ideal { a, b, residue, .. } = self.ideal;
        let growth = field.baby_step(&mut self.ideal);
        self.unfinished = self.ideal.b.differs_where(b, self.unfinished);
        self.ideal.residue = L::select(self.unfinished, self.ideal.residue, residue);
        self.unfinished = self.ideal.a.differs_where(a, self.unfinished);
        self.before = L::select(self.unfinished, self.ideal.residue, self.before);
        growth
    }

    /// Where the walk is over, the residue of the fundamental unit modulo 3: that is 2r if
    /// b repeated, and r + r' if a did.
    #[inline(always)]
    pub fn unit_residue(&self) -> L {
        self.before + self.ideal.residue
    }
}
