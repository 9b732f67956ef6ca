//! An engine, and perhaps a store, kept from call to call so that each is opened once.

use std::{
    mem,
    path::{Path, PathBuf},
    sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, atomic::Ordering},
};

use eisenstein_engine::{CancelFlag, Engine, Error, Event, Options, Result, query::Query};
use pyo3::prelude::*;

use crate::error::to_python;

/// It serves one call at a time, and none after it has been cancelled.
#[pyclass(frozen, module = "eisenstein._native")]
pub struct Session {
    options: Options,
    folder: Option<PathBuf>,
    stored_only: bool,
    published: Option<PathBuf>,
    cancel: CancelFlag,
    news: Arc<Mutex<News>>,
    engine: OnceLock<Engine>,
    /// The store as it was at an earlier call. It only reads.
    snapshot: Mutex<Option<Query>>,
}

/// What the engine has reported. Python polls it, so no engine thread ever waits for the GIL.
#[derive(Default, IntoPyObject)]
pub struct News {
    /// The share of the present task that is done.
    fraction: f64,
    notes: Vec<String>,
    warnings: Vec<String>,
}

impl Session {
    pub fn with(
        options: Options,
        folder: Option<PathBuf>,
        stored_only: bool,
        published: Option<PathBuf>,
    ) -> Self {
        Self {
            options,
            folder,
            stored_only,
            published,
            cancel: CancelFlag::default(),
            news: Arc::default(),
            engine: OnceLock::new(),
            snapshot: Mutex::default(),
        }
    }

    /// Does `work` with the GIL released.
    pub fn perform<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce() -> Result<T> + Send,
    ) -> PyResult<T> {
        let outcome = py.detach(work);
        lock(&self.news).fraction = 0.0;
        outcome.map_err(to_python)
    }

    pub fn engine(&self) -> Result<Engine> {
        if let Some(engine) = self.engine.get() {
            return Ok(engine.clone());
        }
        let news = Arc::clone(&self.news);
        let observer = move |event| lock(&news).record(event);
        let engine = Engine::observed(self.options.clone(), observer, self.cancel.clone())?;
        Ok(self
            .engine
            .get_or_init(|| engine.advising(crate::error::advice))
            .clone())
    }

    /// Answers from the store as it is now, and computes the rest if it may.
    pub fn query(&self) -> Result<Query> {
        let query = match &self.folder {
            Some(folder) => Query::open(self.engine()?, folder)?,
            None => Query::new(self.engine()?),
        };
        let query = query.verdicts_suffice(true).stored_only(self.stored_only);
        (self.published.iter()).try_fold(query, |query, file| query.published(file))
    }

    /// The engine, for the cubic fields of single d.
    pub fn engine_for_explaining(&self) -> Result<Engine> {
        if self.stored_only {
            let cause = "no store holds the cubic fields of a single d; pass stored_only=False";
            return Err(Error::BadOption(cause.into()));
        }
        self.engine()
    }

    /// For a question that takes less time than opening a store. Whatever the snapshot cannot
    /// answer goes to the store as it is now, which another process may have extended.
    pub fn ask_quickly<T>(&self, question: impl Fn(&Query) -> Result<T>) -> Result<T> {
        let mut snapshot = lock(&self.snapshot);
        if let Some(Ok(answer)) = snapshot.as_ref().map(&question) {
            return Ok(answer);
        }
        *snapshot = None;
        let query = self.query()?;
        let answer = question(&query)?;
        // A table is read at each call, since its file may change.
        *snapshot =
            (self.folder.is_some() && self.published.is_none()).then(|| query.stored_only(true));
        Ok(answer)
    }

    /// The store's folder, for work on the store itself, which may outdate the snapshot.
    pub fn folder_for_upkeep(&self) -> Result<&Path> {
        *lock(&self.snapshot) = None;
        let folder = self.folder.as_deref();
        folder.ok_or_else(|| Error::BadOption("this needs a Store".into()))
    }

    pub fn request_stop(&self) {
        self.cancel.store(true, Ordering::Relaxed);
    }

    pub fn check_cancel(&self) -> Result<()> {
        if self.cancel.load(Ordering::Relaxed) {
            return Err(Error::Interrupted);
        }
        Ok(())
    }

    pub fn report_progress(&self, done: usize, total: usize) {
        lock(&self.news).fraction = done as f64 / total as f64;
    }

    pub fn warn(&self, message: String) {
        lock(&self.news).warnings.push(message);
    }

    /// The present progress, and the messages since the last call.
    pub fn take_news(&self) -> News {
        let mut news = lock(&self.news);
        News {
            notes: mem::take(&mut news.notes),
            warnings: mem::take(&mut news.warnings),
            ..*news
        }
    }
}

impl News {
    fn record(&mut self, event: Event) {
        match event {
            Event::Progress { fraction, .. } => self.fraction = fraction,
            Event::Note(message) => self.notes.push(message),
            Event::Warning(message) => self.warnings.push(message),
            _ => {}
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
