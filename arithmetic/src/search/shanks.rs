//! Shanks's search: stride along the cycle until the table comes round again. Every step is measured,
//! so the first unit found is the fundamental one.

use super::{Conclusion, GiantSteps, Probe, Reach, Table};
use crate::{
    ideal::{Field, Ideal},
    lanes::{Lanes, Mask, lanewise},
};

/// The most entries in a table. The slack of [`Shanks`] is derived for no more.
pub const MOST_ENTRIES: usize = 2048;

/// The search for a d whose [`Walk`](super::Walk) filled its table without meeting a point of symmetry.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Shanks<F: Field> {
    /// Where to probe. Its distance counts from the end of the probe before, and the search does not
    /// need the probe to add to it.
    pub moving: Ideal<F>,
    stride: Ideal<F>,
    /// A longer step has left the table itself behind, where the unit would be 1.
    shortest: F::Real,
    /// A shorter step cannot jump a copy of the table.
    longest: F::Real,
}

lanewise!(Shanks<Field>: moving, stride, shortest, longest);

impl<L: Lanes, F: Field<Real = L>> Shanks<F> {
    /// The largest `margin`, for which the slack below is derived.
    pub const WIDEST_MARGIN: u32 = 63;

    /// Ready for its first probe. The stride is the square of the entry that is `margin` short of the
    /// last: a thinner margin gives up more d. Only the steps after that entry need be measured.
    #[inline(always)]
    pub fn start<G: GiantSteps<F>>(field: &F, table: &impl Table<F>, margin: u32) -> Self {
        let stride = super::stride::<F, G>(field, table, margin.min(Self::WIDEST_MARGIN));
        Self::with_stride(stride, table.reach())
    }

    #[inline(always)]
    pub(super) fn with_stride(stride: Ideal<F>, Reach { bottom, top }: Reach<L>) -> Self {
        // The stride and the table's length both hold twice the distance of the stride's entry, so its
        // error cancels. The 63 later entries count twice, and the two giant steps and `bottom` once:
        // 129 logarithms, each wrong by 2^−12, and as many sums, each wrong by 2^−23·top.
        let slack = top.mul_add(L::splat(1.0 / 65_536.0), L::splat(0.25));
        Self {
            moving: stride,
            stride,
            // Here that error does not cancel. It is under top/2048: an entry adds at least 2 to top,
            // and to the error 2^−12 and 2^−24·top, and there are at most `MOST_ENTRIES`.
            shortest: top.mul_add(L::splat(1.0 + 1.0 / 256.0), slack),
            longest: top - bottom - slack,
        }
    }

    /// Moves to the next place to probe.
    #[inline(always)]
    pub fn advance<G: GiantSteps<F>>(&mut self, field: &F) {
        let factor = self.next_factor();
        G::multiply(field, &mut self.moving, &factor);
    }

    /// The first half of [`Shanks::advance`]: what `moving` must now be multiplied by.
    #[inline(always)]
    pub fn next_factor(&mut self) -> Ideal<F> {
        self.moving.distance = L::splat(0.0);
        self.stride
    }

    /// Judges the probe at `moving`. Every probe must be judged.
    #[inline(always)]
    pub fn conclude(&self, probe: &Probe<L>) -> Conclusion<L> {
        let safe = probe
            .start
            .less_where(self.longest, self.shortest.less(probe.start));
        Conclusion {
            continues: safe.unless(probe.hit),
            proved: safe & probe.hit,
            residue: probe.unit.residue,
            nearer_unit: L::splat(0.0),
        }
    }
}
