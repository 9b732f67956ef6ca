//! What can go wrong.

mod analysis;
mod cuda;
mod query;
mod remedy;
mod store;

pub use analysis::AnalysisError;
pub use cuda::{CudaError, Version};
pub use query::QueryError;
pub use remedy::Remedy;
pub use store::StoreError;
pub(crate) use store::is_litter;

/// The library's result type.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an operation was refused or failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum Error {
    #[error("the range starts at {start}, after its end {stop}")]
    ReversedRange { start: u64, stop: u64 },
    #[error("{value} is beyond the limit of 10^{} for {task}", limit.ilog10())]
    BeyondLimit {
        value: u64,
        limit: u64,
        task: &'static str,
    },
    #[error("{d} is not 5 mod 8 (it is {} mod 8)", d % 8)]
    NotFiveModEight { d: u64 },
    #[error("{d} is not squarefree: {prime}^2 = {} divides it", prime * prime)]
    NotSquarefree { d: u64, prime: u64 },
    #[error("{0}")]
    BadOption(String),
    #[error("a consistency check failed at d = {d}: {reason}. This is a bug or a hardware fault")]
    Inconsistent { d: u64, reason: String },
    #[error("could not allocate {bytes} bytes for the cubic sieve ({cause})")]
    OutOfMemory { bytes: usize, cause: std::io::Error },
    #[error("could not start the {wanted} threads of this job ({cause})")]
    NoThread {
        wanted: usize,
        cause: std::io::Error,
    },
    #[error("interrupted")]
    Interrupted,
    #[error(transparent)]
    Io(#[from] std::io::Error),
    #[error(transparent)]
    Cuda(#[from] CudaError),
    #[error(transparent)]
    Store(#[from] StoreError),
    #[error(transparent)]
    Query(#[from] QueryError),
    #[error(transparent)]
    Analysis(#[from] AnalysisError),
}

impl Error {
    /// Whether the caller's input is at fault, rather than the machine, the store or the program.
    pub fn is_bad_input(&self) -> bool {
        matches!(
            self,
            Self::ReversedRange { .. }
                | Self::BeyondLimit { .. }
                | Self::NotFiveModEight { .. }
                | Self::NotSquarefree { .. }
                | Self::BadOption(_)
                | Self::Analysis(AnalysisError::TooShort { .. })
        )
    }

    pub(crate) fn check_limit(value: u64, limit: u64, task: &'static str) -> Result<()> {
        if value > limit {
            return Err(Self::BeyondLimit { value, limit, task });
        }
        Ok(())
    }
}
