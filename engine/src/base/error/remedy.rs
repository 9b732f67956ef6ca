//! What a user can do about an error. Each front end words it, since only it knows its flags or keywords.

use std::path::Path;

use super::{CudaError, Error, QueryError, StoreError};
use crate::{Route, base::Part};

/// What to do about an [`Error`] or a warning, where that depends on how the engine is called.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Remedy<'a> {
    /// Make the store by a run.
    Run,
    /// Give the store this part by a run.
    Fill(Part),
    /// Start from a published table of counts.
    StartFromTable,
    /// Wait for the other writer, or write elsewhere.
    Wait,
    /// Repair this store.
    Repair(&'a Path),
    /// Recompute every d of the store, to see whether it is right. No error calls for this, since the
    /// CPU decides each disagreement at once.
    VerifyFully,
    /// Repeat the call once the cause is removed. Nothing that was stored is lost.
    Repeat,
    /// Give the cubic sieve less memory, or do without it.
    LessMemory,
    /// Ask for fewer threads.
    FewerThreads,
    /// Free the GPU's memory, or use the CPU.
    FreeGpu,
    /// Go on with other GPUs, or with the CPU.
    AvoidGpu,
    /// Give the memory a size with its unit.
    MemoryUnit,
    /// Keep only the counts, which takes this many bytes.
    CountsOnly(u64),
    /// Force this route.
    TryRoute(Route),
    /// Give the job more cores.
    MoreCores,
}

impl Error {
    /// What to do about it, if the message does not say.
    pub fn remedy(&self) -> Option<Remedy<'_>> {
        Some(match self {
            Self::Store(StoreError::Missing { .. }) => Remedy::Run,
            Self::Store(StoreError::InUse { .. }) => Remedy::Wait,
            Self::Store(
                StoreError::Damaged { path, .. } | StoreError::Contradicted { path, .. },
            ) => Remedy::Repair(path),
            Self::Store(error) if error.may_pass() => Remedy::Repeat,
            Self::Query(QueryError::NotStored { part, .. }) => Remedy::Fill(*part),
            Self::OutOfMemory { .. } => Remedy::LessMemory,
            Self::NoThread { .. } => Remedy::FewerThreads,
            Self::Cuda(CudaError::OutOfMemory { .. }) => Remedy::FreeGpu,
            Self::Cuda(
                CudaError::Failed { .. }
                | CudaError::Hung { .. }
                | CudaError::Untrusted { .. }
                | CudaError::UntrustedSieve { .. }
                | CudaError::Barred { .. },
            ) => Remedy::AvoidGpu,
            _ => return None,
        })
    }
}
