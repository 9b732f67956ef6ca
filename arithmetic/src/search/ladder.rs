//! Reaching a far distance by repeated squaring. A poor aim only makes the search that follows longer.

use super::{GiantSteps, Table};
use crate::{
    ideal::{Field, Ideal},
    lanes::{LOG_ERROR, Lanes, Mask},
};

/// An ideal near the distance `target`: the stride times an entry or its conjugate, which reaches from
/// one to three times the table's top, and then squared as often as need be. With it comes
/// the most by which its distance is wrong, given that of the first product.
#[inline(always)]
pub fn climb<L: Lanes, F: Field<Real = L>, G: GiantSteps<F>>(
    field: &F,
    table: &impl Table<F>,
    stride: &Ideal<F>,
    target: L,
    mut error: L,
) -> (Ideal<F>, L) {
    let (zero, half, one) = (L::splat(0.0), L::splat(0.5), L::splat(1.0));
    // Typical of log₂ a, which conjugation adds to a distance.
    let norm = field.half_bound().log2() - one;
    // By how much a giant step falls short of the sum of its factors' distances, on average. An error
    // here only moves the start of the search, and costs it giant steps: `scripts/benchmark heights`.
    let shortfall = norm.mul_sub(half, L::splat(3.7));

    // Each squaring doubles the excess of a distance over the shortfall.
    let highest = (stride.distance + table.reach().top - shortfall - shortfall).max(one);
    let (mut excess, mut squarings) = (target - shortfall, zero);
    let mut too_high = highest.less(excess);
    while too_high.any() {
        excess = L::select(too_high, excess * half, excess);
        squarings = squarings + one.keep(too_high);
        too_high = highest.less(excess);
    }

    let wanted = excess + shortfall + shortfall - stride.distance;
    let backwards = wanted.less(zero);
    let entry = table
        .near(L::select(backwards, norm - wanted, wanted))
        .ideal(field);
    let mut ideal = Ideal::select(backwards, &entry.conjugate(), &entry);
    G::multiply(field, &mut ideal, stride);
    while zero.less(squarings).any() {
        let before = ideal;
        G::square(field, &mut ideal);
        // One logarithm, and two sums that are at most 128 beyond the result.
        let rounding = (ideal.distance.abs() + L::splat(128.0))
            .mul_add(L::splat(f32::EPSILON), L::splat(LOG_ERROR));
        let squared = zero.less(squarings);
        error = L::select(squared, error.mul_add(L::splat(2.0), rounding), error);
        ideal = Ideal::select(squared, &ideal, &before);
        squarings = squarings - one;
    }
    (ideal, error)
}
