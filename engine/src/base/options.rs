//! The caller's choices. None of them changes a verdict.

use std::{env, fmt, num::NonZeroUsize, path::PathBuf, thread};

use crate::{Error, Kernel, Result};

/// The bytes that are set aside for the batch of each worker.
pub(crate) const WORKER_MEMORY: u64 = 16 << 20;

/// Where the search runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum BackendChoice {
    /// On the GPUs if there are any and they are faster for the job, else on the CPU.
    #[default]
    Auto,
    /// On the CPU's SIMD lanes.
    Cpu,
    /// On NVIDIA GPUs.
    Cuda,
}

/// How the work is divided between the GPUs and the CPU.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Route {
    /// Whichever trial batches show to be fastest, of those that the [`BackendChoice`] allows.
    #[default]
    Auto,
    /// The GPUs sieve and search: ranges in, bits out.
    DeviceSieve,
    /// The CPU sieves, and the GPUs search.
    HostSieve,
    /// The CPU sieves and searches.
    Cpu,
}

impl Route {
    /// Every route that a job can take.
    pub const ALL: &[Self] = &[Self::DeviceSieve, Self::HostSieve, Self::Cpu];

    /// The name that `--route` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::DeviceSieve => "device-sieve",
            Self::HostSieve => "host-sieve",
            Self::Cpu => "cpu",
        }
    }
}

impl fmt::Display for Route {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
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
    /// How the work is divided. A route that uses the GPUs insists on them.
    pub route: Route,
    /// The CUDA devices to use; all of them if empty.
    pub devices: Vec<u32>,
    /// A PTX file to load in place of the embedded kernels.
    pub ptx: Option<PathBuf>,
    /// The kernel variant; [`Kernel::Lenstra`] if `None`.
    pub kernel: Option<Kernel>,
    /// The CPU threads that compute; if `None`, one per core, and at most `SLURM_CPUS_PER_TASK`.
    pub threads: Option<NonZeroUsize>,
    /// The bytes that the cubic sieve may take; if `None`, 2 GiB or half the memory at hand.
    pub memory: Option<u64>,
    /// How ranges are classified.
    pub method: Method,
    /// Whether residue 1 must be told from residue 2.
    pub residues: bool,
    /// Whether [`upkeep::run`](crate::upkeep::run) and [`upkeep::merge`](crate::upkeep::merge) keep
    /// each block's counts and hashes without its bits.
    pub counts_only: bool,
}

impl Options {
    /// The bytes that this process may use: the machine's, or less under a cgroup or a `ulimit`.
    pub fn memory_at_hand() -> Option<u64> {
        crate::base::memory::at_hand()
    }

    /// The back end, once the options that imply one are taken into account: a route, devices or PTX.
    pub fn effective_backend(&self) -> Result<BackendChoice> {
        use BackendChoice::{Auto, Cpu, Cuda};
        let names_a_gpu = !self.devices.is_empty() || self.ptx.is_some();
        let contradiction = |backend| {
            let route = self.route;
            Err(Error::BadOption(format!(
                "the route {route} cannot be taken on the back end {backend}"
            )))
        };
        match (self.backend, self.route) {
            (Auto, Route::Auto) if names_a_gpu => Ok(Cuda),
            (backend, Route::Auto) => Ok(backend),
            (Auto | Cpu, Route::Cpu) => Ok(Cpu),
            (Auto | Cuda, Route::DeviceSieve | Route::HostSieve) => Ok(Cuda),
            (Cuda, Route::Cpu) => contradiction("cuda"),
            (Cpu, Route::DeviceSieve | Route::HostSieve) => contradiction("cpu"),
        }
    }

    /// The threads that compute: [`Options::threads`], or its default.
    pub fn thread_count(&self) -> usize {
        let default =
            || within_allocation(cores(), env::var("SLURM_CPUS_PER_TASK").ok().as_deref());
        self.threads.map_or_else(default, NonZeroUsize::get)
    }

    /// The bytes that the host's segments may take together, beside `workers` threads.
    pub(crate) fn segment_memory(&self, workers: usize) -> u64 {
        /// The memory that is kept back from the segments for the program and its store.
        const RESERVE: u64 = 96 << 20;
        let budget = self.memory_budget();
        let reserve = (RESERVE + WORKER_MEMORY * workers as u64).min(budget / 2);
        budget - reserve
    }

    pub(crate) fn memory_budget(&self) -> u64 {
        const DEFAULT: u64 = 2 << 30;
        self.memory.unwrap_or_else(|| {
            crate::base::memory::at_hand().map_or(DEFAULT, |bytes| DEFAULT.min(bytes / 2))
        })
    }
}

/// The cores that the system offers, unless `EISENSTEIN_CORES` gives another number.
pub(crate) fn cores() -> usize {
    let stated = env::var("EISENSTEIN_CORES").ok();
    let stated = stated.and_then(|text| text.trim().parse().ok());
    let known = stated.or_else(|| thread::available_parallelism().ok());
    known.map_or(1, NonZeroUsize::get)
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
