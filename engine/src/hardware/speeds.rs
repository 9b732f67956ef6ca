//! How long some work takes on each route, given how fast each kind of hardware was found to be.

use std::{num::NonZeroUsize, thread};

use crate::{Route, cost};

/// The host's nanoseconds for each candidate that it sieves for squares and primes, and tallies,
const SIFTING: f64 = 2.0;
/// for each d that it lists, sends to a GPU and unpacks,
const FEEDING: f64 = 4.0;
/// and for each candidate whose bits it receives from a GPU, checks and adds to θ_χ.
const RECEIVING: f64 = 0.6;

/// The device's sieve leaves the cores free, so another route must beat it by this factor.
const PREFERENCE: f64 = 1.05;

/// A stage of a job, done by one method. Costs are nanoseconds by the cost model.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Work {
    /// Whether the cubic sieve is used.
    pub cubic: bool,
    pub candidates: f64,
    /// The d to search.
    pub searched: f64,
    /// The cost of searching them.
    pub search: f64,
    /// The cost of walking a segment's rows, which each GPU pays.
    pub rows: f64,
    /// The cost of adding its marks, which GPUs divide.
    pub marks: f64,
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

impl Work {
    /// Searching a list of `count` d that cost `each`.
    pub fn of_list(count: usize, each: f64) -> Self {
        Self {
            cubic: false,
            candidates: count as f64,
            searched: count as f64,
            search: count as f64 * each,
            rows: 0.0,
            marks: 0.0,
        }
    }

    /// Classifying `candidates`, of which `share` of the squarefree ones cost `each` to search.
    pub fn of_candidates(candidates: u64, share: f64, each: f64) -> Self {
        let searched = candidates as f64 * cost::SQUAREFREE * share;
        Self {
            candidates: candidates as f64,
            searched,
            search: searched * each,
            ..Self::of_list(0, 0.0)
        }
    }

    /// After marking a segment of `len` candidates that ends at `height`.
    pub fn after_sieve(self, len: u64, height: u64) -> Self {
        Self {
            cubic: true,
            rows: cost::segment(height),
            marks: cost::MARKING * len as f64,
            ..self
        }
    }
}

impl Speeds {
    /// Where nothing has been timed: the cores follow the model, and the GPUs equal them together.
    /// That serves only to choose the method of a short job.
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

    /// The nanoseconds by the clock for each candidate. The host and the GPUs work side by side.
    pub fn time(&self, route: Route, work: &Work) -> f64 {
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
        device.max(host / self.cores) / work.candidates
    }

    /// The best of some routes, each with its ways of doing the work, and an account of the choice.
    pub fn fastest(&self, routes: &[(Route, Vec<Work>)]) -> (Route, String) {
        let best_way = |(route, ways): &(Route, Vec<Work>)| {
            let times = ways.iter().map(|work| self.time(*route, work));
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

    #[test]
    fn each_route_wins_on_the_hardware_that_suits_it() {
        let (len, height) = (1 << 28, 100_000_000_000);
        let work = Work::of_candidates(len, cost::OPEN, 300.0).after_sieve(len, height);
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
