//! The residues and verdicts of single d.

use super::Query;
use crate::base::{BLOCK_CANDIDATES, BLOCK_WIDTH, BlockIndex};
use crate::compute::backend::Goal;
use crate::store::Part;
use crate::{Discriminant, Error, Range, Residue, Result};

impl Query {
    /// The residue of each fundamental unit, in order.
    pub fn residues(&self, discriminants: &[Discriminant]) -> Result<Vec<Residue>> {
        self.look_up(discriminants, Goal::Residue)
    }

    /// Whether each d is Eisenstein, in order. Any block with bits can tell, and the search is faster
    /// than that for residues.
    pub fn verdicts(&self, discriminants: &[Discriminant]) -> Result<Vec<bool>> {
        let residues = self.look_up(discriminants, Goal::Verdict)?;
        Ok(residues.into_iter().map(Residue::is_eisenstein).collect())
    }

    /// Unless the `goal` is the residue, 1 and 2 may stand for each other.
    fn look_up(&self, discriminants: &[Discriminant], goal: Goal) -> Result<Vec<Residue>> {
        let part = if goal == Goal::Residue {
            Part::ResidueBits
        } else {
            Part::Bits
        };
        let mut residues = self.stored_residues(discriminants, part)?;
        let unknown = discriminants
            .iter()
            .zip(&residues)
            .filter(|(_, residue)| residue.is_none());
        let unknown: Vec<u64> = unknown.map(|(d, _)| d.get()).collect();
        if self.stored_only {
            let mut missing = unknown
                .iter()
                .map(|&d| {
                    Error::check_limit(d, Range::LIMIT, "a store")?;
                    Range::new(d, d)
                })
                .collect::<Result<Vec<_>>>()?;
            missing.sort_by_key(|range| range.start());
            missing.dedup();
            self.announce(&missing, part)?;
        }
        if !unknown.is_empty() {
            let blanks = residues.iter_mut().filter(|residue| residue.is_none());
            for (blank, residue) in blanks.zip(self.engine.search_list(&unknown, goal)?) {
                *blank = Some(residue);
            }
        }
        Ok(residues.into_iter().flatten().collect())
    }

    /// Reads each block once. One without residues still knows those that are zero.
    fn stored_residues(
        &self,
        discriminants: &[Discriminant],
        part: Part,
    ) -> Result<Vec<Option<Residue>>> {
        let mut residues = vec![None; discriminants.len()];
        let Some(store) = &self.store else {
            return Ok(residues);
        };
        let values = discriminants.iter().map(|d| d.get()).zip(0..);
        let mut sorted: Vec<(u64, usize)> = values.filter(|&(d, _)| d <= Range::LIMIT).collect();
        sorted.sort_unstable();
        for group in sorted.chunk_by(|a, b| a.0 / BLOCK_WIDTH == b.0 / BLOCK_WIDTH) {
            self.engine.check_cancel()?;
            let index = BlockIndex(group[0].0 / BLOCK_WIDTH);
            store.require_trusted(index.range())?;
            let Some(block) = store.block(index)? else {
                continue;
            };
            for &(d, position) in group {
                let bit = (d / 8 % BLOCK_CANDIDATES as u64) as usize;
                residues[position] = match &block.residue_two {
                    _ if block.eisenstein.get(bit) => Some(Residue::Zero),
                    Some(twos) if twos.get(bit) => Some(Residue::Two),
                    None if part == Part::ResidueBits => None,
                    _ => Some(Residue::One),
                };
            }
        }
        Ok(residues)
    }
}
