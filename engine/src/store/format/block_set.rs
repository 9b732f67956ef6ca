//! Sets of blocks, held as runs of consecutive indices.

use std::{fmt, ops};

use crate::{
    Range,
    base::{BLOCK_WIDTH, BlockIndex, range},
};

/// Consecutive blocks, by index.
pub(crate) type Blocks = ops::Range<u64>;

pub(crate) const ALL_BLOCKS: Blocks = 0..Range::LIMIT / BLOCK_WIDTH;

/// Ascending runs, of which none is empty and no two touch.
#[derive(Clone, Debug, Default, PartialEq, Eq, bincode::Encode, bincode::Decode)]
pub(crate) struct BlockSet(Vec<Blocks>);

impl BlockSet {
    pub fn insert(&mut self, new: Blocks) {
        if new.is_empty() {
            return;
        }
        let first = self.0.partition_point(|run| run.end < new.start);
        let end = self.0.partition_point(|run| run.start <= new.end);
        let joined = self.0[first..end].iter().fold(new, |joined, run| {
            joined.start.min(run.start)..joined.end.max(run.end)
        });
        self.0.splice(first..end, [joined]);
    }

    pub fn insert_one(&mut self, index: BlockIndex) {
        self.insert(index.0..index.0 + 1);
    }

    pub fn contains(&self, index: BlockIndex) -> bool {
        self.covers(index.0..index.0 + 1)
    }

    pub fn covers(&self, blocks: Blocks) -> bool {
        self.within(blocks.clone()).next() == Some(blocks)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn len(&self) -> u64 {
        self.0.iter().map(|run| run.end - run.start).sum()
    }

    pub fn runs(&self) -> impl Iterator<Item = Blocks> + '_ {
        self.0.iter().cloned()
    }

    pub fn indices(&self) -> impl Iterator<Item = BlockIndex> + '_ {
        self.runs().flatten().map(BlockIndex)
    }

    pub fn ranges(&self) -> Vec<Range> {
        self.runs().map(Range::of_blocks).collect()
    }

    /// The lowest `count` blocks, or all if there are no more.
    pub fn lowest(&self, mut count: u64) -> Self {
        let runs = self.runs().map(|run| {
            let taken = count.min(run.end - run.start);
            count -= taken;
            run.start..run.start + taken
        });
        Self(runs.take_while(|run| !run.is_empty()).collect())
    }

    /// From the first block to the last.
    pub fn hull(&self) -> Blocks {
        let ends = self.0.first().zip(self.0.last());
        ends.map_or(0..0, |(first, last)| first.start..last.end)
    }

    /// The runs, cut into pieces of at most `most` blocks.
    pub fn pieces(self, most: u64) -> impl Iterator<Item = Blocks> {
        self.0.into_iter().flat_map(move |run| {
            let end = run.end;
            run.step_by(most as usize)
                .map(move |first| first..end.min(first + most))
        })
    }

    /// The parts of the runs that lie in `blocks`.
    pub fn within(&self, blocks: Blocks) -> impl Iterator<Item = Blocks> + '_ {
        let first = self.0.partition_point(|run| run.end <= blocks.start);
        self.0[first..]
            .iter()
            .map(move |run| overlap(run, &blocks))
            .take_while(|part| !part.is_empty())
    }

    pub fn union(&self, other: &Self) -> Self {
        self.runs().chain(other.runs()).collect()
    }

    pub fn intersection(&self, other: &Self) -> Self {
        self.runs().flat_map(|run| other.within(run)).collect()
    }

    pub fn difference(&self, other: &Self) -> Self {
        let mut rest = Self::default();
        for run in self.runs() {
            let mut start = run.start;
            for removed in other.within(run.clone()) {
                rest.insert(start..removed.start);
                start = removed.end;
            }
            rest.insert(start..run.end);
        }
        rest
    }
}

/// The blocks that lie in both runs.
pub(crate) fn overlap(a: &Blocks, b: &Blocks) -> Blocks {
    a.start.max(b.start)..a.end.min(b.end)
}

impl fmt::Display for BlockSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&range::summary(&self.ranges()))
    }
}

impl From<Blocks> for BlockSet {
    fn from(blocks: Blocks) -> Self {
        std::iter::once(blocks).collect()
    }
}

impl FromIterator<Blocks> for BlockSet {
    fn from_iter<I: IntoIterator<Item = Blocks>>(runs: I) -> Self {
        let mut set = Self::default();
        runs.into_iter().for_each(|run| set.insert(run));
        set
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mask(set: &BlockSet) -> u64 {
        assert!(set.0.iter().all(|run| !run.is_empty()));
        assert!(set.0.windows(2).all(|pair| pair[0].end < pair[1].start));
        set.indices().map(|index| 1 << index.0).sum()
    }

    #[test]
    fn sets_behave_like_bit_masks() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut random = || {
            let (mut set, mut bits) = (BlockSet::default(), 0);
            for _ in 0..rng.usize(0..8) {
                let (start, len) = (rng.u64(0..50), rng.u64(0..9));
                set.insert(start..start + len);
                bits |= ((1 << len) - 1) << start;
            }
            (set, bits)
        };
        for _ in 0..2000 {
            let ((a, x), (b, y)) = (random(), random());
            assert_eq!(mask(&a), x);
            assert_eq!(mask(&a.union(&b)), x | y);
            assert_eq!(mask(&a.intersection(&b)), x & y);
            assert_eq!(mask(&a.difference(&b)), x & !y);
            assert_eq!(a.len(), u64::from(x.count_ones()));
            assert!((0..60).all(|i| a.contains(BlockIndex(i)) == (x >> i & 1 == 1)));
            assert!(a.lowest(5).indices().eq(a.indices().take(5)));
            assert!(a.clone().pieces(3).flatten().eq(a.runs().flatten()));
        }
    }
}
