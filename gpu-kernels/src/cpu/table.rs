//! The baby-step tables of one vector of d, and looking ideals up in them.
//!
//! The exact entries stay in vector form. Each lane also has its own row of 16-bit prints of b, which
//! a few vector comparisons scan. A print only says where to compare exactly.

use std::vec::Vec;

use super::vector::{Float, InstructionSet, Vector, portable::F32};
use crate::{
    Residue,
    form::{Field, Ideal, Reach, SPACING, Walk},
    lanes::Lanes,
};

/// The last 16 bits of (b−1)/2.
pub type Print = u16;

const ROW: usize = 32;

/// One cache line of prints.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct PrintRow(pub [Print; ROW]);

#[inline(always)]
fn flat(rows: &mut [PrintRow]) -> &mut [Print] {
    // SAFETY: a `PrintRow` is ROW prints with no padding.
    unsafe { core::slice::from_raw_parts_mut(rows.as_mut_ptr().cast(), rows.len() * ROW) }
}

/// Interleaves the two halves of `source`.
#[inline(always)]
fn riffle(source: &[Print], target: &mut [Print]) {
    let (low, high) = source.split_at(source.len() / 2);
    for (pair, (low, high)) in target
        .as_chunks_mut()
        .0
        .iter_mut()
        .zip(low.iter().zip(high))
    {
        *pair = [*low, *high];
    }
}

/// A float whose low bits are the print.
#[inline(always)]
fn print_of<V: Lanes>(ideal: &Ideal<V>) -> V {
    ideal.half_b - V::splat(0.5) + V::splat(V::ROUNDER)
}

/// The residue that an integer-valued float stands for. Such floats stay within ±2^20, twice the
/// number of baby steps.
#[inline(always)]
pub fn residue_of(value: f64) -> Residue {
    Residue::new((value as i32 + (3 << 20)) as u32)
}

/// A stored ideal, which also stands for the ideal (c, b) on the conjugate side.
#[derive(Clone, Copy)]
struct Entry<V> {
    a: V,
    half_b: V,
    residue: V,
    distance: V,
}

/// Consecutive reduced ideals, of which a table that covers them stores one.
pub struct Probe<V> {
    /// The norm of the ideal before the first, and then of each. One's c is the norm before it.
    norms: [V; SPACING + 1],
    half_bs: [V; SPACING],
    residues: [V; SPACING],
    /// The size of each generator over the first's.
    growths: [V; SPACING],
    prints: [V; SPACING],
    /// The distance of the first ideal.
    pub start: V,
}

impl<V: Vector> Probe<V> {
    #[inline(always)]
    pub fn blank() -> Self {
        let (ones, start) = ([V::splat(1.0); SPACING], V::splat(0.0));
        Self {
            norms: [start; SPACING + 1],
            half_bs: ones,
            residues: ones,
            growths: ones,
            prints: ones,
            start,
        }
    }

    /// Starts at `ideal`, and leaves it at the probe's end.
    #[inline(always)]
    pub fn take(&mut self, field: &Field<V>, ideal: &mut Ideal<V>) {
        (self.start, self.norms[0]) = (ideal.distance, ideal.c);
        self.record(0, ideal);
        for step in 1..SPACING {
            self.growths[step] = self.growths[step - 1] * field.baby_step(ideal);
            self.record(step, ideal);
        }
        ideal.distance = ideal.distance + self.growths[SPACING - 1].log2();
    }

    #[inline(always)]
    fn record(&mut self, step: usize, ideal: &Ideal<V>) {
        self.norms[step + 1] = ideal.a;
        self.half_bs[step] = ideal.half_b;
        self.residues[step] = ideal.residue;
        self.prints[step] = print_of(ideal);
    }

    #[inline(always)]
    fn keys(&self, lane: usize) -> [Print; SPACING] {
        self.prints
            .each_ref()
            .map(|prints| prints.floats()[lane % V::WIDTH].low_bits())
    }
}

/// A unit, found as the quotient of two generators of one ideal.
#[derive(Clone, Copy)]
pub struct Unit {
    pub residue: Residue,
    /// With the offset of the probe's distances.
    pub distance: f64,
}

pub struct Table<V> {
    entries: Vec<Entry<V>>,
    /// The rows of lane 0, then those of lane 1, and so on.
    prints: Vec<PrintRow>,
    rows: usize,
    pub field: Field<V>,
    pub reach: Reach<V>,
}

impl<V: Vector> Table<V> {
    /// Room for `entries` entries in each lane, to be filled.
    #[inline(always)]
    pub fn new(entries: usize, field: &Field<V>) -> Self {
        let zero = V::splat(0.0);
        let rows = entries.div_ceil(ROW);
        Self {
            entries: std::vec![Entry { a: zero, half_b: zero, residue: zero, distance: zero }; entries],
            prints: std::vec![PrintRow([0; ROW]); rows * V::WIDTH],
            rows,
            field: *field,
            reach: Reach {
                bottom: zero,
                top: zero,
            },
        }
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Takes the baby steps of `field`, and returns the end of the walk. Distances count only the
    /// steps to the last `measured` entries.
    #[inline(always)]
    pub fn fill(&mut self, field: &Field<V>, measured: usize) -> Walk<V> {
        self.field = *field;
        let mut walk = Walk::new(field);
        let unmeasured = self.len().saturating_sub(measured);
        let [mut prints, mut spare] = [[PrintRow([0; ROW]); 64]; 2];
        for (row, entries) in self.entries.chunks_mut(ROW).enumerate() {
            for (index, entry) in entries.iter_mut().enumerate() {
                match row * ROW + index {
                    0 => {}
                    index if index < unmeasured => walk.advance::<false>(field),
                    _ => walk.advance::<true>(field),
                }
                let Ideal {
                    a,
                    half_b,
                    residue,
                    distance,
                    ..
                } = walk.ideal;
                (entry.a, entry.half_b, entry.residue, entry.distance) =
                    (a, half_b, residue, distance);
                let sources = print_of(&walk.ideal);
                for (print, source) in flat(&mut prints)[index * V::WIDTH..]
                    .iter_mut()
                    .zip(sources.floats())
                {
                    *print = source.low_bits();
                }
            }
            // Five riffles of a matrix with 32 rows transpose it.
            let (prints, spare) = (&mut prints[..V::WIDTH], &mut spare[..V::WIDTH]);
            for _ in 0..2 {
                riffle(flat(prints), flat(spare));
                riffle(flat(spare), flat(prints));
            }
            riffle(flat(prints), flat(spare));
            for (rows, source) in self.prints.chunks_exact_mut(self.rows).zip(spare) {
                rows[row] = *source;
            }
        }
        self.reach = Reach::new(field, &walk.ideal);
        walk
    }

    #[inline(always)]
    fn ideal(
        &self,
        Entry {
            a,
            half_b,
            residue,
            distance,
        }: Entry<V>,
    ) -> Ideal<V> {
        Ideal {
            a,
            half_b,
            c: self.field.cofactor(half_b, a.recip()),
            residue,
            distance,
        }
    }

    /// The entry that is `count` short of the last.
    #[inline(always)]
    pub fn before_end(&self, count: usize) -> Ideal<V> {
        self.ideal(self.entries[self.len() - 1 - count])
    }

    /// In each lane, an entry near `distance`.
    #[inline(always)]
    pub fn near(&self, distance: V) -> Ideal<V> {
        let (first, last) = (self.entries[0], self.len() - 1);
        let per_distance = V::splat(last as f32) * (self.reach.top - first.distance).rough_recip();
        let mut chosen = first;
        let mut index = (distance - first.distance).mul_round(per_distance);
        let entry =
            |index: &V, lane: usize| &self.entries[(index.get(lane) as u32 as usize).min(last)];
        for lane in 0..V::WIDTH {
            chosen
                .distance
                .copy_lane(lane, &entry(&index, lane).distance, lane);
        }
        index = index + (distance - chosen.distance).mul_round(per_distance);
        for lane in 0..V::WIDTH {
            let entry = entry(&index, lane);
            chosen.a.copy_lane(lane, &entry.a, lane);
            chosen.half_b.copy_lane(lane, &entry.half_b, lane);
            chosen.residue.copy_lane(lane, &entry.residue, lane);
            chosen.distance.copy_lane(lane, &entry.distance, lane);
        }
        self.ideal(chosen)
    }

    #[inline(always)]
    fn prints(&self, column: usize) -> &[PrintRow] {
        &self.prints[column * self.rows..][..self.rows]
    }

    /// False only if no ideal in `lane` of the probe is in lane `column` of the table.
    #[inline(always)]
    pub fn may_hold(&self, column: usize, probe: &Probe<V>, lane: usize) -> bool {
        V::Set::any_match(self.prints(column), probe.keys(lane))
    }

    /// The unit that the first stored ideal of the probe gives.
    #[inline(always)]
    pub fn find(&self, column: usize, probe: &Probe<V>, lane: usize) -> Option<Unit> {
        for (step, key) in probe.keys(lane).into_iter().enumerate() {
            for (row, prints) in self.prints(column).iter().enumerate() {
                let mut matches = V::Set::matches(prints, key);
                while matches != 0 {
                    let index = row * ROW + matches.trailing_zeros() as usize;
                    if let Some(unit) = self.compare(index, column, probe, step, lane) {
                        return Some(unit);
                    }
                    matches &= matches - 1;
                }
            }
        }
        None
    }

    #[inline(always)]
    fn compare(
        &self,
        index: usize,
        column: usize,
        probe: &Probe<V>,
        step: usize,
        lane: usize,
    ) -> Option<Unit> {
        let entry = self.entries.get(index)?;
        let (a, half_b) = (entry.a.get(column), entry.half_b.get(column));
        let same = a == probe.norms[step + 1].get(lane);
        if half_b != probe.half_bs[step].get(lane) || !(same | (a == probe.norms[step].get(lane))) {
            return None;
        }
        // The conjugate side is the conjugate of the entry, times (b+√d)/2a.
        let generator = half_b + self.field.half_s.get(column) + self.field.root_rest.get(column);
        let (sign, size, residue) = if same {
            (-1.0, 1.0, Residue::Zero)
        } else {
            (1.0, generator, Residue::of_generator((2.0 * half_b) as i64))
        };
        let growth = F32((probe.growths[step].get(lane) / size) as f32).log2();
        Some(Unit {
            residue: residue_of(probe.residues[step].get(lane) + sign * entry.residue.get(column))
                - residue,
            distance: probe.start.get(lane) + growth.get(0) + sign * entry.distance.get(column),
        })
    }
}
