//! Shanks's search: stride along the cycle until the table comes round again. Every step is measured,
//! so the first unit found is the fundamental one.

use super::{
    probe::Probe,
    search::{Outcome, Search, copy_lane, multiply},
    table::{Table, Unit},
    vector::Vector,
};
use arithmetic::ideal::{Field, Ideal, StepBounds};

pub struct Plan {
    /// The stride is the square of the entry this far short of the last. At most 63.
    pub margin: usize,
    /// The giant steps after which a d is given up.
    pub step_limit: f32,
}

#[derive(Clone)]
pub struct Shanks<V> {
    field: Field<V>,
    stride: Ideal<V>,
    /// Its distance counts from the end of the probe before.
    moving: Ideal<V>,
    bounds: StepBounds<V>,
    steps_left: V,
}

impl<V: Vector> Search<V> for Shanks<V> {
    type Plan = Plan;
    type Notes = ();

    fn measured(plan: &Plan) -> usize {
        // A few more than the margin, to show that the stride lies beyond even a short table.
        plan.margin + 3
    }

    #[inline(always)]
    fn start(plan: &Plan, _first: usize, table: &Table<V>) -> (Self, ()) {
        let mut stride = table.before_end(plan.margin);
        multiply(&table.field, &mut stride, None);
        let (bounds, steps_left) = (table.reach.step_bounds(), V::splat(plan.step_limit));
        (
            Self {
                field: table.field,
                stride,
                moving: stride,
                bounds,
                steps_left,
            },
            (),
        )
    }

    #[inline(always)]
    fn advance(&mut self) {
        self.moving.distance = V::splat(0.0);
        multiply(&self.field, &mut self.moving, Some(&self.stride));
        self.steps_left = self.steps_left - V::splat(1.0);
    }

    #[inline(always)]
    fn probe(&mut self, probe: &mut Probe<V>) -> u64 {
        let unproved = self.bounds.exclude(self.moving.distance);
        self.steps_left = V::select(unproved, V::splat(-1.0), self.steps_left);
        probe.take::<false>(&self.field, &mut self.moving);
        V::bits(self.steps_left.less(V::splat(0.0)))
    }

    #[inline(always)]
    fn settle(
        &mut self,
        lane: usize,
        unit: Option<Unit>,
        _: &Probe<V>,
        _: &(),
        _: usize,
    ) -> Option<Outcome> {
        match unit {
            Some(unit) if self.steps_left.get(lane) >= 0.0 => Some(Outcome::Done(unit.residue)),
            _ => Some(Outcome::Unproved),
        }
    }

    #[inline(always)]
    fn copy_lane(&mut self, lane: usize, source: &Self, source_lane: usize) {
        copy_lane!(self[lane] = source[source_lane]:
            field.half_s, field.quarter_rest, field.half_s_up, field.root_rest,
            stride.a, stride.half_b, stride.c, stride.residue, stride.distance,
            moving.a, moving.half_b, moving.residue,
            bounds.shortest, bounds.longest, steps_left,
        );
    }
}
