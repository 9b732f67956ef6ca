//! Reaching a far distance by repeated squaring. Nothing here bears on a verdict: a poor aim only
//! makes the search that follows longer.

use super::Field;
use crate::lanes::Lanes;

/// The plan for a climb: start from a table entry, square, multiply by a second entry to cancel the
/// error so far, and square again.
#[derive(Clone, Copy)]
pub struct Ladder {
    /// The squarings before the correction.
    pub early: u32,
    /// The squarings after it.
    pub late: u32,
}

impl Ladder {
    /// The shortest ladder that reaches `ratio` times the top of a table of `entries` entries.
    #[inline(always)]
    pub fn new(ratio: f32, entries: u32) -> Self {
        let squarings = u32::BITS - (ratio as u32).leading_zeros();
        // The first entry misses by up to one entry's worth, and a correction must span the error.
        let early = squarings.min(entries.ilog2().saturating_sub(1));
        Self {
            early,
            late: squarings - early,
        }
    }

    /// The distance from which `squarings` lead to `target`, on average.
    #[inline(always)]
    pub fn aim<L: Lanes>(target: L, squarings: u32, shortfall: L) -> L {
        (target - shortfall).mul_add(L::splat(1.0 / (1_u32 << squarings) as f32), shortfall)
    }

    /// By how much a giant step falls short of the sum of its factors' distances, on average. The
    /// constant is measured.
    #[inline(always)]
    pub fn shortfall<L: Lanes>(field: &Field<L>) -> L {
        field.half_s.log2().mul_sub(L::splat(0.5), L::splat(3.5))
    }
}
