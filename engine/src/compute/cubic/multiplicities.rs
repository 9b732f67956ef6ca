//! What the marks say about each squarefree d: its 3-rank, and whether it has fields of discriminant 4d.

use arithmetic::cubic::Reading;

use crate::base::{Bits, Family, candidate};
use crate::{CubicCell, CubicTally, Error, Range, Result, ThreeRank};

/// The 3-rank and splitting of one d.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shape {
    pub rank: ThreeRank,
    pub splits: bool,
}

impl Shape {
    /// The only possible counts are m(d) = (h*−1)/2 with m(4d) = 0 or h*.
    pub fn of_counts(d: u64, fields_d: usize, fields_4d: usize) -> Result<Self> {
        let shape = Self::of_mark((2 * fields_d + fields_4d) as u64, ThreeRank::COUNT);
        shape
            .filter(|shape| shape.rank.cubic_fields() == fields_d as u64)
            .ok_or_else(|| Error::Inconsistent {
                d,
                reason: format!("no 3-rank gives m(d) = {fields_d} and m(4d) = {fields_4d}"),
            })
    }

    /// The shape that the mark of `d` stands for. One that no rank within a byte explains must agree
    /// with `recount`.
    pub fn read(d: u64, mark: u8, recount: impl Fn(u64) -> Result<Self>) -> Result<Self> {
        let shape = Self::of_mark(mark.into(), BYTE_RANKS).map_or_else(|| recount(d), Ok)?;
        if shape.mark() as u8 != mark {
            let reason = format!(
                "the cubic sieve counted 2·m(d) + m(4d) = {mark}, and a recount {}",
                shape.mark()
            );
            return Err(Error::Inconsistent { d, reason });
        }
        Ok(shape)
    }

    fn of_mark(mark: u64, ranks: usize) -> Option<Self> {
        let splits = mark % 2 == 1;
        let h3 = if splits { mark.div_ceil(2) } else { mark + 1 };
        ThreeRank::all()
            .take(ranks)
            .find(|rank| rank.h3() == h3)
            .map(|rank| Self { rank, splits })
    }

    fn mark(self) -> u64 {
        self.rank.h3() * (1 + u64::from(self.splits)) - 1
    }
}

/// Ranks below this fit a byte. Higher ones, as far as tallies go, wrap to none of their values.
const BYTE_RANKS: usize = 5;

/// The shapes of the squarefree candidates of a range.
pub(crate) struct Multiplicities {
    /// m(4d) > 0: Eisenstein.
    pub split: Bits,
    /// m(4d) = 0 < m(d): only a search can tell.
    pub open: Bits,
    /// m(d) > 0.
    ranked: Bits,
    /// The indices of the few d of rank 2 and more.
    high_ranks: Vec<(usize, Shape)>,
}

impl Multiplicities {
    /// Reads the `marks` of `range`. A mark that no low rank explains must agree with `recount`.
    #[inline(always)]
    pub fn read(
        range: Range,
        marks: &[u8],
        squarefree: &Bits,
        recount: impl Fn(u64) -> Result<Shape>,
    ) -> Result<Self> {
        let (whole, rest) = marks.as_chunks::<64>();
        let mut last = [0; 64];
        last[..rest.len()].copy_from_slice(rest);
        let [mut odd, mut positive, mut unusual] =
            [(); 3].map(|()| vec![0; squarefree.words().len()]);
        for (word, &squarefree) in squarefree.words().iter().enumerate() {
            let groups = whole.get(word).unwrap_or(&last).as_chunks().0;
            let reading = Reading::of(
                |group| u64::from_le_bytes(groups[group as usize]),
                squarefree,
            );
            (odd[word], positive[word], unusual[word]) =
                (reading.split, reading.ranked, reading.unusual);
        }
        let [split, ranked, unusual] =
            [odd, positive, unusual].map(|words| Bits::from_words(words, marks.len()));
        let high_ranks = unusual.ones().map(|index| {
            let d = candidate(range.candidates().start + index as u64);
            Ok((index, Shape::read(d, marks[index], &recount)?))
        });
        Ok(Self {
            open: ranked.and_not(&split),
            high_ranks: high_ranks.collect::<Result<_>>()?,
            split,
            ranked,
        })
    }

    /// The index and shape of each d of rank 2 and more.
    pub fn high_ranks(&self) -> impl Iterator<Item = (usize, Shape)> {
        self.high_ranks.iter().copied()
    }

    /// The shape of the squarefree candidate at `index`.
    pub fn shape(&self, index: usize) -> Shape {
        match self.high_ranks.binary_search_by_key(&index, |high| high.0) {
            Ok(position) => self.high_ranks[position].1,
            Err(_) => Shape {
                rank: ThreeRank(self.ranked.get(index).into()),
                splits: self.split.get(index),
            },
        }
    }

    #[inline(always)]
    pub fn tally(&self, family: &Family, eisenstein: &Bits) -> CubicTally {
        CubicTally {
            all: self.cells(&family.squarefree, eisenstein),
            primes: self.cells(&family.primes, eisenstein),
        }
    }

    #[inline(always)]
    fn cells(&self, members: &Bits, eisenstein: &Bits) -> [CubicCell; ThreeRank::COUNT] {
        let mut cells = [CubicCell::default(); ThreeRank::COUNT];
        let mut rank_one = members.and(&self.ranked);
        for &(index, Shape { rank, splits }) in self
            .high_ranks
            .iter()
            .filter(|(index, _)| members.get(*index))
        {
            rank_one.clear(index);
            cells[usize::from(rank.0)] += CubicCell {
                squarefree: 1,
                eisenstein: eisenstein.get(index).into(),
                split: splits.into(),
            };
        }
        for (cell, chosen) in cells
            .iter_mut()
            .zip([members.and_not(&self.ranked), rank_one])
        {
            cell.squarefree = chosen.count();
            cell.eisenstein = chosen.and(eisenstein).count();
            cell.split = chosen.and(&self.split).count();
        }
        cells
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(mark: u8, recounted: Shape) -> Result<Multiplicities> {
        let range = Range::new(13, 13).unwrap();
        Multiplicities::read(range, &[mark], &Family::of(range).squarefree, |_| {
            Ok(recounted)
        })
    }

    #[test]
    fn only_possible_marks_pass() {
        let recounted = Shape {
            rank: ThreeRank(0),
            splits: false,
        };
        let passing: Vec<_> = (0..=255)
            .filter(|&mark| read(mark, recounted).is_ok())
            .collect();
        assert_eq!(passing, [0, 1, 2, 5, 8, 17, 26, 53, 80, 161]);
        assert!(
            read(3, recounted)
                .err()
                .unwrap()
                .to_string()
                .contains("d = 13")
        );
    }

    #[test]
    fn ranks_that_overflow_a_byte_are_recounted() {
        for rank in ThreeRank::all().skip(BYTE_RANKS) {
            for splits in [false, true] {
                let shape = Shape { rank, splits };
                let found = read(shape.mark() as u8, shape).unwrap();
                assert_eq!(found.high_ranks, [(0, shape)]);
                assert_eq!((found.split.get(0), found.open.get(0)), (splits, !splits));
            }
        }
        assert!(
            Shape::of_counts(13, 3280, 0).is_err(),
            "rank 8 has no place in a tally"
        );
        assert!(Shape::of_counts(13, 0, 2).is_err());
    }
}
