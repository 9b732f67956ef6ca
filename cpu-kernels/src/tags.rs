//! A 16-bit tag for each stored ideal, laid out so that a few vector comparisons scan one lane's
//! table. A tag only says where to compare exactly.

use arithmetic::search::SPACING;

use crate::vector::{InstructionSet, ROW, Tag, TagRow, Vector};

/// Two tags, of an even entry and of the next.
type TagPair = u32;

/// The side of the square of pairs that is transposed in registers.
const SIDE: usize = ROW / 2;

/// One row's worth of entries for every lane, as they are made: entry by entry.
#[repr(align(64))]
pub struct NewTags([[TagPair; 64]; SIDE]);

/// Interleaves the two halves of a square. Doing so four times transposes it.
#[inline(always)]
fn interleave(source: &[[TagPair; SIDE]; SIDE]) -> [[TagPair; SIDE]; SIDE] {
    let mut target = [[0; SIDE]; SIDE];
    let (low, high) = source.as_flattened().split_at(SIDE * SIDE / 2);
    for (pair, (low, high)) in target
        .as_flattened_mut()
        .as_chunks_mut()
        .0
        .iter_mut()
        .zip(low.iter().zip(high))
    {
        *pair = [*low, *high];
    }
    target
}

impl NewTags {
    pub fn blank() -> Self {
        Self([[0; 64]; SIDE])
    }

    /// Takes the tags from the low bits of each lane. Entries must come in order.
    #[inline(always)]
    pub fn write<V: Vector>(&mut self, entry: usize, tags: V) {
        let (kept, shift) = if entry.is_multiple_of(2) {
            (0, 0)
        } else {
            (0xffff, 16)
        };
        for (pair, source) in self.0[entry / 2].iter_mut().zip(tags.floats()) {
            *pair = *pair & kept | TagPair::from(source.to_bits() as Tag) << shift;
        }
    }

    /// Moves them to row `row` of each lane's table. `tables` has `rows` rows for each lane in turn.
    #[inline(always)]
    pub fn transpose<V: Vector>(&self, tables: &mut [TagRow], rows: usize, row: usize) {
        for (first, tables) in (0..V::WIDTH)
            .step_by(SIDE)
            .zip(tables.chunks_mut(SIDE * rows))
        {
            let mut square = [[0; SIDE]; SIDE];
            for (target, source) in square.iter_mut().zip(&self.0) {
                target.copy_from_slice(&source[first..first + SIDE]);
            }
            let square = interleave(&interleave(&interleave(&interleave(&square))));
            for (table, pairs) in tables.chunks_exact_mut(rows).zip(&square) {
                for (tags, pair) in table[row].0.as_chunks_mut().0.iter_mut().zip(pairs) {
                    *tags = [*pair as Tag, (pair >> 16) as Tag];
                }
            }
        }
    }
}

/// The first position in `rows`, from `from` on, whose tag is one of the `keys`.
#[inline(always)]
pub fn next_match<V: Vector>(rows: &[TagRow], keys: [Tag; SPACING], from: usize) -> Option<usize> {
    // Two rows at a time, so that the usual small table needs no branch that depends on the place.
    let mut allowed = u64::MAX << (from % (2 * ROW));
    for first in (from / (2 * ROW) * 2..rows.len()).step_by(2) {
        let found = match &rows[first..] {
            last @ [_] => V::Set::matches::<2>(last, keys),
            more => V::Set::matches::<4>(more, keys),
        };
        if found & allowed != 0 {
            return Some(first * ROW + (found & allowed).trailing_zeros() as usize);
        }
        allowed = u64::MAX;
    }
    None
}
