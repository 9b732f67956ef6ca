//! Ready-made blocks, for timing the store's writer alone.

use std::path::Path;

use crate::base::{BlockIndex, threads};
use crate::store::{BlockSet, Blocks, Coverage, Lock, Packed, Part, StoredBlock, Writer};
use crate::{Engine, Method, Range, Result};

/// One real block, of which a store can be given any number of copies. Their verdicts are wrong
/// wherever they are put, so this is for `cargo bench` only, and no part of the stable interface.
#[doc(hidden)]
pub struct MadeUpBlocks(StoredBlock);

impl MadeUpBlocks {
    /// Copies of the block that holds `d`, with its cubic tallies.
    pub fn like(engine: &Engine, d: u64) -> Result<Self> {
        let (mut made, whole) = (Vec::new(), Range::of_blocks(Range::new(d - 8, d)?.blocks()));
        (engine.with_method(Method::Cubic)).classify_ranges(&[whole], |block| {
            made.push(Self(StoredBlock::new(block, false)));
            Ok(())
        })?;
        Ok(made.swap_remove(0))
    }

    /// Offers the store in `folder` the first `count` blocks as fast as it takes them. The engine's
    /// threads hash and encode them, as in a run.
    pub fn offer(&self, engine: &Engine, folder: &Path, count: u64) -> Result<()> {
        /// About a GPU's batch.
        const CHUNK: u64 = 256;
        let (model, origin, blocks) =
            (&self.0, &self.0.record.origins[0], BlockSet::from(0..count));
        let mut wanted = Coverage::default();
        wanted[Part::Verdicts] = blocks.clone();
        let wanted = wanted.with_bits(!engine.options().counts_only);
        let copy = |index| {
            let (tally, bits) = (model.record.tally.clone(), model.eisenstein.clone());
            let block = StoredBlock::assemble(BlockIndex(index), tally, bits, None, origin.clone());
            Packed::keeping(block, &wanted)
        };
        Writer::update(&Lock::acquire(folder)?, |writer| {
            let pack = |chunk: Blocks| Vec::from_iter(chunk.map(copy));
            threads::in_order(
                engine.options().thread_count(),
                blocks.pieces(CHUNK),
                pack,
                |chunk| chunk.into_iter().try_for_each(|block| writer.put(block)),
            )
        })
    }
}
