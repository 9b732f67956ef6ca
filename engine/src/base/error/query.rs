//! Why a query has no answer.

use crate::{Range, base::Part};

/// Why a query has no answer.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum QueryError {
    /// The query may not compute, and the store does not cover it.
    #[error("{shortfall}")]
    #[non_exhaustive]
    NotStored {
        /// What would have to be computed.
        missing: Vec<Range>,
        /// What the store lacks there.
        part: Part,
        /// The same in words.
        shortfall: String,
    },
    /// A published table contradicts what is stored or computed.
    #[error("{0}")]
    TableDisagrees(String),
}
