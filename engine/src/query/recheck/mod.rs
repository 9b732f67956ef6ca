//! Computing stored blocks again: for the bits that a counts-only store has not kept, or as a check.

mod dispute;

pub(crate) use dispute::by_the_cpu;

use crate::base::Block;
use crate::store::{BlockSet, Part, Store, StoreError, StoredBlock};
use crate::{Engine, Kernel, Result};

impl Store {
    /// Hands `sink` each of the stored `blocks` in turn, with the bits that the engine cares about, and
    /// the kernel that made them. In the place of one whose record the CPU finds wrong, it gets
    /// [`StoreError::Contradicted`].
    pub(crate) fn compute_again(
        &self,
        engine: &Engine,
        blocks: &BlockSet,
        mut sink: impl FnMut(Result<StoredBlock, StoreError>, Kernel) -> Result<()>,
    ) -> Result<()> {
        let mut has_residues = false;
        // Residues take three times as long.
        let cares = engine.options().residues || !engine.verdicts_suffice;
        for index in blocks.indices().filter(|_| cares) {
            has_residues |= self.listed_record(index)?.has(Part::Residues);
        }
        let hashed = |block: Block| {
            (
                block.provenance.kernel,
                StoredBlock::new(block, has_residues),
            )
        };
        let engine = engine.clone().with_residues(has_residues);
        engine.classify_into(&blocks.ranges(), hashed, |(kernel, fresh)| {
            let record = self.listed_record(fresh.record.index)?;
            if !record.agrees_with(&fresh.record) {
                self.settle(&engine, &record, &fresh.record)?;
                let (path, range) = (self.path().into(), record.index.range());
                return sink(Err(StoreError::Contradicted { path, range }), kernel);
            }
            let block = StoredBlock {
                eisenstein: fresh.eisenstein,
                residue_two: fresh.residue_two.filter(|_| record.has(Part::Residues)),
                record,
            };
            sink(Ok(block), kernel)
        })
    }
}
