//! News that flows from work in progress to its caller, and the request to stop that flows back.

use std::sync::{
    Arc,
    atomic::{AtomicBool, Ordering},
};

use super::maker::Witness;
use crate::{Error, Kernel, Method, Remedy, Result, Route};

/// Set it, from any thread or a signal handler, and work ends with [`Error::Interrupted`].
pub type CancelFlag = Arc<AtomicBool>;

/// News of work in progress.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Event {
    /// How the next ranges will be classified.
    #[non_exhaustive]
    Chose {
        /// Never [`Method::Auto`].
        method: Method,
        /// Never [`Route::Auto`].
        route: Route,
        /// The back end and its hardware.
        backend: String,
        /// The kernel variant.
        kernel: Kernel,
    },
    /// A task has covered `done` of its `total` candidates d = 8k+5. It begins with `done` = 0.
    #[non_exhaustive]
    Progress {
        /// The candidates finished.
        done: u64,
        /// The candidates in the task.
        total: u64,
        /// The share of the task's cost that is done, from 0 to 1. Larger d cost more.
        fraction: f64,
    },
    /// Something that the user may like to know.
    Note(String),
    /// Something that the user should know even in a quiet run.
    Warning(String),
}

/// Whoever is waiting for the work.
#[derive(Clone)]
pub(crate) struct Caller {
    pub observer: Arc<dyn Fn(Event) + Send + Sync>,
    pub cancel: CancelFlag,
    /// The words that follow the cause in a warning.
    pub advice: fn(Option<Remedy<'_>>) -> String,
    /// That of the store which the work concerns, if there is one.
    pub witness: Option<Arc<dyn Witness>>,
}

impl Caller {
    pub fn notify(&self, event: Event) {
        (self.observer)(event);
    }

    /// A warning, with its remedy in the caller's own words.
    pub fn warning(&self, cause: &str, remedy: Option<Remedy<'_>>) -> Event {
        Event::Warning(format!("{cause}{}", (self.advice)(remedy)))
    }

    pub fn check_cancel(&self) -> Result<()> {
        if self.cancel.load(Ordering::Relaxed) {
            return Err(Error::Interrupted);
        }
        Ok(())
    }
}
