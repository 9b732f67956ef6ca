//! The consecutive reduced ideals of a probe, of which a table that covers them stores one.

use arithmetic::{
    ideal::{Growth, Ideal},
    lanes::{Mask, Numbers},
    search::{Entry, Probe, SPACING},
};

use crate::vector::{Fields, Tag, Vector};

/// The ideals that a probe looks up.
pub struct Visited<F: Fields> {
    /// In place of its distance, each has the factor by which θ has grown since the first.
    pub ideals: [Ideal<F>; SPACING],
    /// Each b, as [`Fields::tags`] writes it.
    tags: [F::Real; SPACING],
    /// The distance of the first ideal.
    pub start: F::Real,
}

impl<V: Vector, F: Fields<Real = V>> Visited<F> {
    #[inline(always)]
    pub fn blank(field: &F) -> Self {
        let start = V::splat(0.0);
        Self {
            ideals: [field.ring(); _],
            tags: [start; _],
            start,
        }
    }

    /// Starts at `ideal`, and leaves it at the probe's end. Unless `measured`, its distance stays.
    #[inline(always)]
    pub fn walk(&mut self, field: &F, ideal: &mut Ideal<F>, measured: bool) {
        const { assert!(SPACING == 4) };
        let mut here = *ideal;
        self.start = here.distance;
        self.record(0, &here, V::splat(1.0));
        let mut growth = Growth::new(field.baby_step(&mut here));
        self.record(1, &here, growth.factor);
        field.next_baby_step(&mut here, &mut growth);
        self.record(2, &here, growth.factor);
        field.next_baby_step(&mut here, &mut growth);
        self.record(3, &here, growth.factor);
        if measured {
            here.distance = here.distance + growth.factor.log2();
        }
        *ideal = here;
    }

    #[inline(always)]
    fn record(&mut self, step: usize, ideal: &Ideal<F>, growth: V) {
        self.ideals[step] = Ideal {
            distance: growth,
            ..*ideal
        };
        self.tags[step] = F::tags(ideal.b);
    }

    #[inline(always)]
    pub fn keys(&self, lane: usize) -> [Tag; SPACING] {
        let key = |step: usize| self.tags[step].low_bits(lane);
        [key(0), key(1), key(2), key(3)]
    }

    /// Where `entry` stands for one of the ideals. A lane that has no entry has a b of zero.
    #[inline(always)]
    pub fn meets(&self, entry: &Entry<F>) -> [V::Mask; SPACING] {
        let asked = entry.b.differs(Numbers::splat(0.0));
        let [first, second, third, fourth] = &self.ideals;
        [
            entry.stands_for(first, asked),
            entry.stands_for(second, asked),
            entry.stands_for(third, asked),
            entry.stands_for(fourth, asked),
        ]
    }

    /// The probe, given the `entry` that each lane has found, and where that `meets` the ideals.
    #[inline(always)]
    pub fn probe(&self, field: &F, entry: &Entry<F>, meets: [V::Mask; SPACING]) -> Probe<V> {
        let hit = anywhere::<V>(meets);
        let mut earliest = self.ideals[SPACING - 1];
        if hit.any() {
            for step in (0..SPACING - 1).rev() {
                earliest = Ideal::select(meets[step], &self.ideals[step], &earliest);
            }
        }
        earliest.distance = self.start + earliest.distance.log2();
        Probe {
            start: self.start,
            hit,
            unit: entry.unit(field, &earliest),
        }
    }
}

#[inline(always)]
pub fn anywhere<V: Vector>([first, second, third, fourth]: [V::Mask; SPACING]) -> V::Mask {
    first | second | third | fourth
}
