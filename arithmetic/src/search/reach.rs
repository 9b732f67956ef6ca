//! What makes a miss trustworthy: the stretch of the cycle that a table covers, measured in distance.

use crate::{
    ideal::{Field, Ideal},
    lanes::{Lanes, lanewise},
};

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

lanewise!(Reach<Lanes>: bottom, top);

impl<L: Lanes> Reach<L> {
    /// The reach of a table that ends with `last`.
    #[inline(always)]
    pub fn new<F: Field<Real = L>>(field: &F, last: &Ideal<F>) -> Self {
        Self {
            bottom: (F::half_b(last.b) + field.half_root()).log2() - last.distance,
            top: last.distance,
        }
    }
}
