//! Euclid's algorithm on lanes. Quotients come from a rough reciprocal, which costs a step now and
//! then but never exactness: any integer quotient is a valid row operation. The two rows take turns
//! and are never swapped, so their determinant keeps its sign.

use super::Field;
use crate::lanes::{Lanes, Mask, Numbers};

/// A remainder with two cofactors. The compiler drops `z` wherever it is not read.
#[derive(Clone, Copy)]
pub(super) struct Row<F: Field> {
    pub x: F::Whole,
    pub y: F::Whole,
    pub z: F::Whole,
}

impl<L: Lanes, F: Field<Real = L>> Row<F> {
    /// With one cofactor.
    #[inline(always)]
    pub fn new(x: F::Whole, y: F::Whole) -> Self {
        Self {
            x,
            y,
            z: Numbers::splat(0.0),
        }
    }

    /// Takes away a multiple of `divisor` where `active`, given a reciprocal of its remainder.
    #[inline(always)]
    pub fn divide(&mut self, divisor: &Self, recip: L, active: L::Mask) {
        let quotient = F::rough_quotient(self.x, recip).keep(active);
        self.x = self.x.sub_mul(quotient, divisor.x);
        self.y = self.y.sub_mul(quotient, divisor.y);
        self.z = self.z.sub_mul(quotient, divisor.z);
    }

    #[inline(always)]
    pub fn select(mask: L::Mask, yes: &Self, no: &Self) -> Self {
        Self {
            x: Numbers::select(mask, yes.x, no.x),
            y: Numbers::select(mask, yes.y, no.y),
            z: Numbers::select(mask, yes.z, no.z),
        }
    }

    /// The remainder as a float, which is zero only if the remainder is.
    #[inline(always)]
    pub fn real(&self) -> L {
        self.x.real()
    }
}

/// The row whose remainder is the gcd, up to sign. `first` is divided first.
#[inline(always)]
pub(super) fn gcd<L: Lanes, F: Field<Real = L>>(mut first: Row<F>, mut second: Row<F>) -> Row<F> {
    let zero = L::splat(0.0);
    // A remainder of zero stays as it is, so finished lanes need no other care.
    loop {
        let (first_left, second_left) = (first.real().differs(zero), second.real().differs(zero));
        if !(first_left & second_left).any() {
            break;
        }
        first.divide(&second, second.real().rough_recip(), second_left);
        second.divide(
            &first,
            first.real().rough_recip(),
            first.real().differs(zero),
        );
    }
    Row::select(first.real().differs(zero), &first, &second)
}

/// Divides until a divisor is at most `bound`. `first` is divided first.
#[inline(always)]
pub(super) fn shorten<L: Lanes, F: Field<Real = L>>(
    first: &mut Row<F>,
    second: &mut Row<F>,
    bound: L,
) {
    let mut active = bound.less(second.real().abs());
    while active.any() {
        first.divide(second, second.real().rough_recip(), active);
        active = bound.less_where(first.real().abs(), active);
        second.divide(first, first.real().rough_recip(), active);
        active = bound.less_where(second.real().abs(), active);
    }
}
