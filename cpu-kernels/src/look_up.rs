//! Finding a probe's ideals in the tables. Any one entry that stands for one of them will do: see
//! "Dictionaries and probes" in `docs/arithmetic.md`.

use arithmetic::{
    ideal::Ideal,
    lanes::Numbers,
    search::{Entry, Probe, SPACING, Unit},
};

use crate::{
    prefilter::Prefilter,
    probe::{Visited, anywhere},
    table::{Slot, Tables, blank, pop},
    tags::next_match,
    vector::{Fields, InstructionSet, ROW, Vector, portable::F32},
};

/// What the lanes of one vector need to probe their tables.
pub struct Prober<'a, F: Fields> {
    pub tables: &'a Tables<F>,
    /// Where each lane has its table.
    pub slots: &'a [Slot; 64],
    pub prefilter: Option<&'a Prefilter>,
    /// Room to work in.
    pub room: &'a mut (Visited<F>, [u64; 64]),
}

impl<V: Vector, F: Fields<Real = V>> Prober<'_, F> {
    /// Probes at `ideal`, and leaves it at the probe's end. Only the `busy` lanes can hit. Unless
    /// `measured`, the ideal keeps its distance, and a unit gets none.
    #[inline(always)]
    pub fn probe(
        &mut self,
        field: &F,
        ideal: &mut Ideal<F>,
        busy: u64,
        measured: bool,
    ) -> Probe<V> {
        let (visited, entries) = &mut self.room;
        visited.walk(field, ideal, measured);
        let matches = Matches::new(
            self.tables,
            self.slots,
            visited,
            busy,
            self.prefilter,
            entries,
        );
        if measured {
            matches.compare_together(field)
        } else {
            matches.compare_singly()
        }
    }
}

/// The entries that have the tag of an ideal that their lane has visited.
struct Matches<'a, F: Fields> {
    tables: &'a Tables<F>,
    slots: &'a [Slot; 64],
    visited: &'a Visited<F>,
    /// The lanes that may have any.
    suspects: u64,
    /// For tables of up to 64 entries, a bit for each.
    entries: &'a [u64; 64],
}

impl<'a, V: Vector, F: Fields<Real = V>> Matches<'a, F> {
    /// Scans the tags of the `busy` lanes, with `entries` as room to work in.
    #[inline(always)]
    fn new(
        tables: &'a Tables<F>,
        slots: &'a [Slot; 64],
        visited: &'a Visited<F>,
        busy: u64,
        prefilter: Option<&Prefilter>,
        entries: &'a mut [u64; 64],
    ) -> Self {
        // With the length known, the short scans need no inner loop.
        let suspects = match (tables.len().div_ceil(ROW / 2), prefilter) {
            (1, _) => scan::<V, F, 1>(tables, slots, visited, entries),
            (2, _) => scan::<V, F, 2>(tables, slots, visited, entries),
            (3, _) => scan::<V, F, 3>(tables, slots, visited, entries),
            (4, _) => scan::<V, F, 4>(tables, slots, visited, entries),
            (_, Some(prefilter)) => prefilter.passes(visited),
            (_, None) => {
                let (mut rest, mut lanes) = (busy, 0);
                while let Some(lane) = pop(&mut rest) {
                    lanes |= u64::from(V::Set::any_match(
                        tables.tags(slots[lane]),
                        visited.keys(lane),
                    )) << lane;
                }
                lanes
            }
        };
        Self {
            tables,
            slots,
            visited,
            suspects: suspects & busy,
            entries,
        }
    }

    /// The first in the table of `lane`, from index `from` on.
    #[inline(always)]
    fn next(&self, lane: usize, from: usize) -> Option<usize> {
        let index = if self.tables.len() > 2 * ROW {
            next_match::<V>(
                self.tables.tags(self.slots[lane]),
                self.visited.keys(lane),
                from,
            )?
        } else {
            from + self.entries[lane]
                .unbounded_shr(from as u32)
                .trailing_zeros() as usize
        };
        (index < self.tables.len()).then_some(index)
    }

    /// Compares them exactly, in all lanes at once. That suits a search in which many probes hit.
    #[inline(always)]
    fn compare_together(&self, field: &F) -> Probe<V> {
        let (mut found, mut from, mut suspects) = (blank(), [0_u16; 64], self.suspects);
        loop {
            let mut fetched = 0;
            while let Some(lane) = pop(&mut suspects) {
                if let Some(index) = self.next(lane, from[lane].into()) {
                    self.tables.fetch(self.slots[lane], index, &mut found, lane);
                    from[lane] = index as u16 + 1;
                    fetched |= 1 << lane;
                }
            }
            let meets = self.visited.meets(&found);
            suspects = fetched & !V::bits(anywhere::<V>(meets));
            if suspects == 0 {
                return self.visited.probe(field, &found, meets);
            }
        }
    }

    /// Compares them lane by lane, which suits a search in which few do. The units have no distances.
    #[inline(always)]
    fn compare_singly(&self) -> Probe<V> {
        let (zero, mut suspects) = (V::splat(0.0), self.suspects);
        let (mut hits, mut residue) = (zero, zero);
        while let Some(lane) = pop(&mut suspects) {
            let mut from = 0;
            while let Some(index) = self.next(lane, from) {
                if let Some(found) = self.residue_of_unit(lane, index) {
                    hits.set(lane, 1.0);
                    residue.set(lane, found.0);
                    break;
                }
                from = index + 1;
            }
        }
        Probe {
            start: self.visited.start,
            hit: zero.less(hits),
            unit: Unit {
                residue,
                distance: zero,
            },
        }
    }

    #[inline(always)]
    fn residue_of_unit(&self, lane: usize, index: usize) -> Option<F32> {
        let (stored, column) = self.tables.entry(self.slots[lane], index);
        let entry = Entry::<F::Single> {
            a: one_lane(&stored.a, column),
            b: one_lane(&stored.b, column),
            residue: one_lane(&stored.residue, column),
            distance: F32(0.0),
        };
        let ideal = |step: usize| {
            let Ideal {
                a, b, c, residue, ..
            } = &self.visited.ideals[step];
            Ideal {
                residue: one_lane(residue, lane),
                ..Ideal::new(one_lane(a, lane), one_lane(b, lane), one_lane(c, lane))
            }
        };
        // Which of them it is cannot be predicted, so there is no branch for each.
        let mut steps = 0;
        for step in 0..SPACING {
            steps |= u64::from(entry.stands_for(&ideal(step), true)) << step;
        }
        pop(&mut steps).map(
            #[inline(always)]
            |earliest| entry.residue_of_unit(&ideal(earliest)),
        )
    }
}

/// One lane of `numbers`, as the single number of the same kind.
#[inline(always)]
fn one_lane<N: Numbers<Real = F32>>(numbers: &impl Numbers<Real: Vector>, lane: usize) -> N {
    let mut single = N::splat(0.0);
    single.raw_mut().0 = numbers.raw().get(lane);
    single
}

/// Finds the entries of each lane that have the tag of a visited ideal, and the lanes with any.
#[inline(always)]
fn scan<V: Vector, F: Fields<Real = V>, const HALF_ROWS: usize>(
    tables: &Tables<F>,
    slots: &[Slot; 64],
    visited: &Visited<F>,
    entries: &mut [u64; 64],
) -> u64 {
    let mut lanes = 0;
    for lane in (0..V::WIDTH).rev() {
        let tags = tables.known_rows(slots[lane], HALF_ROWS.div_ceil(2));
        entries[lane] = V::Set::matches::<HALF_ROWS>(tags, visited.keys(lane));
        lanes = 2 * lanes + u64::from(entries[lane] != 0);
    }
    lanes
}
