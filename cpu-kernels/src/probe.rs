//! Consecutive reduced ideals, of which a table that covers them stores one.

use super::{
    prints::{Print, print_of},
    vector::{Float, Vector},
};
use arithmetic::ideal::{Field, Ideal, SPACING};

pub struct Probe<V> {
    /// The norm of the ideal before the first, and then of each. One's c is the norm before it.
    pub norms: [V; SPACING + 1],
    /// Each b, as [`print_of`] writes it.
    pub prints: [V; SPACING],
    pub residues: [V; SPACING],
    /// The distance of the first ideal.
    pub start: V,
}

impl<V: Vector> Probe<V> {
    #[inline(always)]
    pub fn blank() -> Self {
        let start = V::splat(0.0);
        Self {
            norms: [start; _],
            prints: [start; _],
            residues: [start; _],
            start,
        }
    }

    /// Starts at `ideal`, and leaves it at the probe's end. Unless `MEASURED`, its distance stays.
    #[inline(always)]
    pub fn take<const MEASURED: bool>(&mut self, field: &Field<V>, ideal: &mut Ideal<V>) {
        const { assert!(SPACING == 4) };
        let mut here = *ideal;
        (self.start, self.norms[0]) = (here.distance, here.c);
        self.record(0, &here);
        let growth = self.step(1, field, &mut here)
            * self.step(2, field, &mut here)
            * self.step(3, field, &mut here);
        (ideal.a, ideal.half_b, ideal.c, ideal.residue) =
            (here.a, here.half_b, here.c, here.residue);
        if MEASURED {
            ideal.distance = here.distance + growth.log2();
        }
    }

    #[inline(always)]
    fn step(&mut self, step: usize, field: &Field<V>, ideal: &mut Ideal<V>) -> V {
        let growth = field.baby_step(ideal);
        self.record(step, ideal);
        growth
    }

    #[inline(always)]
    fn record(&mut self, step: usize, ideal: &Ideal<V>) {
        self.norms[step + 1] = ideal.a;
        self.prints[step] = print_of(ideal.half_b);
        self.residues[step] = ideal.residue;
    }

    #[inline(always)]
    pub fn keys(&self, lane: usize) -> [Print; SPACING] {
        let key = |step: usize| self.prints[step].floats()[lane].low_bits();
        [key(0), key(1), key(2), key(3)]
    }
}
