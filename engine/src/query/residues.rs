//! The residues of single d.

use super::Query;
use crate::{
    Discriminant, Error, Range, Residue, Result,
    range::{BLOCK_CANDIDATES, BLOCK_WIDTH, BlockIndex},
    store::Part,
};

impl Query {
    /// The residue of each fundamental unit, in order.
    pub fn residues(&self, discriminants: &[Discriminant]) -> Result<Vec<Residue>> {
        let mut residues = self.stored_residues(discriminants)?;
        let unknown = discriminants
            .iter()
            .zip(&residues)
            .filter(|(_, residue)| residue.is_none());
        let unknown: Vec<Discriminant> = unknown.map(|(&d, _)| d).collect();
        if self.stored_only {
            let mut missing = unknown
                .iter()
                .map(|d| {
                    Error::check_limit(d.get(), Range::LIMIT, "a store")?;
                    Range::new(d.get(), d.get())
                })
                .collect::<Result<Vec<_>>>()?;
            missing.sort_by_key(|range| range.start());
            missing.dedup();
            self.announce(&missing, Part::Residues)?;
        }
        if !unknown.is_empty() {
            let blanks = residues.iter_mut().filter(|residue| residue.is_none());
            for (blank, residue) in blanks.zip(self.engine.residues(&unknown)?) {
                *blank = Some(residue);
            }
        }
        Ok(residues.into_iter().flatten().collect())
    }

    /// Reads each block once. One without residues still knows those that are zero.
    fn stored_residues(&self, discriminants: &[Discriminant]) -> Result<Vec<Option<Residue>>> {
        let mut residues = vec![None; discriminants.len()];
        let Some(store) = &self.store else {
            return Ok(residues);
        };
        let values = discriminants.iter().map(|d| d.get()).zip(0..);
        let mut sorted: Vec<(u64, usize)> = values.filter(|&(d, _)| d <= Range::LIMIT).collect();
        sorted.sort_unstable();
        for group in sorted.chunk_by(|a, b| a.0 / BLOCK_WIDTH == b.0 / BLOCK_WIDTH) {
            let Some(block) = store.block(BlockIndex(group[0].0 / BLOCK_WIDTH))? else {
                continue;
            };
            for &(d, position) in group {
                let bit = (d / 8 % BLOCK_CANDIDATES as u64) as usize;
                residues[position] = match &block.residue_two {
                    _ if block.eisenstein.get(bit) => Some(Residue::Zero),
                    Some(twos) if twos.get(bit) => Some(Residue::Two),
                    Some(_) => Some(Residue::One),
                    None => None,
                };
            }
        }
        Ok(residues)
    }
}
