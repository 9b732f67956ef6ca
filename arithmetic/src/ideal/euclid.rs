//! Euclid's algorithm on lanes. Quotients come from a rough reciprocal, which costs a step now and
//! then but never exactness: any integer quotient is a valid row operation. The two rows take turns
//! and are never swapped, so their determinant keeps its sign.

use crate::lanes::{Lanes, Mask};

/// A remainder with its cofactors.
#[derive(Clone, Copy)]
pub(super) struct Row<L, const COFACTORS: usize> {
    pub x: L,
    pub y: [L; COFACTORS],
}

impl<L: Lanes, const COFACTORS: usize> Row<L, COFACTORS> {
    #[inline(always)]
    pub fn new(x: L, y: [L; COFACTORS]) -> Self {
        Self { x, y }
    }

    /// Takes away a multiple of `divisor` where `active`, given a reciprocal of its remainder.
    #[inline(always)]
    pub fn divide(&mut self, divisor: &Self, recip: L, active: L::Mask) {
        // This rounds any quotient above −1.9·2^22 to an integer. One above 2^18 becomes even, which
        // is a far smaller error than the reciprocal's.
        let rounder = L::splat(L::INTEGRAL * (2.0 - 1.0 / 32.0));
        let quotient = (self.x.mul_add(recip, rounder) - rounder).keep(active);
        self.x = self.x.sub_mul(quotient, divisor.x);
        for (mine, theirs) in self.y.iter_mut().zip(&divisor.y) {
            *mine = mine.sub_mul(quotient, *theirs);
        }
    }

    #[inline(always)]
    pub fn select(mask: L::Mask, yes: &Self, no: &Self) -> Self {
        let mut row = Self {
            x: L::select(mask, yes.x, no.x),
            y: no.y,
        };
        for (chosen, y) in row.y.iter_mut().zip(&yes.y) {
            *chosen = L::select(mask, *y, *chosen);
        }
        row
    }
}

/// The row whose remainder is the gcd, up to sign. `first` is divided first.
#[inline(always)]
pub(super) fn gcd<L: Lanes, const COFACTORS: usize>(
    mut first: Row<L, COFACTORS>,
    mut second: Row<L, COFACTORS>,
) -> Row<L, COFACTORS> {
    let zero = L::splat(0.0);
    // A remainder of zero stays as it is, so finished lanes need no other care.
    loop {
        let (first_left, second_left) = (first.x.differs(zero), second.x.differs(zero));
        if !(first_left & second_left).any() {
            break;
        }
        first.divide(&second, second.x.rough_recip(), second_left);
        second.divide(&first, first.x.rough_recip(), first.x.differs(zero));
    }
    Row::select(first.x.differs(zero), &first, &second)
}

/// Divides until a divisor is at most `bound`. `first` is divided first.
#[inline(always)]
pub(super) fn shorten<L: Lanes>(first: &mut Row<L, 1>, second: &mut Row<L, 1>, bound: L) {
    let mut active = bound.less(second.x.abs());
    while active.any() {
        first.divide(second, second.x.rough_recip(), active);
        active = bound.less_where(first.x.abs(), active);
        second.divide(first, first.x.rough_recip(), active);
        active = bound.less_where(second.x.abs(), active);
    }
}
