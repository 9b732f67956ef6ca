//! Recomputing stored verdicts with another algorithm.

use std::collections::{BTreeMap, BTreeSet};

use super::{Audit, spread::Spread};
use crate::base::{BLOCK_WIDTH, BlockIndex, Family, candidate};
use crate::compute::{backend::Goal, cuda::Variant};
use crate::store::{BlockSet, Fault, Origin, Part, Record, Store, StoreError, StoredBlock};
use crate::{Engine, Event, Kernel, Method, Residue, Result};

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

/// The kernels that may check, best first. `paper` shares no search code with the others, but takes about
/// a minute over a whole block near 10^13.
const FOR_SINGLE_D: [Kernel; 3] = [Kernel::Paper, Kernel::Tuned, Kernel::ContinuedFraction];
const FOR_WHOLE_BLOCKS: [Kernel; 3] = [Kernel::Tuned, Kernel::Paper, Kernel::ContinuedFraction];

/// What the store says of one d.
struct Claim {
    d: u64,
    eisenstein: bool,
    residue_two: Option<bool>,
}

impl Claim {
    fn allows(&self, residue: Residue) -> bool {
        self.eisenstein == residue.is_eisenstein()
            && (self.residue_two).is_none_or(|two| two == (residue == Residue::Two))
    }
}

/// An engine with one kernel, and the claims that wait for it.
struct Checker {
    kernel: Kernel,
    /// Whether its d are too large for that kernel on a GPU.
    is_beyond_gpus: bool,
    engine: Engine,
    claims: Vec<Claim>,
}

pub(super) struct Sampler<'a> {
    engine: &'a Engine,
    store: &'a Store,
    checkers: Vec<Checker>,
    has_warned: bool,
}

impl<'a> Sampler<'a> {
    pub fn new(engine: &'a Engine, store: &'a Store) -> Self {
        Self {
            engine,
            store,
            checkers: Vec::new(),
            has_warned: false,
        }
    }

    /// Computes whole `blocks` again, against the counts and hashes in their records.
    pub fn compute_again(&mut self, blocks: &BlockSet, audit: &mut Audit) -> Result<()> {
        let mut by_checker: BTreeMap<usize, BlockSet> = BTreeMap::new();
        for index in blocks.indices() {
            let record = self.store.listed_record(index)?;
            let checker = self.checker_for(&record, Part::Residues, FOR_WHOLE_BLOCKS);
            by_checker.entry(checker).or_default().insert_one(index);
        }
        for (checker, blocks) in by_checker {
            let engine =
                (self.checkers[checker].engine.silent()).with_method(Method::Infrastructure);
            self.store
                .compute_again(&engine, &blocks, |outcome, kernel| {
                    if let Err(StoreError::Contradicted { range, .. }) = outcome {
                        let reason =
                            format!("the {kernel} kernel gives other counts or another hash");
                        audit.condemn(range.blocks(), &reason);
                    }
                    audit.recomputed_blocks += 1;
                    audit.kernels.push(kernel);
                    Ok(())
                })?;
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
        let checker = self.checker_for(&block.record, Part::ResidueBits, FOR_SINGLE_D);
        for bit in chosen {
            self.checkers[checker].claims.push(Claim {
                d: candidate(first + bit as u64),
                eisenstein: block.eisenstein.get(bit),
                residue_two: block.residue_two.as_ref().map(|twos| twos.get(bit)),
            });
            if self.checkers[checker].claims.len() == batch {
                self.check(checker, audit)?;
            }
        }
        Ok(())
    }

    /// The first kernel, of the one that is named or else of `defaults`, whose algorithm had no part in
    /// the block of `record`. It must find residues if the record has that `part`.
    fn kernel_for(&mut self, record: &Record, part: Part, defaults: [Kernel; 3]) -> Kernel {
        let goal = if record.has(part) {
            Goal::Residue
        } else {
            Goal::Verdict
        };
        let candidates = match self.engine.options().kernel {
            Some(named) => &[named.serving(goal), named.serving(Goal::Residue)][..],
            None => &defaults,
        };
        let makers =
            (record.origins.iter()).filter_map(|origin| origin.kernel.parse::<Kernel>().ok());
        let is_other = |kernel: &&Kernel| {
            makers
                .clone()
                .all(|maker| maker.algorithm() != kernel.algorithm())
        };
        candidates.iter().find(is_other).copied().unwrap_or_else(|| {
            if !std::mem::replace(&mut self.has_warned, true) {
                self.engine.notify(Event::Warning(format!(
                    "the {} kernel is checking the work of its own algorithm, as in {}. That can show a \
                     fault of the hardware, but not one of the algorithm",
                    candidates[0],
                    record.index.range()
                )));
            }
            candidates[0]
        })
    }

    /// The position of the checker for the block of `record`.
    fn checker_for(&mut self, record: &Record, part: Part, defaults: [Kernel; 3]) -> usize {
        let kernel = self.kernel_for(record, part, defaults);
        // There a job for GPUs would fall back on the default kernel.
        let is_beyond_gpus = record.index.range().stop() > Variant::of(kernel).limit();
        let is_it = |checker: &Checker| {
            (checker.kernel, checker.is_beyond_gpus) == (kernel, is_beyond_gpus)
        };
        self.checkers.iter().position(is_it).unwrap_or_else(|| {
            let engine = self.engine.with_kernel(kernel);
            self.checkers.push(Checker {
                kernel,
                is_beyond_gpus,
                engine: if is_beyond_gpus {
                    engine.on_cpu()
                } else {
                    engine
                },
                claims: Vec::new(),
            });
            self.checkers.len() - 1
        })
    }

    /// Recomputes the claims that wait for a checker. The CPU does so once more for each that fails.
    fn check(&mut self, checker: usize, audit: &mut Audit) -> Result<()> {
        let claims = std::mem::take(&mut self.checkers[checker].claims);
        let Checker { kernel, engine, .. } = &self.checkers[checker];
        engine.check_cancel()?;
        let discriminants = Vec::from_iter(claims.iter().map(|claim| claim.d));
        let (residues, searches) = engine.search_traced(&discriminants, kernel.goal())?;
        audit.recomputed += claims.len() as u64;
        audit
            .kernels
            .extend(searches.iter().map(|(_, search)| search.kernel));

        let answers = claims.iter().zip(residues);
        let disputed = Vec::from_iter(answers.filter(|(claim, residue)| !claim.allows(*residue)));
        let discriminants = Vec::from_iter(disputed.iter().map(|(claim, _)| claim.d));
        let truths = engine.on_cpu().search_list(&discriminants, kernel.goal())?;
        let mut conviction = None;
        for ((claim, residue), truth) in disputed.into_iter().zip(truths) {
            let (d, index) = (claim.d, BlockIndex(claim.d / BLOCK_WIDTH));
            if !claim.allows(truth) && !audit.condemned.contains(index) {
                let answer = match kernel.goal() {
                    Goal::Residue => format!("the residue {}", truth as u8),
                    _ => format!("the verdict \"{}\"", kernel.goal().describe(truth)),
                };
                let reason = format!(
                    "the {} kernel gives d = {d} {answer}, which the store contradicts",
                    kernel.on_cpu()
                );
                self.store.blame(
                    engine,
                    &index.range().blocks().into(),
                    Fault::Verdict,
                    &reason,
                )?;
                audit.condemn(index.range().blocks(), &reason);
            }
            if let Some(finding) = kernel.goal().disagreement(d, residue, truth) {
                let (_, search) = &searches[searches.partition_point(|&(last, _)| last < d)];
                conviction.get_or_insert(self.store.convict(
                    engine,
                    &Origin::from(search),
                    d,
                    finding,
                ));
            }
        }
        conviction.map_or(Ok(()), Err)
    }

    /// Recomputes the claims that still wait.
    pub fn check_all(&mut self, audit: &mut Audit) -> Result<()> {
        (0..self.checkers.len()).try_for_each(|checker| self.check(checker, audit))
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
