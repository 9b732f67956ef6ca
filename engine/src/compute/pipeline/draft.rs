//! A block in the making: what is known of its d, and which of them are still to be searched.

use crate::base::{Bits, Block, Family, Provenance, block, candidate};
use crate::compute::{
    backend::{Goal, spot_check},
    cubic::Multiplicities,
};
use crate::{Error, Range, Residue, Result};

/// Bit i of each set stands for the i-th candidate of `range`, which lies within one block.
pub(crate) struct Draft {
    pub range: Range,
    pub family: Family,
    /// `None` without the cubic sieve.
    pub multiplicities: Option<Multiplicities>,
    /// The d whose answers are wanted: every squarefree one, unless a filter has left some out.
    pub chosen: Bits,
    /// The d that are known to be Eisenstein.
    pub eisenstein: Bits,
    /// The d whose verdict only a search can give.
    pub undecided: Bits,
    /// The chosen d with residue 2, once they are known.
    pub residue_two: Option<Bits>,
    /// Whether some verdicts rest on the cubic sieve alone.
    pub needs_check: bool,
    /// How many d have been searched, for their answers or as a check.
    pub searched: usize,
}

impl Draft {
    /// What the sieves alone say.
    #[inline(always)]
    pub fn new(range: Range, family: Family, multiplicities: Option<Multiplicities>) -> Self {
        let all = &family.squarefree;
        let (eisenstein, undecided) = match &multiplicities {
            Some(known) => (known.split.clone(), known.open.clone()),
            None => (Bits::zeros(all.len()), all.clone()),
        };
        Self {
            range,
            chosen: all.clone(),
            eisenstein,
            undecided,
            residue_two: None,
            needs_check: multiplicities.is_some(),
            searched: 0,
            family,
            multiplicities,
        }
    }

    pub fn d_at(&self, index: usize) -> u64 {
        candidate(self.range.candidates().start + index as u64)
    }

    /// Fails with `reason` at the first of the `faults`, if there is one.
    pub fn refuse_any(&self, faults: &Bits, reason: &str) -> Result<()> {
        faults.ones().next().map_or(Ok(()), |index| {
            let (d, reason) = (self.d_at(index), reason.into());
            Err(Error::Inconsistent { d, reason })
        })
    }

    fn lacks_residues(&self, goal: Goal) -> bool {
        goal == Goal::Residue && self.residue_two.is_none()
    }

    /// The d to search.
    #[inline(always)]
    pub(super) fn wanted(&self, goal: Goal) -> Bits {
        if self.lacks_residues(goal) {
            self.chosen.and_not(&self.eisenstein)
        } else {
            self.chosen.and(&self.undecided)
        }
    }

    /// Adds to `sample` a few chosen d that only the cubic sieve vouches for, each with its verdict.
    #[inline(always)]
    pub(super) fn draw_sample(&mut self, goal: Goal, sample: &mut Vec<(u64, bool)>) {
        if self.needs_check {
            let (settled, before) = (self.chosen.and_not(&self.wanted(goal)), sample.len());
            let drawn = spot_check::draw_members(&settled, spot_check::SETTLED_PER_SAMPLE, 1);
            sample.extend(drawn.map(|index| (self.d_at(index), self.eisenstein.get(index))));
            self.searched += sample.len() - before;
        }
    }

    /// Takes the wanted d from the front of `batch`, and their answers from the front of `found`.
    #[inline(always)]
    pub(super) fn take_answers(
        &mut self,
        goal: Goal,
        batch: &mut &[u64],
        found: &mut &[Residue],
    ) -> Result<()> {
        let (wanted, first) = (self.wanted(goal), self.d_at(0));
        let count = wanted.count() as usize;
        let mine = batch.split_off(..count).zip(found.split_off(..count));
        let (discriminants, residues) = mine.expect("one residue for each d");
        let with = |chosen: Residue| {
            let bit = |(&d, &residue): (&u64, _)| ((d - first) as usize / 8, chosen == residue);
            Bits::from_some(wanted.len(), discriminants.iter().zip(residues).map(bit))
        };
        let zeros = with(Residue::Zero);
        // Where residues are wanted, d that are known not to be Eisenstein were searched too.
        self.refuse_any(
            &zeros.and_not(&self.undecided),
            "the search finds residue 0, against the cubic sieve or the store",
        )?;
        if self.lacks_residues(goal) {
            self.residue_two = Some(with(Residue::Two));
        }
        self.eisenstein = self.eisenstein.or(&zeros);
        self.undecided = self.undecided.and_not(&wanted);
        self.searched += count;
        Ok(())
    }

    #[inline(always)]
    pub(super) fn into_block(self, provenance: Provenance) -> Block {
        assert_eq!(self.undecided.count(), 0, "every d has a verdict");
        let (family, eisenstein) = (self.family, self.eisenstein);
        let mut tally = block::tally(self.range, &family, &eisenstein, self.residue_two.as_ref());
        if let Some(known) = &self.multiplicities {
            tally.cubic = Some(known.tally(&family, &eisenstein));
        }
        Block {
            range: self.range,
            family,
            eisenstein,
            residue_two: self.residue_two,
            tally,
            provenance,
        }
    }
}
