//! The caller's choices. None of them changes a verdict.

use std::{env, fmt, num::NonZeroUsize, path::PathBuf, thread};

use arithmetic::cubic::Target;

use crate::Kernel;

/// The bytes that are set aside for the batch of each worker.
pub(crate) const WORKER_MEMORY: u64 = 16 << 20;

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
    /// The CPU threads that compute; if `None`, one per core, and at most `SLURM_CPUS_PER_TASK`.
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
        let default = || {
            let cores = thread::available_parallelism().map_or(1, NonZeroUsize::get);
            within_allocation(cores, env::var("SLURM_CPUS_PER_TASK").ok().as_deref())
        };
        self.threads.map_or_else(default, NonZeroUsize::get)
    }

    /// The most candidates in one of the two segments that exist at a time, beside `workers` threads.
    pub(crate) fn segment_limit(&self, workers: usize) -> u64 {
        /// The memory that is kept back from the segments for the program and its store.
        const RESERVE: u64 = 96 << 20;
        let budget = self.memory_budget();
        let reserve = (RESERVE + WORKER_MEMORY * workers as u64).min(budget / 2);
        ((budget - reserve) / 2).min(Target::MAX_LEN)
    }

    pub(crate) fn memory_budget(&self) -> u64 {
        const DEFAULT: u64 = 2 << 30;
        self.memory.unwrap_or_else(|| {
            crate::memory::at_hand().map_or(DEFAULT, |bytes| DEFAULT.min(bytes / 2))
        })
    }
}

/// Not every cluster confines a job to its cores, so the system may offer more than Slurm granted.
fn within_allocation(cores: usize, granted: Option<&str>) -> usize {
    let granted = granted.and_then(|text| text.trim().parse::<NonZeroUsize>().ok());
    granted.map_or(cores, |granted| cores.min(granted.get()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slurm_allocation_lowers_the_default_number_of_threads() {
        let threads =
            ["4", " 4\n", "200", "0", "", "many"].map(|text| within_allocation(64, Some(text)));
        assert_eq!(threads, [4, 4, 64, 64, 64, 64]);
        assert_eq!(within_allocation(64, None), 64);
    }
}
