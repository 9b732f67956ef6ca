//! Recomputing stored verdicts with another algorithm.

use std::collections::{BTreeMap, BTreeSet};

use super::{Audit, Checks};
use crate::{
    Engine, Kernel, Method, Options, Residue, Result,
    backend::Goal,
    range::{BLOCK_WIDTH, BlockIndex, candidate},
    sieve::Family,
    store::{BlockSet, Blocks, Record, Store, StoreError, StoredBlock},
};

/// How many stored d are recomputed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sample {
    /// This many, spread evenly over the blocks and drawn at random in each. Of the blocks without
    /// bits, one whole block for each thousand.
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

/// The sample has a whole block for this many d. By default that makes ten, which take about as
/// long as its 10,000 single d do.
const SAMPLE_PER_BLOCK: u64 = 1000;

/// The kernel that checks, and the one for blocks which that one made. `paper` shares no search code
/// with the others, but takes about a minute over a whole block near 10^13.
const FOR_SINGLE_D: [Kernel; 2] = [Kernel::Paper, Kernel::Tuned];
const FOR_WHOLE_BLOCKS: [Kernel; 2] = [Kernel::Tuned, Kernel::Paper];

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

/// How a sample is spread evenly over some blocks.
pub(super) struct Spread {
    /// `None` for all that there is.
    size: Option<u64>,
    seed: u64,
    /// The runs of blocks to draw from, each with the number of blocks before it.
    runs: Vec<(Blocks, u64)>,
    blocks: u64,
}

impl Spread {
    /// A sample of single d.
    pub fn of_discriminants(checks: Checks, population: &BlockSet) -> Self {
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

    /// A sample of whole blocks, for those that have no bits from which to read single d.
    pub fn of_blocks(checks: Checks, population: &BlockSet) -> BlockSet {
        let spread = Self::of_discriminants(checks, population);
        let size = spread
            .size
            .map_or(u64::MAX, |size| size.div_ceil(SAMPLE_PER_BLOCK));
        if size >= spread.blocks {
            return population.clone();
        }
        let drawn = (0..size).map(|draw| {
            let position =
                (u128::from(draw) * u128::from(spread.blocks) + spread.offset()) / u128::from(size);
            let runs = spread
                .runs
                .partition_point(|run| u128::from(run.1) <= position);
            let (run, before) = &spread.runs[runs - 1];
            run.start + (position as u64 - before)
        });
        drawn.map(|index| index..index + 1).collect()
    }

    fn offset(&self) -> u128 {
        fastrand::Rng::with_seed(self.seed).u128(0..u128::from(self.blocks))
    }

    /// A block's share of the sample. It does not depend on the order in which blocks come.
    pub fn quota(&self, index: BlockIndex) -> u64 {
        let run = self
            .runs
            .get(self.runs.partition_point(|(run, _)| run.end <= index.0));
        let Some((run, before)) = run.filter(|(run, _)| run.contains(&index.0)) else {
            return 0;
        };
        let Some(size) = self.size else {
            return u64::MAX;
        };
        let (offset, blocks) = (self.offset(), u128::from(self.blocks));
        let drawn_below =
            |position: u64| (u128::from(position) * u128::from(size) + offset) / blocks;
        let position = before + (index.0 - run.start);
        (drawn_below(position + 1) - drawn_below(position)) as u64
    }
}

pub(super) struct Sampler<'a> {
    engine: &'a Engine,
    checkers: Vec<Checker>,
    refuted: BlockSet,
}

impl<'a> Sampler<'a> {
    pub fn new(engine: &'a Engine) -> Self {
        Self {
            engine,
            checkers: Vec::new(),
            refuted: BlockSet::default(),
        }
    }

    /// Computes whole `blocks` again, against the counts and hashes in their records.
    pub fn compute_again(
        &mut self,
        store: &Store,
        blocks: &BlockSet,
        audit: &mut Audit,
    ) -> Result<()> {
        let mut by_checker: BTreeMap<usize, BlockSet> = BTreeMap::new();
        for index in blocks.indices() {
            let checker = self.checker_for(&store.listed_record(index)?, FOR_WHOLE_BLOCKS);
            by_checker.entry(checker).or_default().insert_one(index);
        }
        for (checker, blocks) in by_checker {
            let Checker { kernel, engine, .. } = &self.checkers[checker];
            let engine = engine.with_method(Method::Infrastructure);
            store.compute_again(&engine, &blocks, |outcome| {
                if let Err(StoreError::Contradicted { range, .. }) = outcome {
                    let reason = format!("the {kernel} kernel gives other counts or another hash");
                    audit.condemn(range.blocks(), &reason);
                }
                audit.recomputed_blocks += 1;
                Ok(())
            })?;
            audit.kernels.push(*kernel);
        }
        Ok(())
    }

    /// Takes a sound block's share of the sample.
    pub fn draw(
        &mut self,
        block: &StoredBlock,
        family: &Family,
        spread: &Spread,
        audit: &mut Audit,
    ) -> Result<()> {
        let (index, quota) = (block.record.index, spread.quota(block.record.index));
        let mut rng = fastrand::Rng::with_seed(spread.seed.rotate_left(32) ^ index.0);
        let chosen = choose(&mut rng, family, quota);
        let first = index.range().candidates().start;
        let batch = BATCH_PER_THREAD * self.engine.options().thread_count();
        let checker = self.checker_for(&block.record, FOR_SINGLE_D);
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

    /// The position of the checker whose kernel did not make the block of `record`.
    fn checker_for(&mut self, record: &Record, [first, second]: [Kernel; 2]) -> usize {
        let maker = record.origins.first();
        let by_first = maker.is_some_and(|origin| origin.kernel == first.name());
        let other = if by_first { second } else { first };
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
    let mut chosen = BTreeSet::new();
    while (chosen.len() as u64) < quota {
        let bit = rng.u32(0..squarefree.len() as u32) as usize;
        if squarefree.get(bit) {
            chosen.insert(bit);
        }
    }
    chosen.into_iter().collect()
}
