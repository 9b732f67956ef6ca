//! Lenstra's search: jump to an estimate of a multiple of the regulator, and look on both sides of it.
//!
//! The unit found there is ε^k for an unknown k. A non-zero residue shows that ε has one too. A zero
//! residue passes to ε if 3 ∤ k, which a miss at a third of the unit's distance proves. The estimate
//! only says where to look.

use super::{
    probe::Probe,
    search::{Outcome, Search, copy_lane, multiply},
    table::{Table, Unit},
    vector::Vector,
};
use arithmetic::{
    Residue,
    ideal::{Field, Ideal, Ladder, Reach},
};

pub struct Plan {
    /// For each d, the supposed multiple of the regulator over √d/2.
    pub estimates: Vec<f32>,
    /// How far to look on each side, as a share of the estimate.
    pub window: f32,
    /// The stride is the square of the entry this far short of the last.
    pub margin: usize,
}

pub struct Notes<V> {
    /// The anchor (α) lies at a third of the estimate; the second is its conjugate.
    anchors: [Ideal<V>; 2],
    reach: Reach<V>,
    drift: V,
}

/// Distances on the upper side count from that of α³, and once a third is being checked, from that of
/// α. The lower side is searched through its mirror image, where they count from the negatives.
#[derive(Clone)]
pub struct Lenstra<V> {
    field: Field<V>,
    stride: Ideal<V>,
    moving: Ideal<V>,
    /// The side whose turn is next.
    resting: Ideal<V>,
    /// Giant steps so far. The lower side takes the odd ones.
    steps: V,
    /// Where a third of the unit's distance lies; infinite until a unit is found.
    third: V,
    /// How far off that may be, apart from drift.
    doubt: V,
    /// The lane is settled once a probe passes this.
    wake: V,
}

/// An ideal near the distance `target`.
#[inline(always)]
fn climb<V: Vector>(table: &Table<V>, target: V) -> Ideal<V> {
    let field = &table.field;
    let ratios = target * table.reach.top.rough_recip();
    let ratio = (0..V::WIDTH)
        .map(|lane| ratios.get(lane) as f32)
        .sum::<f32>()
        / V::WIDTH as f32;
    // The highest estimates in a vector are about twice the mean, and the correction helps them on.
    let Ladder { early, late } = Ladder::new(2.3 * ratio, table.len() as u32);
    let shortfall = Ladder::shortfall(field);
    let mut ideal = table.near(Ladder::aim(target, early + late, shortfall));
    for _ in 0..early {
        multiply(field, &mut ideal, None);
    }
    let error = Ladder::aim(target, late, shortfall) + shortfall - ideal.distance;
    let (backwards, norm) = (error.less(V::splat(0.0)), field.half_s.log2());
    let entry = table.near(V::select(backwards, norm - error, error));
    multiply(
        field,
        &mut ideal,
        Some(&Ideal::select(backwards, &entry.conjugate(), &entry)),
    );
    for _ in 0..late {
        multiply(field, &mut ideal, None);
    }
    ideal
}

impl<V: Vector> Lenstra<V> {
    /// The most by which a comparison of this lane's distances with `third` can be wrong.
    #[inline(always)]
    fn tolerance(&self, lane: usize, notes: &Notes<V>, column: usize) -> f64 {
        // Three more for the steps to α³, the entry that was hit, and the ends of the table.
        (self.steps.get(lane) + 3.0) * notes.drift.get(column) + self.doubt.get(lane)
    }

    /// Turns a lane towards a third of the distance of a unit with residue zero.
    #[inline(always)]
    fn begin_check(
        &mut self,
        lane: usize,
        unit: Unit,
        probe: &Probe<V>,
        notes: &Notes<V>,
        column: usize,
    ) {
        let anchor = &notes.anchors[self.steps.get(lane) as i32 as usize % 2];
        let (first, last) = (probe.start.get(lane), self.moving.distance.get(lane));
        let third = ((first + last) / 2.0 - unit.stored_distance) * (1.0 / 3.0);
        self.doubt.set(lane, (last - first + 1.0) * (1.0 / 6.0));
        self.third.set(lane, third);
        // The check takes fewer steps than the search did, so the tolerance will at most double.
        let in_reach =
            third + notes.reach.bottom.get(column) + 2.0 * self.tolerance(lane, notes, column);
        let start = if anchor.distance.get(column) < in_reach {
            self.wake.set(lane, in_reach);
            &mut self.moving
        } else {
            // The anchor is close enough as it is, so the next step multiplies it by the whole ring.
            self.wake.set(lane, f64::NEG_INFINITY);
            self.moving.a.set(lane, 1.0);
            self.moving.half_b.set(lane, 0.5);
            self.moving.residue.set(lane, 0.0);
            self.moving.distance.set(lane, 0.0);
            &mut self.stride
        };
        copy_lane!(start[lane] = anchor[column]: a, half_b, c, residue, distance);
    }
}

impl<V: Vector> Search<V> for Lenstra<V> {
    type Plan = Plan;
    type Notes = Notes<V>;

    fn measured(_: &Plan) -> usize {
        usize::MAX
    }

    #[inline(always)]
    fn start(plan: &Plan, first: usize, table: &Table<V>) -> (Self, Notes<V>) {
        let (field, reach, zero) = (table.field, table.reach, V::splat(0.0));
        let mut estimate = V::splat(plan.estimates[first]);
        for (lane, &value) in plan.estimates[first..].iter().take(V::WIDTH).enumerate() {
            estimate.set(lane, value.into());
        }
        let estimate = estimate * field.half_s;
        let mut stride = table.before_end(plan.margin);
        multiply(&field, &mut stride, None);
        let anchor = Ideal {
            distance: zero,
            ..climb(table, estimate * V::splat(1.0 / 3.0))
        };
        let mut cube = anchor;
        multiply(&field, &mut cube, None);
        multiply(&field, &mut cube, Some(&anchor));

        let wake = estimate.mul_add(V::splat(plan.window), reach.top * V::splat(4.0));
        // No distance passes `wake` by more than a stride and a few steps of at most 30 each.
        let span = wake + reach.top.mul_add(V::splat(2.0), V::splat(512.0));
        let drift = reach.drift(V::splat(table.len() as f32), span);
        let third = V::splat(f32::INFINITY);
        let search = Self {
            field,
            stride,
            moving: cube,
            resting: cube.conjugate(),
            steps: zero,
            third,
            doubt: zero,
            wake,
        };
        (
            search,
            Notes {
                anchors: [anchor, anchor.conjugate()],
                reach,
                drift,
            },
        )
    }

    #[inline(always)]
    fn advance(&mut self) {
        let checking = self.third.less(V::splat(f32::INFINITY));
        let next = Ideal::select(checking, &self.moving, &self.resting);
        self.resting = self.moving;
        self.moving = next;
        multiply(&self.field, &mut self.moving, Some(&self.stride));
        self.steps = self.steps + V::splat(1.0);
    }

    #[inline(always)]
    fn probe(&mut self, probe: &mut Probe<V>) -> u64 {
        probe.take::<true>(&self.field, &mut self.moving);
        V::bits(self.wake.less(self.moving.distance))
    }

    #[inline(always)]
    fn settle(
        &mut self,
        lane: usize,
        unit: Option<Unit>,
        probe: &Probe<V>,
        notes: &Notes<V>,
        column: usize,
    ) -> Option<Outcome> {
        let third = self.third.get(lane);
        match unit {
            Some(unit) if unit.residue != Residue::Zero => Some(Outcome::Done(unit.residue)),
            Some(unit) if third.is_infinite() => {
                self.begin_check(lane, unit, probe, notes, column);
                None
            }
            Some(_) => Some(Outcome::Cube),
            None => {
                let tolerance = self.tolerance(lane, notes, column);
                let lowest = probe.start.get(lane) - notes.reach.top.get(column) + tolerance;
                let highest =
                    self.moving.distance.get(lane) - notes.reach.bottom.get(column) - tolerance;
                if (lowest..=highest).contains(&third) {
                    Some(Outcome::Done(Residue::Zero))
                } else {
                    Some(Outcome::Unproved)
                }
            }
        }
    }

    #[inline(always)]
    fn copy_lane(&mut self, lane: usize, source: &Self, source_lane: usize) {
        copy_lane!(self[lane] = source[source_lane]:
            field.half_s, field.quarter_rest, field.half_s_up, field.root_rest,
            stride.a, stride.half_b, stride.c, stride.residue, stride.distance,
            moving.a, moving.half_b, moving.residue, moving.distance,
            resting.a, resting.half_b, resting.residue, resting.distance,
            steps, third, doubt, wake,
        );
    }
}
