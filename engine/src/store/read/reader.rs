//! Reading a store, also while another process writes to it.

use std::{
    fmt,
    path::Path,
    sync::{Arc, Mutex, PoisonError, RwLock},
};

use super::view::{Attempts, Source, View};
use crate::base::BlockIndex;
use crate::store::{
    BlockSet, Blocks, Coverage, Doubts, Fingerprint, Packed, Part, Record, StoreError, StoredBlock,
    db::{Access, Column, Database, index},
    disk::{Folder, checkpoint, files},
};
use crate::{Error, Range, Result, Tally};

/// A store, open for reading. It takes no lock and changes no block, so it works on a read-only folder
/// and during a run. It sees at least the blocks that were stored when it was opened. Where it can, it
/// writes and deletes the small files that note the progress of long checks, and blocks in doubt.
pub struct Store {
    pub(crate) source: Source,
    view: RwLock<Arc<View>>,
    /// Whether damage that a read meets voids the notes of unfinished checks. A check sees to that itself.
    voids_notes: bool,
    /// `COVERAGE`, or why it is damaged. It was read before the database, which during a run then
    /// holds at least as much.
    pub(crate) noted: Result<Option<Coverage>, String>,
    /// They too were read before the database, from which a writer removes blocks before it clears them.
    pub(crate) doubts: Mutex<Doubts>,
}

impl Store {
    /// Opens the store in the folder `path`.
    pub fn open(path: &Path) -> Result<Self> {
        Self::open_if_present(path)?.ok_or_else(|| StoreError::Missing { path: path.into() }.into())
    }

    /// Like [`Store::open`], but `None` if the folder is missing or empty.
    pub fn open_if_present(path: &Path) -> Result<Option<Self>> {
        let source = Source {
            folder: Folder::new(path),
            substitute: None,
            access: Access::Read,
        };
        if !source.folder.has_store()? {
            return Ok(None);
        }
        let store = Self {
            voids_notes: true,
            ..Self::from_source(source)?
        };
        store.check_log()?;
        Ok(Some(store))
    }

    /// Fails if the database has lost a log that held blocks. A clean close leaves it empty.
    pub(crate) fn check_log(&self) -> Result<()> {
        if self.view().has_log {
            return Ok(());
        }
        let database = self.source.database()?;
        let noted = self.noted()?.cloned().unwrap_or_default();
        let intact =
            files::was_closed(&database) && noted.lacking_from(&self.coverage()?).is_empty();
        // A writer that has come since would explain both signs, and has made a log.
        if intact || !files::logs(&database).is_empty() {
            return Ok(());
        }
        let reason = "RocksDB's log is missing, and with it the newest blocks";
        Err(StoreError::damaged(self.path(), None, reason))
    }

    /// `COVERAGE` as it was at the opening; `None` if it was missing.
    pub(crate) fn noted(&self) -> Result<Option<&Coverage>> {
        let noted = self.noted.as_ref().map(Option::as_ref);
        noted.map_err(|reason| StoreError::damaged(self.path(), None, reason))
    }

    pub(crate) fn fingerprint(&self) -> Fingerprint {
        self.source.folder.fingerprint()
    }

    pub(crate) fn from_source(source: Source) -> Result<Self> {
        let noted = StoreError::tolerate_damage(source.folder.coverage())?;
        let doubts = Mutex::new(Doubts::of(source.folder.path())?);
        let view = RwLock::new(Arc::new(source.view()?));
        Ok(Self {
            source,
            view,
            voids_notes: false,
            noted,
            doubts,
        })
    }

    /// The store's folder.
    pub fn path(&self) -> &Path {
        self.source.folder.path()
    }

    /// The bytes in the store's files.
    pub fn size(&self) -> u64 {
        self.source.folder.size()
    }

    /// The stretches of `range` that have `part`, in ascending order.
    pub fn stored(&self, range: Range, part: Part) -> Result<Vec<Range>> {
        Ok(clipped(&self.blocks_with(range, part)?, range))
    }

    /// The stretches of `range` that lack `part`, in ascending order.
    pub fn gaps(&self, range: Range, part: Part) -> Result<Vec<Range>> {
        let gaps = BlockSet::from(range.blocks()).difference(&self.blocks_with(range, part)?);
        Ok(clipped(&gaps, range))
    }

    pub(crate) fn blocks_with(&self, range: Range, part: Part) -> Result<BlockSet> {
        self.read(|database| index::stored(database, &range.blocks(), part))
    }

    pub(crate) fn coverage(&self) -> Result<Coverage> {
        self.read(index::coverage)
    }

    /// The tally of the blocks from `first` to `last`, which must all be stored.
    pub(crate) fn sum(&self, first: BlockIndex, last: BlockIndex) -> Result<Tally> {
        let blocks = first.0..last.0 + 1;
        let summary = self.read(|database| index::sum(database, &blocks))?;
        if summary.blocks_with(Part::Verdicts) != blocks.end.saturating_sub(blocks.start) {
            let (path, range) = (self.path().into(), Range::of_blocks(blocks));
            return Err(StoreError::NotStored { path, range }.into());
        }
        Ok(summary.tally())
    }

    /// The records of the stored blocks that meet `range`, in ascending order.
    pub(crate) fn records(&self, range: Range) -> impl Iterator<Item = Result<Record>> + '_ {
        const PAGE: u64 = 256;
        let stored = self.blocks_with(range, Part::Verdicts);
        let pages = spread(stored.map(|stored| stored.pieces(PAGE)));
        pages.flat_map(|page| spread(page.and_then(|page| self.listed_records(&page))))
    }

    /// The records of blocks that the index lists.
    pub(crate) fn listed_records(&self, blocks: &Blocks) -> Result<Vec<Record>> {
        self.read(|database| database.records(blocks))
    }

    pub(crate) fn record(&self, index: BlockIndex) -> Result<Option<Record>> {
        self.read(|database| database.record(index))
    }

    /// The record of a block that the index lists.
    pub(crate) fn listed_record(&self, index: BlockIndex) -> Result<Record> {
        self.read(|database| database.listed_record(index))
    }

    /// The block of a record, with all the bits that it has.
    pub(crate) fn with_bits(&self, record: &Record) -> Result<Packed> {
        self.read(|database| database.with_bits(record.clone()))
    }

    /// Whether the database has bits for a block, as it may although the record is lost.
    pub(crate) fn has_bits_for(&self, index: BlockIndex) -> Result<bool> {
        self.read(|database| {
            Ok(database
                .get(Column::Verdicts, index.0, index.range())?
                .is_some())
        })
    }

    /// A block, if the store has its bits.
    pub(crate) fn block(&self, index: BlockIndex) -> Result<Option<StoredBlock>> {
        let record = self.record(index)?;
        record.map_or(Ok(None), |record| Ok(self.with_bits(&record)?.unpack()))
    }

    /// A block that the index lists with its bits.
    pub(crate) fn listed_block(&self, index: BlockIndex) -> Result<StoredBlock> {
        let block = self.with_bits(&self.listed_record(index)?)?.unpack();
        let reason = "a record lacks the bits that the index lists";
        block.ok_or_else(|| StoreError::damaged(self.path(), Some(index.range()), reason))
    }

    /// Runs `read` on one view of the database. If it fails and a writer has been at work, a file
    /// may only have been compacted away, so it runs again on a newer view. A network file system
    /// can hide that work for a while, so damage counts only once a second view shows it.
    pub(crate) fn read<T>(&self, read: impl FnMut(&Database) -> Result<T>) -> Result<T> {
        self.read_afresh(read).inspect_err(|error| {
            if self.voids_notes {
                checkpoint::void_if_damage(self.path(), error);
            }
        })
    }

    fn read_afresh<T>(&self, mut read: impl FnMut(&Database) -> Result<T>) -> Result<T> {
        let mut attempts = Attempts::new(self.path());
        loop {
            let view = self.view();
            let is_unconfirmed = |error: &Error| {
                !view.is_second_look && matches!(error, Error::Store(StoreError::Damaged { .. }))
            };
            match read(&view.database) {
                Err(error) if is_unconfirmed(&error) || !self.source.is_as_in(&view) => {
                    attempts.failed(error)?;
                }
                result => return result,
            }
            let mut current = self.view.write().unwrap_or_else(PoisonError::into_inner);
            if Arc::ptr_eq(&current, &view) {
                let mut fresh = self.source.view()?;
                fresh.is_second_look = true;
                *current = Arc::new(fresh);
            }
        }
    }

    fn view(&self) -> Arc<View> {
        Arc::clone(&self.view.read().unwrap_or_else(PoisonError::into_inner))
    }
}

impl fmt::Debug for Store {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Store").field(&self.path()).finish()
    }
}

fn clipped(blocks: &BlockSet, range: Range) -> Vec<Range> {
    blocks
        .ranges()
        .into_iter()
        .map(|run| run.clip(range))
        .collect()
}

/// The items of a collection, or else the one error.
fn spread<I: IntoIterator>(result: Result<I>) -> impl Iterator<Item = Result<I::Item>> {
    let (items, error) = match result {
        Ok(items) => (Some(items), None),
        Err(error) => (None, Some(Err(error))),
    };
    items.into_iter().flatten().map(Ok).chain(error)
}
