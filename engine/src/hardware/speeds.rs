//! How long some work takes on each route, given how fast each kind of hardware was found to be.

use std::{num::NonZeroUsize, thread};

use crate::{
    Route,
    cost::{FEEDING, RECEIVING, SIFTING, Work},
};

/// The device's sieve leaves the cores free, so another route must beat it by this factor.
const PREFERENCE: f64 = 1.05;

/// The nanoseconds for each candidate of some work.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Time {
    /// Summed over the host's cores.
    pub processor: f64,
    pub clock: f64,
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
}

impl Speeds {
    /// Where nothing has been timed: the cores follow the model, and the GPUs equal them together.
    pub fn modelled(threads: usize) -> Self {
        let cores =
            threads.min(thread::available_parallelism().map_or(1, NonZeroUsize::get)) as f64;
        Self {
            cores,
            cpu_search: 1.0,
            cpu_marking: 1.0,
            gpu_search: 1.0 / cores,
            gpu_marking: 1.0 / cores,
            gpu_sifting: 0.0,
            gpus: 1.0,
        }
    }

    /// What `work` takes on `route`. The host and the GPUs work side by side.
    pub fn time(&self, route: Route, work: &Work) -> Time {
        let sieving = (work.rows + work.marks + SIFTING * work.candidates) * self.cpu_marking;
        let searching = work.search * self.gpu_search;
        let (host, device) = match route {
            Route::Auto | Route::Cpu => (sieving + work.search * self.cpu_search, 0.0),
            Route::HostSieve => (
                sieving + FEEDING * work.searched * self.cpu_marking,
                searching,
            ),
            Route::DeviceSieve => (
                RECEIVING * work.candidates * self.cpu_marking,
                searching
                    + (work.rows + work.marks / self.gpus) * self.gpu_marking
                    + self.gpu_sifting * work.candidates,
            ),
        };
        Time {
            processor: host / work.candidates,
            clock: device.max(host / self.cores) / work.candidates,
        }
    }

    /// The best of some routes, each with its ways of doing the work, and an account of the choice.
    pub fn fastest(&self, routes: &[(Route, Vec<Work>)]) -> (Route, String) {
        let best_way = |(route, ways): &(Route, Vec<Work>)| {
            let times = ways.iter().map(|work| self.time(*route, work).clock);
            (*route, times.fold(f64::INFINITY, f64::min))
        };
        let times: Vec<(Route, f64)> = routes.iter().map(best_way).collect();
        let rank = |&&(route, time): &&(Route, f64)| {
            if route == Route::DeviceSieve {
                time
            } else {
                time * PREFERENCE
            }
        };
        let fastest = times.iter().min_by(|x, y| rank(x).total_cmp(&rank(y)));
        let route = fastest.map_or(Route::Cpu, |&(route, _)| route);
        let rates: Vec<String> = times
            .iter()
            .map(|(route, time)| format!("{:.2} by {route}", 1e3 / time))
            .collect();
        let rates = rates.join(", ");
        (
            route,
            format!(
                "chose the route {route}: trial batches promise, in million candidates a second, {rates}"
            ),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Kernel, backend::Goal};

    #[test]
    fn each_route_wins_on_the_hardware_that_suits_it() {
        let (len, height) = (1 << 28, 100_000_000_000);
        let work = Work {
            search: 34.0 * len as f64,
            ..Work::of_stage(len, Some(len), height, Kernel::DEFAULT, Goal::OpenVerdict)
        };
        let routes: Vec<_> = Route::ALL
            .iter()
            .map(|&route| (route, vec![work]))
            .collect();
        let fastest = |gpu_search, gpu_marking| {
            let speeds = Speeds {
                cores: 8.0,
                gpu_search,
                gpu_marking,
                ..Speeds::modelled(1)
            };
            speeds.fastest(&routes).0
        };
        assert_eq!(fastest(0.01, 0.01), Route::DeviceSieve);
        assert_eq!(fastest(0.01, 1.0), Route::HostSieve);
        assert_eq!(fastest(1.0, 0.01), Route::Cpu);
        // Where the search is nearly all, the host's cores are not tied up for a trifle.
        assert_eq!(fastest(0.1, 0.001), Route::DeviceSieve);
    }
}
