//! The caller's choices. None of them changes a verdict.

use std::{fmt, num::NonZeroUsize, path::PathBuf};

use crate::Kernel;

/// Where the search runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum BackendChoice {
    /// On the GPUs if there are any, else on the CPU.
    #[default]
    Auto,
    /// On the CPU's SIMD lanes.
    Cpu,
    /// On NVIDIA GPUs.
    Cuda,
}

/// How a range is classified.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Whichever is faster for the range.
    #[default]
    Auto,
    /// Search every d, which yields residues.
    Infrastructure,
    /// List cubic fields first, which yields the tallies by 3-rank, and search only the open d.
    Cubic,
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Auto => "auto",
            Self::Infrastructure => "infrastructure",
            Self::Cubic => "cubic",
        })
    }
}

/// How an [`Engine`](crate::Engine) works. Start from the default and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Where the search runs.
    pub backend: BackendChoice,
    /// The CUDA devices to use; all of them if empty.
    pub devices: Vec<u32>,
    /// A PTX file to load in place of the embedded kernels.
    pub ptx: Option<PathBuf>,
    /// The kernel variant; the back end's fastest if `None`.
    pub kernel: Option<Kernel>,
    /// The CPU threads that compute; one per core if `None`.
    pub threads: Option<NonZeroUsize>,
    /// The bytes that the cubic sieve may take; if `None`, 2 GiB or half the memory at hand.
    pub memory: Option<u64>,
    /// How ranges are classified.
    pub method: Method,
    /// Whether residue 1 must be told from residue 2.
    pub residues: bool,
}

impl Options {
    pub(crate) fn thread_count(&self) -> usize {
        self.threads
            .or_else(|| std::thread::available_parallelism().ok())
            .map_or(1, NonZeroUsize::get)
    }

    pub(crate) fn memory_budget(&self) -> u64 {
        const DEFAULT: u64 = 2 << 30;
        self.memory.unwrap_or_else(|| {
            crate::memory::at_hand().map_or(DEFAULT, |bytes| DEFAULT.min(bytes / 2))
        })
    }
}
