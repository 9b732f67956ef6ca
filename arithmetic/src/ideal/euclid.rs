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
    pub fn subtract(&mut self, quotient: L, divisor: &Self) {
        self.x = self.x.sub_mul(quotient, divisor.x);
        for (mine, theirs) in self.y.iter_mut().zip(&divisor.y) {
            *mine = mine.sub_mul(quotient, *theirs);
        }
    }

    #[inline(always)]
    fn divide(&mut self, divisor: &Self, active: L::Mask) {
        self.subtract(
            self.x.mul_round(divisor.x.rough_recip()).keep(active),
            divisor,
        );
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
    let mut active = second.x.differs(zero);
    while active.any() {
        first.divide(&second, active);
        active = first.x.differs_where(zero, active);
        if !active.any() {
            break;
        }
        second.divide(&first, active);
        active = second.x.differs_where(zero, active);
    }
    Row::select(first.x.differs(zero), &first, &second)
}

/// Divides until a divisor is at most `bound`. `first` is divided first.
#[inline(always)]
pub(super) fn shorten<L: Lanes>(first: &mut Row<L, 1>, second: &mut Row<L, 1>, bound: L) {
    let mut active = bound.less(second.x.abs());
    while active.any() {
        first.divide(second, active);
        active = bound.less_where(first.x.abs(), active);
        if !active.any() {
            break;
        }
        second.divide(first, active);
        active = bound.less_where(second.x.abs(), active);
    }
}
