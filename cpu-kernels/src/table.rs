//! The baby-step tables of one vector of d, and finding a probe's ideals in them.

use super::{
    prints::{PrintRow, Prints, ROW, Sheet},
    probe::Probe,
    vector::{Float, InstructionSet, Vector},
};
use arithmetic::{
    Residue,
    ideal::{Field, Ideal, Reach, Walk},
};

/// The residue that an integer-valued float stands for. Such floats stay within ±2^20, twice the
/// number of baby steps.
#[inline(always)]
pub fn residue_of(value: f64) -> Residue {
    // The rounder leaves the sum in the low bits.
    Residue::new((value + f64::from(3 << 20) + (3_u64 << 51) as f64).to_bits() as u32)
}

/// A stored ideal, which also stands for the ideal (c, b) on the conjugate side.
#[derive(Clone, Copy)]
struct Entry<V> {
    a: V,
    half_b: V,
    residue: V,
    distance: V,
}

/// A unit, found as the quotient of the generators of a probe's ideal and of a table's.
#[derive(Clone, Copy)]
pub struct Unit {
    pub residue: Residue,
    /// The distance of the table's ideal, to within 1/2.
    pub stored_distance: f64,
}

pub struct Table<V> {
    entries: Vec<Entry<V>>,
    pub prints: Prints,
    pub field: Field<V>,
    pub reach: Reach<V>,
    /// log₂((b+√d)/2) for any reduced b, to within 1/2.
    generator: V,
}

impl<V: Vector> Table<V> {
    /// Room for up to 64 rows of `entries` in each lane, to be filled.
    #[inline(always)]
    pub fn new(entries: usize, field: &Field<V>) -> Self {
        let zero = V::splat(0.0);
        Self {
            entries: vec![
                Entry {
                    a: zero,
                    half_b: zero,
                    residue: zero,
                    distance: zero
                };
                entries
            ],
            prints: Prints::new::<V>(entries),
            field: *field,
            reach: Reach {
                bottom: zero,
                top: zero,
            },
            generator: zero,
        }
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Takes the baby steps of `field`, and returns the end of the walk. Only the steps to the last
    /// `measured` entries count fully in the distances.
    #[inline(always)]
    pub fn fill(&mut self, field: &Field<V>, measured: usize, sheet: &mut Sheet) -> Walk<V> {
        self.field = *field;
        let mut walk = Walk::new(field);
        let unmeasured = self.len().saturating_sub(measured);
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
                sheet.write(index, half_b);
            }
            self.prints.transpose::<V>(row, sheet);
        }
        self.reach = Reach::new(field, &walk.ideal);
        self.generator = field.half_root().log2() + V::splat(0.5);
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
        let (mut chosen, last) = (self.entries[0], self.len() - 1);
        let per_distance = V::splat(last as f32) * (self.reach.top - chosen.distance).rough_recip();
        // The rounder leaves an index in the low bits.
        let (rounder, mut index) = (
            V::splat(V::ROUNDER),
            (distance - chosen.distance) * per_distance,
        );
        let entry = |index: &V, lane: usize| {
            &self.entries[usize::from(index.floats()[lane].low_bits()).min(last)]
        };
        let guess = index.max(V::splat(0.0)) + rounder;
        for lane in 0..V::WIDTH {
            chosen
                .distance
                .copy_lane(lane, &entry(&guess, lane).distance, lane);
        }
        index = (distance - chosen.distance)
            .mul_add(per_distance, guess)
            .max(rounder);
        for lane in 0..V::WIDTH {
            let entry = entry(&index, lane);
            chosen.a.copy_lane(lane, &entry.a, lane);
            chosen.half_b.copy_lane(lane, &entry.half_b, lane);
            chosen.residue.copy_lane(lane, &entry.residue, lane);
            chosen.distance.copy_lane(lane, &entry.distance, lane);
        }
        self.ideal(chosen)
    }

    /// The unit that the earliest ideal in `lane` of the probe gives with lane `column` of the table,
    /// whose prints are `rows`.
    #[inline(always)]
    pub fn find(
        &self,
        rows: &[PrintRow],
        column: usize,
        probe: &Probe<V>,
        lane: usize,
    ) -> Option<Unit> {
        let keys = probe.keys(lane);
        // Where a match lies cannot be predicted, so rows and keys are gathered without a branch.
        let mut suspects = 1;
        if rows.len() > 1 {
            for row in rows.iter().rev() {
                suspects =
                    suspects << 1 | u64::from(V::Set::any_match(core::slice::from_ref(row), keys));
            }
            suspects &= u64::MAX >> (64 - rows.len());
        }
        let mut earliest: Option<(usize, Unit)> = None;
        while let Some(row) = pop(&mut suspects) {
            let mut matches = 0;
            for key in keys.into_iter().rev() {
                matches = matches << ROW | u128::from(V::Set::matches(&rows[row], key));
            }
            while matches != 0 {
                let position = matches.trailing_zeros() as usize;
                let (step, index) = (position / ROW, row * ROW + position % ROW);
                if earliest.is_none_or(|(before, _)| step < before)
                    && let Some(unit) = self.compare(index, column, probe, step, lane)
                {
                    earliest = Some((step, unit));
                }
                matches &= matches - 1;
            }
        }
        earliest.map(|(_, unit)| unit)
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
        let conjugate = a != probe.norms[step + 1].get(lane);
        let same_b = half_b - 0.5 + f64::from(V::ROUNDER) == probe.prints[step].get(lane);
        if !same_b | (a != probe.norms[step + usize::from(!conjugate)].get(lane)) {
            return None;
        }
        // The conjugate side is the conjugate of the entry, times (b+√d)/2a.
        let (side, sign) = (
            f64::from(u8::from(conjugate)),
            f64::from(1 - 2 * i8::from(conjugate)),
        );
        let generator = f64::from(1 + probe.keys(lane)[step] % 2);
        Some(Unit {
            residue: residue_of(
                probe.residues[step].get(lane)
                    - sign * entry.residue.get(column)
                    - side * generator,
            ),
            stored_distance: sign * entry.distance.get(column) + side * self.generator.get(column),
        })
    }
}

/// Removes the lowest set bit, and returns its position.
#[inline(always)]
pub fn pop(bits: &mut u64) -> Option<usize> {
    let position = (*bits != 0).then(|| bits.trailing_zeros() as usize)?;
    *bits &= *bits - 1;
    Some(position)
}
