//! The rule by which `auto` takes a route.

use std::fmt;

use super::Speeds;
use crate::{Route, compute::cost::Work};

/// `host-sieve` must promise this many times the rate of `device-sieve`. Its rate rests on all the cores
/// keeping step with the GPUs, which no trial shows.
const HOST_SIEVE_MARGIN: f64 = 2.0;

/// The device's sieve leaves the cores free, so the CPU must beat it by this factor.
const CPU_MARGIN: f64 = 1.05;

/// The routes that a job could take, each with the nanoseconds that it promises for a candidate.
pub(super) struct Offers(Vec<(Route, f64)>);

impl Offers {
    /// For `routes`, each of which does the work in the best of its ways.
    pub fn new(speeds: &Speeds, routes: &[(Route, Vec<Work>)]) -> Self {
        let best_way = |(route, ways): &(Route, Vec<Work>)| {
            let times = ways.iter().map(|work| speeds.time(*route, work).clock);
            (*route, times.fold(f64::INFINITY, f64::min))
        };
        Self(routes.iter().map(best_way).collect())
    }

    /// The fastest route, of `device-sieve` and those that beat it by their margins.
    pub fn chosen(&self) -> Route {
        let on_device = self.0.iter().find(|offer| offer.0 == Route::DeviceSieve);
        let to_beat = on_device.map_or(f64::INFINITY, |offer| offer.1);
        let qualifies = |route, time: f64| match route {
            Route::DeviceSieve => true,
            Route::HostSieve => HOST_SIEVE_MARGIN * time <= to_beat,
            Route::Auto | Route::Cpu => CPU_MARGIN * time <= to_beat,
        };
        self.fastest(qualifies).unwrap_or(Route::Cpu)
    }

    /// The fastest of the routes that were not chosen.
    pub fn runner_up(&self) -> Option<Route> {
        self.fastest(|route, _| route != self.chosen())
    }

    fn fastest(&self, may_win: impl Fn(Route, f64) -> bool) -> Option<Route> {
        let offers = self.0.iter().filter(|offer| may_win(offer.0, offer.1));
        offers
            .min_by(|x, y| x.1.total_cmp(&y.1))
            .map(|offer| offer.0)
    }
}

impl fmt::Display for Offers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rate = |(route, time): &(Route, f64)| format!("{:.2} by {route}", 1e3 / time);
        write!(
            f,
            "chose the route {}: trial batches promise, in million candidates a second, {}",
            self.chosen(),
            self.0.iter().map(rate).collect::<Vec<_>>().join(", ")
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Kernel, compute::backend::Goal};
    use Route::{Cpu, DeviceSieve, HostSieve};

    #[test]
    fn another_route_must_beat_the_sieve_on_the_device_by_its_margin() {
        let choice = |on_host, on_cpu| {
            let offers = Offers(vec![
                (DeviceSieve, 1.0),
                (HostSieve, on_host),
                (Cpu, on_cpu),
            ]);
            (offers.chosen(), offers.runner_up().unwrap())
        };
        assert_eq!(choice(0.51, 0.96), (DeviceSieve, HostSieve));
        assert_eq!(choice(0.5, 2.0), (HostSieve, DeviceSieve));
        assert_eq!(choice(2.0, 0.95), (Cpu, DeviceSieve));
        assert_eq!(choice(0.5, 0.4), (Cpu, HostSieve));
        assert_eq!(
            Offers(vec![(HostSieve, 1.0), (Cpu, 1.1)]).chosen(),
            HostSieve
        );
    }

    #[test]
    fn each_route_wins_on_the_hardware_that_suits_it() {
        // Near 10^13, 256 cores search as fast as the few that see to a card's batches can feed it.
        let (len, height) = (1 << 30, 100_000_000_000_000);
        let work = Work::of_stage(len, Some(len), height, Kernel::DEFAULT, Goal::OpenVerdict);
        let routes: Vec<_> = Route::ALL
            .iter()
            .map(|&route| (route, vec![work]))
            .collect();
        for cores in (1..=8).map(|power| f64::from(1 << power)) {
            // A card's speeds are in cores.
            let chosen = |searching: f64, marking: f64| {
                let speeds = Speeds {
                    cores,
                    gpu_search: 1.0 / searching,
                    gpu_marking: 1.0 / marking,
                    gpu_threads: 80_000.0,
                    ..Speeds::modelled(1)
                };
                Offers::new(&speeds, &routes).chosen()
            };
            assert_eq!(chosen(500.0, 100.0), DeviceSieve, "{cores}");
            assert_eq!(chosen(1000.0, 0.1), HostSieve, "{cores}");
            assert_eq!(chosen(1.0, 100.0), Cpu, "{cores}");
        }
    }
}
