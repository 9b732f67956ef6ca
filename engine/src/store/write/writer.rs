//! Adding blocks to a store.

use std::{
    iter, panic,
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
    thread::{self, JoinHandle},
    time::{Duration, Instant},
};

use super::{
    batch::{Batch, Committer},
    lock::publish,
    queue::Queue,
};
use crate::base::{BlockIndex, locked, threads, tuning::PREPARERS};
use crate::store::{
    Coverage, Doubts, Lock, Packed, Part, Record, Store, StoreError, StoredBlock,
    db::{Access, Database, index, limits},
    disk::{Tenure, Ticker, checkpoint, files, owner},
    read::Source,
};
use crate::{Error, Remedy, Result};

/// The one writer of a store.
pub(crate) struct Writer {
    syncer: Ticker,
    database: Arc<Database>,
    held: Arc<Mutex<Coverage>>,
    queue: Arc<Queue>,
    /// The thread that writes what the queue gathers. It ends early only if it fails.
    committing: Option<JoinHandle<Result<()>>>,
    last_put: Option<BlockIndex>,
    putting: Duration,
}

/// Lets other threads read what a [`Writer`] holds.
pub(crate) struct Written(Arc<Database>);

impl Written {
    /// `None` if it has no bits.
    pub fn block(&self, index: BlockIndex) -> Result<Option<StoredBlock>> {
        Ok(self.0.listed(index)?.unpack())
    }

    pub fn record(&self, index: BlockIndex) -> Result<Record> {
        self.0.listed_record(index)
    }

    /// A reader of the store as it is now.
    pub fn store(&self) -> Result<Store> {
        Store::open(self.0.store())
    }
}

impl Writer {
    /// Lets `work` add to the store, which is created if need be. What it added is kept even if it fails.
    pub fn update<T>(lock: &Lock, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        Self::live_session(lock, Self::open_live(lock)?, work)
    }

    /// Like [`Writer::update`], for a store that lacks blocks which none of its files holds.
    pub fn mend<T>(lock: &Lock, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        require_listed_tables(lock, None)?;
        lock.tidy()?;
        Self::live_session(lock, open_existing(lock, &lock.folder.database()?)?, work)
    }

    /// Lets `work` copy blocks to a new database, which takes the old one's place once it succeeds.
    /// Until then, a call with the same `attempt` goes on with what an earlier one copied.
    pub fn replace(
        lock: &Lock,
        attempt: u64,
        work: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        const KIND: &str = "new";
        // The generation changes when a writer is ousted, so the two never share a copy.
        let name = format!("{}-{attempt}", lock.folder.last_generation()?.unwrap_or(0));
        let path = lock.scratch(KIND).join(&name);
        let begun = path.exists().then(|| {
            require_listed_tables(lock, Some(path.clone()))?;
            open_existing(lock, &path)
        });
        let begun = begun.map(StoreError::tolerate_damage).transpose()?;
        let database = match begun {
            Some(Ok(database)) => database,
            _ => {
                lock.fresh_scratch(KIND, &name)?;
                Database::open(lock.path(), &path, Access::Create, true)?
            }
        };
        Self::session(lock, database, work)?;
        publish(&lock.tenure, &path)?;
        lock.tidy()
    }

    fn open_live(lock: &Lock) -> Result<Database> {
        if !lock.folder.has_store()? {
            lock.tidy()?;
            // Under a name of its own, which an ousted writer that was making the store cannot reach.
            Self::replace(lock, fastrand::u64(..), |_| Ok(()))?;
        }
        let is_noted = Store::open_complete(lock.path())?.noted()?.is_some();
        let database = open_existing(lock, &lock.folder.database()?)?;
        if !is_noted {
            lock.tenure.note_coverage(&index::coverage(&database)?)?;
        }
        // Only now, so that a writer which a damaged store turns away spares an unfinished repair.
        lock.tidy()?;
        Ok(database)
    }

    fn live_session<T>(
        lock: &Lock,
        database: Database,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let (value, written) = Self::session(lock, database, |writer| {
            // No file has any other block, so one that is added from now on is new.
            Doubts::of(lock.path())?.keep_to(&writer.coverage()?[Part::Verdicts])?;
            work(writer)
        })?;
        // An older release heeds no tenure, so success rests on what a reader now finds.
        let found = open_to_read(lock, None)?.coverage()?;
        if !written.lacking_from(&found).is_empty() {
            return Err(owner::ousted(lock.path()));
        }
        // A store that has got all its bits is open to every release again.
        (lock.tenure).note_format(lock.noted_coverage()?.union(&found).format())?;
        Ok(value)
    }

    /// What `work` gives, and all that the database then holds.
    fn session<T>(
        lock: &Lock,
        database: Database,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(T, Coverage)> {
        let path = database.path().to_owned();
        let mut writer = Self::start(lock, database)?;
        let outcome = work(&mut writer);
        let (committed, synced) = (writer.stop_committing(), writer.syncer.stop());
        let settled = (lock.attempt(files::remove_drafts(&path)))
            .and_then(|()| writer.database.settle())
            .and_then(|()| lock.attempt(files::mark_closed(&path)));
        let outcome = outcome.and_then(|value| committed.and(synced).and(settled).map(|()| value));
        let value = outcome.inspect_err(|error| checkpoint::void_if_damage(lock.path(), error))?;
        Ok((value, locked(&writer.held).clone()))
    }

    fn start(lock: &Lock, database: Database) -> Result<Self> {
        let (queue, database) = (Arc::new(Queue::new()?), Arc::new(database));
        let held = Arc::new(Mutex::new(index::coverage(&database)?));
        lock.attempt(files::remove_drafts(database.path()))?;
        lock.attempt(files::mark_unclosed(database.path()))?;
        let tenure = lock.tenure.clone();
        let syncer = keep_synced(Arc::clone(&database), tenure.clone(), Arc::clone(&held))?;
        let shared = (Arc::clone(&queue), Arc::clone(&database), Arc::clone(&held));
        let committing = thread::Builder::new()
            .name("store-write".into())
            .spawn(move || write_batches(&shared.0, &shared.1, &shared.2, &tenure))
            .map_err(|cause| StoreError::write(lock.path(), limits::no_thread(&cause)))?;
        Ok(Self {
            syncer,
            database,
            held,
            queue,
            committing: Some(committing),
            last_put: None,
            putting: Duration::ZERO,
        })
    }

    /// Writes what is left, or else gives the failure that ended the writing.
    fn stop_committing(&mut self) -> Result<()> {
        self.queue.close();
        let outcome = self.committing.take().map_or(Ok(Ok(())), JoinHandle::join);
        outcome.unwrap_or_else(|panic| panic::resume_unwind(panic))
    }

    /// Fails unless the queue `is_open`, which only a failure changes.
    fn require(&mut self, is_open: bool) -> Result<()> {
        if is_open {
            return self.syncer.check();
        }
        self.stop_committing().and(Err(Error::Interrupted))
    }

    #[cfg(test)]
    pub(crate) fn settle(&mut self) -> Result<()> {
        self.coverage().and_then(|_| self.database.settle())
    }

    pub fn written(&self) -> Written {
        Written(Arc::clone(&self.database))
    }

    /// What the store holds, once all that was put is written.
    pub fn coverage(&mut self) -> Result<Coverage> {
        self.require(self.queue.drain())?;
        Ok(locked(&self.held).clone())
    }

    /// Stores a block within a second or so, or adds its new parts to the stored copy, with which it
    /// must agree. A failure comes back from a later call. Blocks are quickest in ascending order.
    pub fn put(&mut self, block: Packed) -> Result<()> {
        let (began, index) = (Instant::now(), Some(block.record.index));
        if index <= std::mem::replace(&mut self.last_put, index) {
            self.coverage()?;
        }
        self.require(self.queue.push(block))?;
        self.putting += began.elapsed();
        Ok(())
    }

    /// The time that [`Writer::put`] has taken, which is next to none unless the store is the limit.
    pub fn time_putting(&self) -> Duration {
        self.putting
    }

    /// A warning, if the disk is too small for the store to hold `wanted`.
    pub fn shortage_for(&self, wanted: &Coverage) -> Option<(String, Option<Remedy<'static>>)> {
        // The newest blocks are in the log as well as in a table file.
        const LOG_BYTES: u64 = 64 << 20;
        let needed = |wanted: &Coverage| {
            let data = wanted.bytes_beyond(&locked(&self.held));
            data + data.min(LOG_BYTES)
        };
        let (store, all, counts) = (
            self.database.store(),
            needed(wanted),
            needed(&wanted.with_bits(false)),
        );
        let free = fs4::available_space(store)
            .ok()
            .filter(|&free| free < all)?;
        let [more, free] = [all, free].map(|bytes| bytes as f64 / 1e6);
        let cause = format!(
            "the disk is too small: {} needs about {more:.1} MB more, and {free:.1} MB is free",
            store.display()
        );
        Some((
            cause,
            (1..all)
                .contains(&counts)
                .then_some(Remedy::CountsOnly(counts)),
        ))
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        self.queue.close();
        let _ = self.committing.take().map(JoinHandle::join);
    }
}

/// Closes the queue when it is dropped, so that no one waits for a thread that has failed.
struct Closing<'a>(&'a Queue);

impl Drop for Closing<'_> {
    fn drop(&mut self) {
        self.0.close();
    }
}

/// Syncs at each tick, and then notes in the folder the blocks that were `written` before.
fn keep_synced(
    database: Arc<Database>,
    tenure: Tenure,
    written: Arc<Mutex<Coverage>>,
) -> Result<Ticker> {
    let (store, mut synced) = (database.store().to_owned(), Coverage::default());
    Ticker::start("store-sync", &store, move |_| {
        let held = locked(&written).clone();
        if held != synced {
            database.sync()?;
            // Read each time: if an older release has got in, the loss of its blocks must show.
            let noted = StoreError::tolerate_damage(tenure.folder.coverage())?;
            tenure.note_coverage(&noted.ok().flatten().unwrap_or_default().union(&held))?;
            synced = held;
        }
        Ok(())
    })
}

fn write_batches(
    queue: &Queue,
    database: &Database,
    held: &Mutex<Coverage>,
    tenure: &Tenure,
) -> Result<()> {
    let (mut committer, closing) = (Committer::new(database, tenure), Closing(queue));
    let prepare = |blocks| {
        let held = locked(held).clone();
        Batch::prepare(database, blocks, &held, queue.table_blocks())
    };
    let batches = iter::from_fn(|| queue.next_batch());
    // The sink is dropped before the threads are awaited, of which one may be waiting for a batch.
    threads::in_order(PREPARERS, batches, prepare, move |batch| {
        let mut batch = batch?;
        committer.commit(&mut batch)?;
        let mut held = locked(held);
        *held = held.union(&batch.coverage);
        // Naming the whole guard moves it into this closure.
        let Closing(queue) = &closing;
        queue.note_written(batch.blocks);
        Ok(())
    })
}

/// Fails if opening the live database to write, or else the `substitute`, might delete a table that
/// holds blocks. Both may lack some.
fn require_listed_tables(lock: &Lock, substitute: Option<PathBuf>) -> Result<()> {
    let is_live = substitute.is_none();
    let mut store = open_to_read(lock, substitute)?;
    if !is_live {
        // What an unfinished copy loses from its end is copied again.
        store.noted = Ok(Some(Coverage::default()));
    }
    store.lost_blocks().map(drop)
}

fn open_to_read(lock: &Lock, substitute: Option<PathBuf>) -> Result<Store> {
    Store::from_source(Source {
        folder: lock.folder.clone(),
        substitute,
        access: Access::Read,
    })
}

fn open_existing(lock: &Lock, path: &Path) -> Result<Database> {
    lock.tenure.confirm()?;
    let has_log = !files::logs(path).is_empty();
    Database::open(lock.path(), path, Access::Write, has_log)
}
