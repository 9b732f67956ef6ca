//! The baby-step tables of the d in progress.

use arithmetic::{
    ideal::Ideal,
    lanes::{Numbers, ROUNDER},
    search::{Entry, MOST_ENTRIES, Reach, Table},
};

use crate::{
    tags::NewTags,
    vector::{Fields, ROW, TagRow, Vector},
};

/// A *group* is a vector of d that took their baby steps together. Each d has a *slot*: its group's
/// number times the width of a vector, plus its lane there.
pub type Slot = u32;

/// The tables of several groups, all of one size.
pub struct Tables<F: Fields> {
    /// The entries of each table.
    len: usize,
    /// The rows of tags of each table.
    rows: usize,
    /// Group by group.
    entries: Vec<Entry<F>>,
    /// Slot by slot.
    tags: Vec<TagRow>,
    new_tags: NewTags,
}

/// The tables of one group.
pub struct GroupTable<'a, F: Fields> {
    entries: &'a [Entry<F>],
    reach: Reach<F::Real>,
}

#[inline(always)]
pub fn blank<F: Fields>() -> Entry<F> {
    let zero = F::Whole::splat(0.0);
    Entry::of(&Ideal::new(zero, zero, zero))
}

#[inline(always)]
fn copy_entry<F: Fields>(
    target: &mut Entry<F>,
    lane: usize,
    source: &Entry<F>,
    source_lane: usize,
) {
    target
        .a
        .raw_mut()
        .copy_lane(lane, source.a.raw(), source_lane);
    target
        .b
        .raw_mut()
        .copy_lane(lane, source.b.raw(), source_lane);
    target.residue.copy_lane(lane, &source.residue, source_lane);
    target
        .distance
        .copy_lane(lane, &source.distance, source_lane);
}

impl<V: Vector, F: Fields<Real = V>> Tables<F> {
    pub fn new(len: usize) -> Self {
        assert!((2..=MOST_ENTRIES).contains(&len));
        Self {
            len,
            rows: len.div_ceil(ROW),
            entries: Vec::new(),
            tags: Vec::new(),
            new_tags: NewTags::blank(),
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// Makes room for one more group, and returns its number.
    #[inline(always)]
    pub fn add_group(&mut self) -> usize {
        self.entries.resize(self.entries.len() + self.len, blank());
        self.tags
            .resize(self.tags.len() + self.rows * V::WIDTH, TagRow([0; ROW]));
        self.entries.len() / self.len - 1
    }

    /// Fills the tables of `group` with what `walk` gives for each index in turn.
    #[inline(always)]
    pub fn fill(&mut self, group: usize, mut walk: impl FnMut(usize) -> Ideal<F>) {
        let tags = &mut self.tags[group * self.rows * V::WIDTH..][..self.rows * V::WIDTH];
        for (row, entries) in self.entries[group * self.len..][..self.len]
            .chunks_mut(ROW)
            .enumerate()
        {
            for (index, entry) in entries.iter_mut().enumerate() {
                let ideal = walk(row * ROW + index);
                *entry = Entry::of(&ideal);
                self.new_tags.write(index, F::tags(ideal.b));
            }
            self.new_tags.transpose::<V>(tags, self.rows, row);
        }
    }

    #[inline(always)]
    pub fn group(&self, group: usize, field: &F) -> GroupTable<'_, F> {
        let entries = &self.entries[group * self.len..][..self.len];
        GroupTable {
            entries,
            reach: Reach::new(field, &entries[self.len - 1].ideal(field)),
        }
    }

    #[inline(always)]
    pub fn tags(&self, slot: Slot) -> &[TagRow] {
        self.known_rows(slot, self.rows)
    }

    /// Copies entry `index` of the table in `slot` to `lane` of `target`.
    #[inline(always)]
    pub fn fetch(&self, slot: Slot, index: usize, target: &mut Entry<F>, lane: usize) {
        let (entry, column) = self.entry(slot, index);
        copy_entry(target, lane, entry, column);
    }

    /// Entry `index` of the table in `slot`, as a lane of its group's entry.
    #[inline(always)]
    pub fn entry(&self, slot: Slot, index: usize) -> (&Entry<F>, usize) {
        (
            &self.entries[slot as usize / V::WIDTH * self.len + index],
            slot as usize % V::WIDTH,
        )
    }

    /// The same as [`Tables::tags`], but quicker for knowing how many `rows` that is.
    #[inline(always)]
    pub fn known_rows(&self, slot: Slot, rows: usize) -> &[TagRow] {
        &self.tags[slot as usize * rows..][..rows]
    }
}

impl<V: Vector, F: Fields<Real = V>> Table<F> for GroupTable<'_, F> {
    #[inline(always)]
    fn entries(&self) -> u32 {
        self.entries.len() as u32
    }

    #[inline(always)]
    fn reach(&self) -> Reach<V> {
        self.reach
    }

    #[inline(always)]
    fn before_end(&self, count: u32) -> Entry<F> {
        self.entries[self.entries.len() - 1 - count as usize]
    }

    #[inline(always)]
    fn near(&self, distance: V) -> Entry<F> {
        let (mut chosen, last) = (self.entries[0], self.entries.len() - 1);
        let per_distance = V::splat(last as f32) * (self.reach.top - chosen.distance).rough_recip();
        // The rounder leaves an index in the low bits.
        let rounder = V::splat(ROUNDER);
        let entry =
            |index: &V, lane: usize| &self.entries[usize::from(index.low_bits(lane)).min(last)];
        let guess = (distance - chosen.distance)
            .mul_add(per_distance, rounder)
            .max(rounder);
        for lane in 0..V::WIDTH {
            chosen
                .distance
                .copy_lane(lane, &entry(&guess, lane).distance, lane);
        }
        let index = (distance - chosen.distance)
            .mul_add(per_distance, guess)
            .max(rounder);
        for lane in 0..V::WIDTH {
            copy_entry(&mut chosen, lane, entry(&index, lane), lane);
        }
        chosen
    }
}

/// Removes the lowest set bit, and returns its position.
#[inline(always)]
pub fn pop(bits: &mut u64) -> Option<usize> {
    let position = (*bits != 0).then(|| bits.trailing_zeros() as usize)?;
    *bits &= *bits - 1;
    Some(position)
}
