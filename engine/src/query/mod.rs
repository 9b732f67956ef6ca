//! Questions about ranges and single d, answered from a store as far as it reaches and computed
//! beyond. An answer is whole or it is an error, and no query changes a stored block. It joins
//! `compute` and `store`, and uses nothing above them.
//!
//! ```
//! use eisenstein_engine::{Engine, Options, Range, query::{Query, Sequence}};
//!
//! let query = Query::open(Engine::new(Options::default())?, "eisenstein.db".as_ref())?;
//! assert_eq!(query.count(Range::new(0, 1000)?)?.eisenstein, 25);
//! assert_eq!(query.nth(3, Sequence::EisensteinPrimes)?, 197);
//! # Ok::<(), eisenstein_engine::Error>(())
//! ```

mod classes;
mod fields;
mod grid;
mod plan;
mod published;
mod reader;
mod recheck;
mod residues;
mod sequence;
mod tallies;

use std::{
    path::{Path, PathBuf},
    sync::Mutex,
};

pub(crate) use classes::{Class, Modulus};
pub use fields::{Field, FieldFilter};
pub use grid::Grid;
pub use published::Sources;
pub(crate) use published::{COLUMNS, Published};
pub(crate) use recheck::by_the_cpu;
pub use sequence::Sequence;
pub(crate) use tallies::Total;

use crate::{Engine, Result, store::Store};

pub use crate::base::QueryError;

/// An engine, and perhaps a store and a published table.
pub struct Query {
    engine: Engine,
    folder: Option<PathBuf>,
    store: Option<Store>,
    stored_only: bool,
    table: Option<Published>,
    sources: Mutex<Sources>,
}

impl Query {
    /// Queries that compute everything.
    pub fn new(engine: Engine) -> Self {
        Self {
            engine,
            folder: None,
            store: None,
            stored_only: false,
            table: None,
            sources: Mutex::default(),
        }
    }

    /// Queries that read the store in `folder` first. A missing or empty folder covers nothing.
    pub fn open(engine: Engine, folder: &Path) -> Result<Self> {
        let store = Store::open_if_present(folder)?;
        let engine = (store.iter()).fold(engine, |engine, store| engine.heeding(store.doubts()));
        Ok(Self {
            store,
            folder: Some(folder.into()),
            ..Self::new(engine)
        })
    }

    /// Whether to fail with [`QueryError::NotStored`] rather than compute.
    #[must_use]
    pub fn stored_only(self, stored_only: bool) -> Self {
        Self {
            stored_only,
            ..self
        }
    }

    /// Whether the caller can do without the residues that `Method::Infrastructure` yields unasked.
    /// That allows a faster search.
    #[must_use]
    pub fn verdicts_suffice(mut self, suffice: bool) -> Self {
        self.engine.verdicts_suffice = suffice;
        self
    }

    pub(crate) fn store(&self) -> Option<&Store> {
        self.store.as_ref()
    }
}

impl std::fmt::Debug for Query {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Query")
            .field("folder", &self.folder)
            .finish_non_exhaustive()
    }
}
