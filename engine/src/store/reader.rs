//! Reading a store, also while another process writes to it.

use std::{
    fmt, fs,
    path::{Path, PathBuf},
    sync::{Arc, PoisonError, RwLock},
    thread,
    time::Duration,
};

use super::{
    BlockSet, Coverage, Part, Record, StoreError, StoredBlock,
    database::{Access, Database},
    folder::Folder,
    index,
};
use crate::{Range, Result, Tally, range::BlockIndex};

/// How often a read is tried while a writer keeps replacing files under it. A writer does so a few
/// times a second at most, and an attempt takes milliseconds.
const ATTEMPTS: usize = 100;

/// A store, open for reading. It takes no lock and writes nothing, so it works on a read-only folder
/// and during a run. It sees at least the blocks that were stored when it was opened.
pub struct Store {
    source: Source,
    view: RwLock<Arc<View>>,
}

/// Where a store's database is, and how to open it.
pub(super) struct Source {
    pub folder: Folder,
    /// A database other than the live one.
    pub substitute: Option<PathBuf>,
    pub access: Access,
}

/// The database as it was at one moment.
struct View {
    database: Database,
    manifests: Manifests,
}

/// The name and size of each manifest. A writer deletes a file only after these have changed.
type Manifests = Vec<(PathBuf, u64)>;

impl Source {
    fn database(&self) -> Result<PathBuf> {
        self.substitute
            .clone()
            .map_or_else(|| self.folder.database(), Ok)
    }

    fn manifests(&self) -> Manifests {
        let entries = self
            .database()
            .into_iter()
            .flat_map(fs::read_dir)
            .flatten()
            .flatten();
        let mut manifests: Manifests = entries
            .filter(|entry| {
                entry
                    .file_name()
                    .as_encoded_bytes()
                    .starts_with(b"MANIFEST")
            })
            .map(|entry| (entry.path(), entry.metadata().map_or(0, |file| file.len())))
            .collect();
        manifests.sort();
        manifests
    }

    /// RocksDB reads the manifest and then the logs. A flush between the two would hide blocks from
    /// it, so an opening counts only if the manifests stood still.
    fn view(&self) -> Result<View> {
        let mut failed_before = false;
        for _ in 0..ATTEMPTS {
            let manifests = self.manifests();
            let opened = self
                .database()
                .and_then(|path| Database::open(self.folder.path(), &path, self.access));
            let still = manifests == self.manifests();
            match opened {
                Ok(database) if still => {
                    return Ok(View {
                        database,
                        manifests,
                    });
                }
                // One failure may be a file that was already obsolete, and is now deleted.
                Err(error) if still && failed_before => return Err(error),
                _ => failed_before = still,
            }
            thread::sleep(Duration::from_millis(5));
        }
        Err(self.too_busy())
    }

    fn too_busy(&self) -> crate::Error {
        StoreError::read(
            self.folder.path(),
            "a writer keeps changing its files; try again",
        )
    }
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
        source
            .folder
            .has_store()?
            .then(|| Self::from_source(source))
            .transpose()
    }

    pub(super) fn from_source(source: Source) -> Result<Self> {
        let view = RwLock::new(Arc::new(source.view()?));
        Ok(Self { source, view })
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

    fn blocks_with(&self, range: Range, part: Part) -> Result<BlockSet> {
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
        pages.flat_map(|page| spread(page.and_then(|page| self.read(|db| db.records(&page)))))
    }

    pub(crate) fn block(&self, index: BlockIndex) -> Result<Option<StoredBlock>> {
        self.read(|database| database.block(index))
    }

    /// A block that the index lists.
    pub(crate) fn listed_block(&self, index: BlockIndex) -> Result<StoredBlock> {
        self.read(|database| database.listed_block(index))
    }

    /// Runs `read` on one view of the database. If it fails and a writer has been at work, a file
    /// may only have been compacted away, so it runs again on a newer view.
    pub(super) fn read<T>(&self, mut read: impl FnMut(&Database) -> Result<T>) -> Result<T> {
        for _ in 0..ATTEMPTS {
            let view = Arc::clone(&self.view.read().unwrap_or_else(PoisonError::into_inner));
            let result = read(&view.database);
            if result.is_ok() || view.manifests == self.source.manifests() {
                return result;
            }
            let mut current = self.view.write().unwrap_or_else(PoisonError::into_inner);
            if Arc::ptr_eq(&current, &view) {
                *current = Arc::new(self.source.view()?);
            }
        }
        Err(self.source.too_busy())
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
