//! The residue of ε from a fifth of Shanks's search.
//!
//! Lenstra's search finds a unit ε^k at a distance D. If its residue is not 0 then 3 ∤ k, and a miss
//! at D/2 shows that k is odd. So k is 1 or at least 5, and Shanks's search can stop at D/5: if it has
//! found nothing by then, the unit is ε.

use super::{Anchor, Conclusion, GiantSteps, Lenstra, Probe, Shanks, Table};
use crate::{
    ideal::Field,
    lanes::{Lanes, Mask, lanewise},
};

/// The least k above 1 that is prime to 6.
const NEXT_EXPONENT: f32 = 5.0;

/// Covers the rounding of a few sums and products of positive numbers.
const ROUND_UP: f32 = 1.0 + 8.0 * f32::EPSILON;

/// The search for a unit ε^k with k > 0 prime to 6.
#[derive(Clone, Copy)]
pub struct OddPower<L> {
    /// To be advanced and probed as usual, but not to conclude.
    pub search: Lenstra<L>,
    anchor: Anchor<L>,
    /// The most by which the anchor's distance is wrong.
    anchor_error: L,
    /// That of the unit that is being checked.
    residue: L,
    /// Its distance is positive and at most this; or else this is zero.
    highest: L,
}

lanewise!(OddPower: search, anchor, anchor_error, residue, highest);

impl<L: Lanes> OddPower<L> {
    /// As [`Lenstra::start`].
    #[inline(always)]
    pub fn start<G: GiantSteps<L>>(
        field: &Field<L>,
        table: &impl Table<L>,
        margin: u32,
        estimate: L,
        spread: f32,
    ) -> Self {
        let (search, anchor, anchor_error) =
            Lenstra::start_for_root::<G, 2>(field, table, margin, estimate, spread);
        Self {
            search,
            anchor,
            anchor_error,
            residue: L::splat(0.0),
            highest: L::splat(0.0),
        }
    }

    /// Judges a probe. What is proved is that a unit with this residue is ε^k with k > 0 prime to 6,
    /// and that its distance is at most `nearer_unit`. Where a hit ends the search without that proof,
    /// the residue and the rough distance are those of the unit that was hit.
    #[inline(always)]
    pub fn conclude(&mut self, probe: &Probe<L>) -> Conclusion<L> {
        let (zero, alpha) = (L::splat(0.0), self.anchor.ideal.distance);
        let non_zero = probe.unit.residue.differs_where(zero, probe.hit);
        let check = self.search.check::<2>(&self.anchor, probe, non_zero);

        let distance = alpha.mul_add(L::splat(2.0), probe.unit.distance);
        let error = self
            .anchor_error
            .mul_add(L::splat(2.0), self.search.tolerance(&self.anchor));
        let highest =
            ((distance + error) * L::splat(ROUND_UP)).keep((error + error).less(distance));
        self.highest = L::select(check.begins, highest, self.highest);
        self.residue = L::select(check.begins, probe.unit.residue, self.residue);

        let proved = zero.less_where(self.highest, check.has_no_root);
        let hit_at = L::select(check.was_under_way, distance - alpha, distance).keep(probe.hit);
        Conclusion {
            continues: check.continues,
            proved,
            residue: L::select(proved, self.residue, probe.unit.residue),
            nearer_unit: L::select(proved, self.highest, hit_at),
        }
    }
}

/// Shanks's search, as far as it takes to show that an [`OddPower`] found ε itself.
#[derive(Clone, Copy)]
pub struct ShortShanks<L> {
    /// To be advanced and probed as usual, but not to conclude.
    pub search: Shanks<L>,
    /// How much further it must go, at most.
    remaining: L,
}

lanewise!(ShortShanks: search, remaining);

impl<L: Lanes> ShortShanks<L> {
    /// As [`Shanks::start`], but every step of the table must be measured. `highest` is the bound that
    /// [`OddPower`] proved.
    #[inline(always)]
    pub fn start<G: GiantSteps<L>>(
        field: &Field<L>,
        table: &impl Table<L>,
        margin: u32,
        highest: L,
    ) -> Self {
        let remaining = highest * L::splat(ROUND_UP / NEXT_EXPONENT);
        // Further on, the rounding of each subtraction could exceed the 2^−8·top that is spared for it.
        let is_countable = remaining.less(table.reach().top * L::splat(65_536.0));
        Self {
            search: Shanks::start::<G>(field, table, margin),
            remaining: L::select(is_countable, remaining, L::splat(f32::INFINITY)),
        }
    }

    /// Judges a probe. The residue of ε is not 0 here, so a proved 0 means that it is the odd power's.
    #[inline(always)]
    pub fn conclude(&mut self, probe: &Probe<L>) -> Conclusion<L> {
        let whole = self.search.conclude(probe);
        // A step that was proved is longer than top, and so is wrong by under 2^−9 of itself.
        self.remaining = self
            .remaining
            .sub_mul(probe.start, L::splat(1.0 - 1.0 / 128.0));
        let is_done = self.remaining.less_where(L::splat(0.0), whole.continues);
        Conclusion {
            continues: whole.continues.unless(is_done),
            proved: whole.proved | is_done,
            residue: whole.residue.keep(whole.proved),
            ..whole
        }
    }
}
