//! What makes a miss trustworthy: the stretch of the cycle that a table covers, measured in distance.

use super::{Field, Ideal};
use crate::lanes::{LOG_ERROR, Lanes};

/// A table stores ideals 1, 1 + SPACING, ... and a probe looks up SPACING consecutive ideals. The
/// product of this many growth factors, each at most √d, must fit a float.
pub const SPACING: usize = 4;

/// The distances of the lowest and the highest ideal in a table. A probe finds every unit at a
/// distance D with (its first ideal) − top ≤ D ≤ (its last ideal) − bottom.
#[derive(Clone, Copy)]
pub struct Reach<L> {
    /// The lowest, on the conjugate side.
    pub bottom: L,
    /// The highest.
    pub top: L,
}

/// The lengths of giant step that can neither jump a table nor return to the trivial unit.
#[derive(Clone, Copy)]
pub struct StepBounds<L> {
    /// Steps must be longer than this.
    pub shortest: L,
    /// Steps must be shorter than this.
    pub longest: L,
}

impl<L: Lanes> Reach<L> {
    /// The reach of a table that ends with `last`.
    #[inline(always)]
    pub fn new(field: &Field<L>, last: &Ideal<L>) -> Self {
        Self {
            bottom: (last.half_b + field.half_root()).log2() - last.distance,
            top: last.distance,
        }
    }

    /// The bounds for a stride that is the square of one of the table's last 64 entries. They also
    /// hold if the walk to that entry was given a lower bound, which only makes `shortest` stricter.
    #[inline(always)]
    pub fn step_bounds(&self) -> StepBounds<L> {
        // The error in the distance of that entry cancels between the stride and `longest`. What is
        // left is 131 logarithms and as many rounded additions, which come to under 0.04 + 2^−16·top.
        // It does not cancel in `shortest`, but is under top/1000, as an entry is worth 2 or more.
        let slack = self.top.mul_add(L::splat(1.0 / 65_536.0), L::splat(0.25));
        StepBounds {
            shortest: self.top.mul_add(L::splat(1.0 + 1.0 / 256.0), slack),
            longest: self.top - self.bottom - slack,
        }
    }

    /// The most by which any one giant step and probe adds to the error of a distance that stays
    /// within ±`span`, when the stride is the square of one of `entries` entries.
    #[inline(always)]
    pub fn drift(&self, entries: L, span: L) -> L {
        let per_entry = self
            .top
            .mul_add(L::splat(f32::EPSILON), L::splat(LOG_ERROR));
        let logarithms = entries.mul_add(L::splat(2.0), L::splat(4.0));
        logarithms.mul_add(per_entry, span * L::splat(2.0 * f32::EPSILON))
    }
}

impl<L: Lanes> StepBounds<L> {
    /// Where a step of this `length` is not proved safe.
    #[inline(always)]
    pub fn exclude(&self, length: L) -> L::Mask {
        L::splat(0.0).less((self.shortest - length).max(length - self.longest))
    }
}
