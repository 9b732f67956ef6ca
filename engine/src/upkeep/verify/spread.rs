//! Where a sample falls, and what it could miss.
//!
//! The blocks are cut into as many equal stretches as there are draws, and each draw falls at random in
//! its own stretch. If a share f_k of stretch k is wrong, all draws miss with a chance of Π(1 − f_k),
//! which is at most e^(−Σ f_k), wherever the faults lie. That is under 5% once Σ f_k reaches 3.

use std::f64::consts::PI;

use super::{Checks, Sample};
use crate::{
    base::{BLOCK_CANDIDATES, BlockIndex},
    store::{BlockSet, Blocks},
};

/// The sample has a whole block for this many d. By default that makes ten, which take about as
/// long as its 10,000 single d do.
const SAMPLE_PER_BLOCK: u64 = 1000;

/// Faults that would fill this many stretches are found with a probability of 95%. It exceeds log 20 by
/// enough to cover the blocks that have up to 145 more squarefree d than the mean.
const STRETCHES: u64 = 3;

const SQUAREFREE_PER_BLOCK: f64 = BLOCK_CANDIDATES as f64 * 8.0 / (PI * PI);

/// A sample from some blocks.
pub(super) struct Spread {
    /// The number of single d, or `None` for all that there is.
    size: Option<u64>,
    pub seed: u64,
    /// The runs of blocks to draw from, each with the number of blocks before it.
    runs: Vec<(Blocks, u64)>,
    blocks: u64,
}

impl Spread {
    pub fn new(checks: Checks, population: &BlockSet) -> Self {
        let mut blocks = 0;
        let runs = population.runs().map(|run| {
            let before = blocks;
            blocks += run.end - run.start;
            (run, before)
        });
        Self {
            size: match checks.sample {
                Sample::Size(size) => Some(size),
                Sample::Full => None,
            },
            seed: checks.seed,
            runs: runs.collect(),
            blocks,
        }
    }

    /// Where, below `width`, a draw falls.
    fn offset(&self, draw: u64, width: u64) -> u64 {
        let seed = xxhash_rust::xxh3::xxh3_64_with_seed(&draw.to_le_bytes(), self.seed);
        fastrand::Rng::with_seed(seed).u64(0..width)
    }

    /// A block's share of the single d. It does not depend on the order in which blocks come.
    pub fn quota(&self, index: BlockIndex) -> u64 {
        let run = (self.runs).get(self.runs.partition_point(|(run, _)| run.end <= index.0));
        let Some((run, before)) = run.filter(|(run, _)| run.contains(&index.0)) else {
            return 0;
        };
        let Some(size) = self.size else {
            return u64::MAX;
        };
        // In units of which a block has `size`, and a stretch as many as there are blocks.
        let drawn_below = |position: u64| {
            let (edge, width) = (
                u128::from(position) * u128::from(size),
                u128::from(self.blocks),
            );
            let (whole, rest) = ((edge / width) as u64, (edge % width) as u64);
            whole + u64::from(self.offset(whole, self.blocks) < rest)
        };
        let position = before + (index.0 - run.start);
        drawn_below(position + 1) - drawn_below(position)
    }

    /// The most wrong verdicts that the single d could miss, at 95%.
    pub fn missable_verdicts(&self) -> u64 {
        let all = self.blocks as f64 * SQUAREFREE_PER_BLOCK;
        let share = |size: u64| (STRETCHES as f64 / size as f64).min(1.0);
        self.size
            .map_or(0, |size| (all * share(size)).ceil() as u64)
    }

    fn whole_block_count(&self) -> u64 {
        let wanted = self.size.map(|size| size.div_ceil(SAMPLE_PER_BLOCK));
        wanted.unwrap_or(u64::MAX).min(self.blocks)
    }

    /// A sample of whole blocks, for those that have no bits from which to read single d.
    pub fn whole_blocks(&self) -> BlockSet {
        let count = self.whole_block_count();
        if count == self.blocks {
            return self.runs.iter().map(|(run, _)| run.clone()).collect();
        }
        let drawn = (0..count).map(|draw| {
            let [start, end] = [draw, draw + 1].map(|edge| edge * self.blocks / count);
            let position = start + self.offset(draw, end - start);
            let (run, before) = &self.runs[self.runs.partition_point(|run| run.1 <= position) - 1];
            run.start + (position - before)
        });
        drawn.map(|index| index..index + 1).collect()
    }

    /// The most wrong blocks that the whole blocks could miss, at 95%.
    pub fn missable_blocks(&self) -> u64 {
        match self.whole_block_count() {
            0 => self.blocks,
            count => (STRETCHES * self.blocks.div_ceil(count)).min(self.blocks - count),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spread(size: u64, seed: u64, population: &BlockSet) -> Spread {
        let sample = Sample::Size(size);
        Spread::new(
            Checks {
                sample,
                seed,
                ..Checks::default()
            },
            population,
        )
    }

    #[test]
    fn the_sample_has_a_block_for_each_thousand_and_can_reach_any() {
        let population: BlockSet = [0..7, 100..113].into_iter().collect();
        let drawn = |size, seed| spread(size, seed, &population).whole_blocks();
        let sizes = [0, 1, 1000, 1001, 19_000, 1 << 60];
        assert_eq!(sizes.map(|size| drawn(size, 1).len()), [0, 1, 1, 2, 19, 20]);
        let reached = (0..200).fold(BlockSet::default(), |all, seed| {
            all.union(&drawn(3000, seed))
        });
        assert_eq!(reached, population);
    }

    /// One card of several makes every n-th block, which a sample with a fixed step would pass over.
    #[test]
    fn as_many_faults_as_could_be_missed_are_missed_once_in_twenty_however_they_lie() {
        const SEEDS: u64 = 4000;
        let population = BlockSet::from(0..10_000);
        let (by_d, by_block) = (100, 100_000);
        let faulty = spread(by_block, 0, &population).missable_blocks();
        let in_d = spread(by_d, 0, &population).missable_verdicts();
        assert_eq!(
            (faulty, in_d),
            (300, (300.0 * SQUAREFREE_PER_BLOCK).ceil() as u64)
        );
        let evenly = Vec::from_iter((0..faulty).map(|n| BlockIndex(n / 3 * 100 + n % 3)));
        let together = Vec::from_iter((0..faulty).map(|n| BlockIndex(50 + n)));
        for (wrong, expected) in [(evenly, 150..230), (together, 0..1)] {
            let misses =
                |finds: &dyn Fn(u64) -> bool| (0..SEEDS).filter(|&seed| !finds(seed)).count();
            let of_d = misses(&|seed| {
                let sample = spread(by_d, seed, &population);
                wrong.iter().any(|&index| sample.quota(index) > 0)
            });
            let of_blocks = misses(&|seed| {
                let drawn = spread(by_block, seed, &population).whole_blocks();
                wrong.iter().any(|&index| drawn.contains(index))
            });
            assert!(
                expected.contains(&of_d) && expected.contains(&of_blocks),
                "{of_d} {of_blocks}"
            );
        }
    }
}
