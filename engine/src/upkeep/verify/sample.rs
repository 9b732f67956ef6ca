//! Recomputing stored verdicts with another algorithm.

use super::{Audit, Checks};
use crate::{
    Engine, Kernel, Options, Residue, Result,
    backend::Goal,
    range::{BLOCK_WIDTH, BlockIndex, candidate},
    sieve::Family,
    store::{BlockSet, StoredBlock},
};

/// How many stored d are recomputed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sample {
    /// This many, spread evenly over the blocks and drawn at random in each.
    Size(u64),
    /// All of them, and the tallies by 3-rank too.
    Full,
}

impl Default for Sample {
    fn default() -> Self {
        Self::Size(10_000)
    }
}

/// The d per thread that are recomputed together: about a second's work for the `paper` kernel.
const BATCH_PER_THREAD: usize = 8192;

/// What the store says of one d.
struct Claim {
    d: u64,
    eisenstein: bool,
    residue_two: Option<bool>,
}

/// An engine with one kernel, and the claims that wait for it.
struct Checker {
    kernel: Kernel,
    engine: Engine,
    claims: Vec<Claim>,
}

pub(super) struct Sampler<'a> {
    engine: &'a Engine,
    checks: Checks,
    /// The runs of blocks to draw from, each with the number of blocks before it.
    runs: Vec<(std::ops::Range<u64>, u64)>,
    population: &'a BlockSet,
    checkers: Vec<Checker>,
    refuted: BlockSet,
}

impl<'a> Sampler<'a> {
    pub fn new(engine: &'a Engine, checks: Checks, population: &'a BlockSet) -> Self {
        let mut before = 0;
        let runs = population.runs().map(|run| {
            let position = before;
            before += run.end - run.start;
            (run, position)
        });
        Self {
            engine,
            checks,
            runs: runs.collect(),
            population,
            checkers: Vec::new(),
            refuted: BlockSet::default(),
        }
    }

    /// A block's share of the sample. It does not depend on the order in which blocks come.
    fn quota(&self, index: BlockIndex) -> u64 {
        if !self.population.contains(index) {
            return 0;
        }
        let Sample::Size(size) = self.checks.sample else {
            return u64::MAX;
        };
        let (run, before) = &self.runs[self.runs.partition_point(|(run, _)| run.end <= index.0)];
        let (last, before_last) = &self.runs[self.runs.len() - 1];
        let blocks = u128::from(before_last + (last.end - last.start));
        let offset = fastrand::Rng::with_seed(self.checks.seed).u128(0..blocks);
        let drawn_below =
            |position: u64| (u128::from(position) * u128::from(size) + offset) / blocks;
        let position = before + (index.0 - run.start);
        (drawn_below(position + 1) - drawn_below(position)) as u64
    }

    /// Takes a sound block's share of the sample.
    pub fn draw(&mut self, block: &StoredBlock, family: &Family, audit: &mut Audit) -> Result<()> {
        let (index, quota) = (block.record.index, self.quota(block.record.index));
        if quota == 0 {
            return Ok(());
        }
        let mut rng = fastrand::Rng::with_seed(self.checks.seed.rotate_left(32) ^ index.0);
        let chosen = choose(&mut rng, family, quota);
        let first = index.range().candidates().start;
        let batch = BATCH_PER_THREAD * self.engine.options().thread_count();
        let checker = self.checker_for(block);
        for bit in chosen {
            self.checkers[checker].claims.push(Claim {
                d: candidate(first + bit as u64),
                eisenstein: block.eisenstein.get(bit),
                residue_two: block.residue_two.as_ref().map(|twos| twos.get(bit)),
            });
            if self.checkers[checker].claims.len() == batch {
                self.settle(checker, audit)?;
            }
        }
        Ok(())
    }

    /// The position of the checker whose kernel did not make `block`.
    fn checker_for(&mut self, block: &StoredBlock) -> usize {
        let maker = block.record.origins.first();
        let by_paper = maker.is_some_and(|origin| origin.kernel == Kernel::Paper.name());
        let other = if by_paper {
            Kernel::Tuned
        } else {
            Kernel::Paper
        };
        let kernel = self.engine.options().kernel.unwrap_or(other);
        let known = self
            .checkers
            .iter()
            .position(|checker| checker.kernel == kernel);
        known.unwrap_or_else(|| {
            let options = Options {
                kernel: Some(kernel),
                ..self.engine.options().clone()
            };
            let engine = self.engine.with_options(options);
            self.checkers.push(Checker {
                kernel,
                engine,
                claims: Vec::new(),
            });
            self.checkers.len() - 1
        })
    }

    fn settle(&mut self, checker: usize, audit: &mut Audit) -> Result<()> {
        let Checker {
            kernel,
            engine,
            claims,
        } = &mut self.checkers[checker];
        engine.check_cancel()?;
        let discriminants: Vec<u64> = claims.iter().map(|claim| claim.d).collect();
        let residues = engine.search_list(&discriminants, Goal::Residue)?;
        for (
            Claim {
                d,
                eisenstein,
                residue_two,
            },
            residue,
        ) in claims.drain(..).zip(residues)
        {
            audit.recomputed += 1;
            let agrees = eisenstein == residue.is_eisenstein()
                && residue_two.is_none_or(|two| two == (residue == Residue::Two));
            let index = BlockIndex(d / BLOCK_WIDTH);
            if !agrees && !self.refuted.contains(index) {
                self.refuted.insert_one(index);
                let reason = format!(
                    "the {kernel} kernel gives d = {d} the residue {}, which the store contradicts",
                    residue as u8
                );
                audit.condemn(index.0..index.0 + 1, &reason);
            }
        }
        Ok(())
    }

    /// Recomputes the claims that still wait.
    pub fn settle_all(&mut self, audit: &mut Audit) -> Result<()> {
        for checker in 0..self.checkers.len() {
            if !self.checkers[checker].claims.is_empty() {
                self.settle(checker, audit)?;
            }
            audit.kernels.push(self.checkers[checker].kernel);
        }
        Ok(())
    }
}

/// The bits of `quota` distinct squarefree d, or of all if there are no more.
fn choose(rng: &mut fastrand::Rng, family: &Family, quota: u64) -> Vec<usize> {
    let squarefree = &family.squarefree;
    if quota >= squarefree.count() {
        return squarefree.ones().collect();
    }
    let mut chosen = std::collections::BTreeSet::new();
    while (chosen.len() as u64) < quota {
        let bit = rng.u32(0..squarefree.len() as u32) as usize;
        if squarefree.get(bit) {
            chosen.insert(bit);
        }
    }
    chosen.into_iter().collect()
}
