//! Questions about ranges.

use crate::{Counts, Engine, Range, Result};

/// Why a query has no answer.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum QueryError {}

/// Answers questions by computing.
#[derive(Debug)]
pub struct Query {
    engine: Engine,
}

impl Query {
    /// Queries that compute everything.
    pub fn new(engine: Engine) -> Self {
        Self { engine }
    }

    /// The counts of `range`.
    pub fn count(&self, range: Range) -> Result<Counts> {
        Ok(self.engine.tally(range)?.counts)
    }
}
