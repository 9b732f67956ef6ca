//! Writing many blocks at once. Several threads prepare batches side by side, and one commits them in turn.
//!
//! A block is stored once its record is, which is in one atomic write with the index. The bits of a small
//! batch are part of that write, and so pass through RocksDB's log. Those of a large one go to disk once,
//! as tables that the database adopts beforehand. A crash between the two leaves bits that nothing reads.

use std::path::PathBuf;

use crate::Result;
use crate::store::{
    Coverage, Packed, Part, StoreError,
    db::{Column, Database, Entry, Gains},
    disk::{Tenure, files},
};

#[derive(Default)]
pub(crate) struct Batch {
    /// The blocks that it was made of, whether or not they brought anything new.
    pub blocks: usize,
    /// Those that did, with all their parts.
    pub coverage: Coverage,
    entries: Vec<Entry>,
    tables: Vec<(Column, PathBuf)>,
    gains: Gains,
}

impl Batch {
    /// The `blocks` ascend, and are in no other batch. Those that are `held` must agree with the stored
    /// copy, to which they add their new parts. It takes `table_blocks` vectors to make a table.
    pub fn prepare(
        database: &Database,
        blocks: Vec<Packed>,
        held: &Coverage,
        table_blocks: usize,
    ) -> Result<Self> {
        let mut batch = Self {
            blocks: blocks.len(),
            ..Self::default()
        };
        let mut vectors = [Vec::new(), Vec::new()];
        for block in blocks {
            let index = block.record.index;
            let block = if held[Part::Verdicts].contains(index) {
                addition(database, block)?
            } else {
                Some(block)
            };
            let Some(block) = block else {
                continue;
            };
            batch.gains.add(index, &block.summary);
            batch.coverage.add(&block.record);
            (batch.entries).push((Column::Records, index.0, block.encoded));
            for (all, vector) in vectors.iter_mut().zip(block.vectors) {
                all.extend(vector.map(|vector| (index.0, vector)));
            }
        }
        for (column, vectors) in Column::BITS.into_iter().zip(vectors) {
            if vectors.len() < table_blocks {
                let entries = vectors.into_iter().map(|(key, bits)| (column, key, bits));
                batch.entries.extend(entries);
            } else {
                let name = format!("{}-{}", column.name(), vectors[0].0);
                let path = files::draft(database.path(), &name);
                database.write_table(column, &path, vectors)?;
                batch.tables.push((column, path));
            }
        }
        Ok(batch)
    }
}

/// What to write for a block that the database has, unless it brings nothing: the joined record, but
/// only the new vectors, and only the gain of its summary.
fn addition(database: &Database, block: Packed) -> Result<Option<Packed>> {
    let stored = database.listed(block.record.index)?;
    if !stored.agrees_with(&block) {
        let (path, range) = (database.store().into(), block.record.index.range());
        return Err(StoreError::Contradicted { path, range }.into());
    }
    let (had, old_summary) = (stored.record.vectors, stored.summary.clone());
    let mut joined = stored.joined(block);
    if joined.summary == old_summary {
        return Ok(None);
    }
    joined.summary = joined.summary.gain_over(&old_summary);
    for (vector, had) in joined.vectors.iter_mut().zip(had) {
        vector.take_if(|_| had);
    }
    Ok(Some(joined))
}

/// The work that threads cannot share.
pub(crate) struct Committer<'a> {
    database: &'a Database,
    tenure: &'a Tenure,
    has_logged_bits: bool,
}

impl<'a> Committer<'a> {
    pub fn new(database: &'a Database, tenure: &'a Tenure) -> Self {
        Self {
            database,
            tenure,
            has_logged_bits: false,
        }
    }

    pub fn commit(&mut self, batch: &mut Batch) -> Result<()> {
        self.tenure.confirm()?;
        let format = batch.coverage.format();
        if format > 1 {
            // From now on, a release that would take these records for damage must refuse the store.
            self.tenure.note_format(format)?;
        }
        for (column, table) in &batch.tables {
            // Logged bits from both sides of a table would make one that overlaps it, and RocksDB
            // would write both again.
            if std::mem::take(&mut self.has_logged_bits) {
                self.database.flush()?;
            }
            self.database.adopt(*column, table)?;
        }
        self.has_logged_bits |= (batch.entries.iter()).any(|entry| entry.0 != Column::Records);
        batch.entries.extend(batch.gains.updates(self.database)?);
        self.database.write(&batch.entries)
    }
}
