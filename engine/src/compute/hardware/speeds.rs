//! How long some work takes on each route, given how fast each kind of hardware was found to be.

use crate::Route;
use crate::base::{WORKER_MEMORY, options, tuning::BATCHES_PER_GPU};
use crate::compute::cost::{FEEDING, RECEIVING, SIFTING, STORING, STORING_IN_ORDER, TAIL, Work};

/// The most candidates in a batch that the host sieves, if it lists this share of them for the search.
pub(crate) fn host_batch_len(listed: f64) -> f64 {
    /// A listed d and the copies of its answer.
    const LISTED_BYTES: f64 = 12.0;
    /// The planes of bits.
    const CANDIDATE_BYTES: f64 = 1.0;
    WORKER_MEMORY as f64 / (LISTED_BYTES * listed + CANDIDATE_BYTES)
}

/// The nanoseconds for each candidate of some work.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Time {
    /// Summed over the host's cores.
    pub processor: f64,
    pub clock: f64,
    /// By the clock, if the host had all the cores that it could use.
    pub unhindered: f64,
}

/// Measured time over modelled cost.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Speeds {
    /// The threads that can really run at once.
    pub cores: f64,
    /// Of one core.
    pub cpu_search: f64,
    pub cpu_marking: f64,
    /// Of all the GPUs together.
    pub gpu_search: f64,
    /// Of the slowest GPU.
    pub gpu_marking: f64,
    /// The nanoseconds in which all the GPUs together sieve, pick and pack one candidate.
    pub gpu_sifting: f64,
    pub gpus: f64,
    /// The threads that search at once on the largest GPU.
    pub gpu_threads: f64,
    /// The candidates in a batch that a GPU sieves.
    pub gpu_batch_len: f64,
}

impl Speeds {
    /// Where nothing has been timed: the cores follow the model, and the GPUs equal them together.
    pub fn modelled(threads: usize) -> Self {
        let cores = threads.min(options::cores()) as f64;
        Self {
            cores,
            cpu_search: 1.0,
            cpu_marking: 1.0,
            gpu_search: 1.0 / cores,
            gpu_marking: 1.0 / cores,
            gpu_sifting: 0.0,
            gpus: 1.0,
            gpu_threads: 0.0,
            gpu_batch_len: f64::INFINITY,
        }
    }

    /// What `work` takes on `route`. The host and the GPUs work side by side.
    pub fn time(&self, route: Route, work: &Work) -> Time {
        let marking = (work.rows + work.marks) * self.cpu_marking;
        let sifting = SIFTING * work.candidates * self.cpu_marking;
        let batch_cores = self.cores.min(BATCHES_PER_GPU as f64 * self.gpus);
        // The host's work on segments, its work on batches, the cores that share that, and the GPUs'.
        let (segments, batches, batch_cores, device) = match route {
            Route::Auto | Route::Cpu => (
                marking,
                sifting + work.search * self.cpu_search,
                self.cores,
                0.0,
            ),
            Route::HostSieve => (
                marking,
                sifting + FEEDING * work.searched * self.cpu_marking,
                batch_cores,
                self.searching(work, host_batch_len(work.searched / work.candidates)),
            ),
            Route::DeviceSieve => (
                0.0,
                RECEIVING * work.candidates + work.samples * self.cpu_search,
                batch_cores,
                self.searching(work, self.gpu_batch_len)
                    + (work.rows + work.marks / self.gpus) * self.gpu_marking
                    + self.gpu_sifting * work.candidates,
            ),
        };
        let batches = batches + STORING * work.blocks;
        let host = segments / self.cores + batches / batch_cores;
        let unhindered = device.max(STORING_IN_ORDER * work.blocks);
        Time {
            processor: (segments + batches) / work.candidates,
            clock: unhindered.max(host) / work.candidates,
            unhindered: unhindered / work.candidates,
        }
    }

    /// What the GPUs' search takes, with one launch for each batch of `batch_len` candidates.
    fn searching(&self, work: &Work, batch_len: f64) -> f64 {
        let tails = TAIL * self.gpu_threads * work.candidates / batch_len;
        work.search * self.gpu_search * (1.0 + tails / work.searched)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Kernel, base::BLOCK_CANDIDATES, compute::backend::Goal};

    fn block_time(speeds: Speeds, route: Route) -> f64 {
        let (len, height) = (1 << 28, 100_000_000_000);
        let work = Work::of_stage(len, Some(len), height, Kernel::DEFAULT, Goal::OpenVerdict);
        speeds.time(route, &work).clock * BLOCK_CANDIDATES as f64
    }

    #[test]
    fn a_route_pays_for_the_tails_of_its_own_launches() {
        let loss = |route| {
            let without = Speeds {
                cores: 256.0,
                gpu_marking: 0.0,
                gpu_batch_len: 16e6,
                ..Speeds::modelled(1)
            };
            let with = Speeds {
                gpu_threads: 1e5,
                ..without
            };
            block_time(with, route) / block_time(without, route)
        };
        assert!(1.1 < loss(Route::DeviceSieve));
        assert!(1.1 * loss(Route::DeviceSieve) < loss(Route::HostSieve));
    }

    #[test]
    fn more_hardware_helps_only_as_far_as_batches_and_the_store_allow() {
        let time = |cores, gpus, route| {
            let speeds = Speeds {
                cores,
                gpus,
                gpu_search: 0.0,
                gpu_marking: 0.0,
                ..Speeds::modelled(1)
            };
            block_time(speeds, route)
        };
        assert!(time(256.0, 1.0, Route::HostSieve) > time(256.0, 2.0, Route::HostSieve));
        assert!(time(2.0, 1.0, Route::DeviceSieve) > STORING / 2.0);
        assert!((time(256.0, 8.0, Route::DeviceSieve) - STORING_IN_ORDER).abs() < 1.0);
    }
}
