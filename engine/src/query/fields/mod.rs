//! The quadratic fields of a range one by one, each with its h*, its splitting and its verdict.
//!
//! A store keeps h* only in the tallies of whole blocks, so the cubic sieve runs again, on those
//! blocks whose tallies do not rule out a match. Verdicts come from the store, then from the sieve,
//! and last from a search of the d that are still wanted.

mod blocks;
mod filter;
mod selection;

pub use filter::FieldFilter;
pub(super) use selection::shapes_of;

use super::Query;
use crate::base::BlockIndex;
use crate::compute::pipeline::{Draft, Filter};
use crate::store::{Part, Store};
use crate::{Event, Range, Residue, Result};

/// What is known of the field Q(√d).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Field {
    /// A squarefree d ≡ 5 (mod 8).
    pub d: u64,
    /// Whether d is prime.
    pub prime: bool,
    /// h*, the size of the 3-torsion of the class group.
    pub h3: u64,
    /// Whether m(4d) > 0: d is Eisenstein, and the paper's sequence (1) splits.
    pub split: bool,
    /// Whether d is Eisenstein.
    pub eisenstein: bool,
    /// The residue of the fundamental unit, if the engine's options ask for residues.
    pub residue: Option<Residue>,
}

impl Query {
    /// Hands `sink` each field of `range` that passes `filter`, ascending.
    ///
    /// The cubic sieve runs whatever the engine's method. So it does under
    /// [`Query::stored_only`], which here forbids only the search.
    pub fn fields(
        &self,
        range: Range,
        filter: FieldFilter,
        mut sink: impl FnMut(Field) -> Result<()>,
    ) -> Result<()> {
        filter.check()?;
        let residues = self.engine.options().residues;
        let part = if residues && filter.admits_other_residues() {
            Part::ResidueBits
        } else {
            Part::Bits
        };
        self.sieved_blocks(
            range,
            filter,
            part,
            |_| {},
            |draft| selection::for_each_field(draft, filter, residues, &mut sink),
        )
    }

    /// Hands `sink` each block that may hold a field that passes `filter`, ascending. Each has its cubic
    /// sieve, and the `part` of the answers for those fields. A worker has shown it to `observe`.
    pub(super) fn sieved_blocks(
        &self,
        range: Range,
        filter: FieldFilter,
        part: Part,
        observe: impl Fn(&Draft) + Sync,
        mut sink: impl FnMut(&Draft) -> Result<()>,
    ) -> Result<()> {
        let missing = self.missing(range, part)?;
        self.announce(&missing, part)?;
        let mut engine = self.engine.clone().with_residues(part == Part::ResidueBits);
        if missing.is_empty() {
            // With nothing to search, no GPU is opened.
            engine = engine.on_cpu();
        }
        let (store, mut sieved, mut searched) = (self.store(), 0, 0);
        let selected = engine.select(range, &Wanted { filter, store }, observe, |draft| {
            (sieved, searched) = (sieved + 1, searched + draft.searched);
            engine.check_cancel()?;
            sink(&draft)
        });
        if let (Err(error), Some(store)) = (&selected, store) {
            store.look_into(&engine, error)?;
        }
        selected?;
        let blocks = range.blocks().end - range.blocks().start;
        engine.notify(Event::Note(format!(
            "sieved {sieved} of {blocks} blocks, and searched {searched} d"
        )));
        Ok(())
    }
}

/// The wanted fields, and the store that may know of them.
struct Wanted<'a> {
    filter: FieldFilter,
    store: Option<&'a Store>,
}

impl Filter for Wanted<'_> {
    fn parts_of(&self, stride: Range) -> Result<Vec<Range>> {
        blocks::not_ruled_out(self.store, stride, self.filter)
    }

    fn narrow(&self, draft: &mut Draft) -> Result<()> {
        let index = BlockIndex(draft.range.blocks().start);
        if let Some(block) = self.store.map_or(Ok(None), |store| store.block(index))? {
            selection::adopt(draft, &block)?;
        }
        selection::choose(draft, self.filter);
        Ok(())
    }
}
