//! Recomputing random samples of a GPU's work on the CPU, and supplying the answers that it left.

use cpu_kernels::{Level, stage};

use crate::base::{Bits, Block, Family, candidate};
use crate::compute::{
    backend::{
        Backend, Cpu, Goal,
        spot_check::{SEARCHED_PER_SAMPLE, SETTLED_PER_SAMPLE, draw, draw_members, search_again},
    },
    cuda::{Gpu, Variant},
};
use crate::{Range, Residue, Result};

/// Each sample has at least this many draws.
const SMALLEST_SAMPLE: usize = 32;

const SPOT_CHECK: &str = "the CPU's spot check";

/// Some of a batch's d that were searched and some of the others, each with what its block says of it.
pub(crate) struct Samples {
    /// The fewest draws of each kind from a block.
    fewest: usize,
    searched: Vec<(u64, Residue)>,
    settled: Vec<(u64, Residue)>,
}

impl Samples {
    pub fn for_blocks(blocks: usize) -> Self {
        Self {
            fewest: SMALLEST_SAMPLE.div_ceil(blocks),
            searched: Vec::new(),
            settled: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn draw(&mut self, block: &Block, searched: &Bits) {
        let settled = block.family.squarefree.and_not(searched);
        (self.searched).extend(sample(block, searched, SEARCHED_PER_SAMPLE, self.fewest));
        (self.settled).extend(sample(block, &settled, SETTLED_PER_SAMPLE, self.fewest));
    }
}

impl Gpu {
    /// Recomputes a sample of the answers for a list.
    pub fn audit_list(
        &self,
        variant: Variant,
        list: &[u64],
        answers: &[Option<Residue>],
    ) -> Result<()> {
        let indices = draw(
            list.len(),
            (list.len() / SEARCHED_PER_SAMPLE).max(SMALLEST_SAMPLE),
        );
        let sample = indices.filter_map(|index| Some((list[index], answers[index]?)));
        let finding = first_wrong(sample.collect(), variant.goal)?;
        finding.map_or(Ok(()), |finding| {
            Err(self.untrusted(variant, SPOT_CHECK, finding))
        })
    }

    /// Recomputes the samples of a batch.
    pub(crate) fn audit_samples(&self, variant: Variant, samples: Samples) -> Result<()> {
        if let Some(finding) = first_wrong(samples.searched, variant.goal)? {
            return Err(self.untrusted(variant, SPOT_CHECK, finding));
        }
        let finding = first_wrong(samples.settled, Goal::Verdict)?;
        finding.map_or(Ok(()), |finding| {
            Err(self.untrusted_sieve(SPOT_CHECK, finding))
        })
    }

    /// Sieves `range` again for its squarefree and its prime d.
    pub(crate) fn audit_family(&self, range: Range, found: &Family, level: Level) -> Result<()> {
        let expected = level.compiled(
            stage::PickDiscriminants,
            #[inline(always)]
            || Family::of(range),
        );
        for (kind, found, expected) in [
            ("squarefree", &found.squarefree, &expected.squarefree),
            ("prime", &found.primes, &expected.primes),
        ] {
            if let Some(index) = found.combine(expected, |x, y| x ^ y).ones().next() {
                let d = candidate(range.candidates().start + index as u64);
                let finding = format!("it was wrong about whether {d} is {kind}");
                return Err(self.untrusted_sieve(SPOT_CHECK, finding));
            }
        }
        Ok(())
    }
}

/// One in `rate` of the `members` of a block, each with what the block says of it.
#[inline(always)]
fn sample<'a>(
    block: &'a Block,
    members: &'a Bits,
    rate: usize,
    fewest: usize,
) -> impl Iterator<Item = (u64, Residue)> + 'a {
    draw_members(members, rate, fewest).map(move |index| {
        let residue = match &block.residue_two {
            _ if block.eisenstein.get(index) => Residue::Zero,
            Some(twos) if twos.get(index) => Residue::Two,
            _ => Residue::One,
        };
        (
            candidate(block.range.candidates().start + index as u64),
            residue,
        )
    })
}

/// The first answer of a sample that the CPU contradicts, in words.
fn first_wrong(sample: Vec<(u64, Residue)>, goal: Goal) -> Result<Option<String>> {
    let mut pairs = search_again(&Cpu::new(None)?, sample, goal)?;
    Ok(pairs.find_map(|((d, answer), expected)| goal.disagreement(d, answer, expected)))
}

/// The answers, with the CPU's for each d that has none.
pub(crate) fn complete(
    discriminants: &[u64],
    answers: Vec<Option<Residue>>,
    goal: Goal,
) -> Result<Vec<Residue>> {
    let pairs = discriminants.iter().zip(&answers);
    let unanswered: Vec<u64> = pairs
        .filter(|(_, answer)| answer.is_none())
        .map(|(&d, _)| d)
        .collect();
    let mut computed = Cpu::new(None)?.search(&unanswered, goal)?.into_iter();
    Ok(answers
        .into_iter()
        .filter_map(|answer| answer.or_else(|| computed.next()))
        .collect())
}
