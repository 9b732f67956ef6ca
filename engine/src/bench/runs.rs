//! Whole runs into a store, by each route: how fast they are, and what holds them back.

use std::{
    sync::{Arc, Mutex, PoisonError},
    time::{Duration, Instant},
};

use crate::base::tuning::BUSY;
use crate::compute::cuda::Gpu;
use crate::store::{Inventory, Store};
use crate::{BackendChoice, Engine, Error, Event, Method, Options, Range, Result, Route, upkeep};

/// One run into a temporary store.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// The whole blocks that were stored.
    pub range: Range,
    /// The squarefree d ≡ 5 (mod 8) in them.
    pub discriminants: u64,
    /// The route that was asked for, which may be [`Route::Auto`].
    pub asked: Route,
    /// The route that was taken.
    pub route: Route,
    /// The method.
    pub method: Method,
    /// From the first batch until the last block was stored, by the clock.
    pub time: Duration,
    /// The processor time of all the host's threads meanwhile.
    pub host_time: Duration,
    /// The part of `time` for which the store kept finished blocks waiting.
    pub store_time: Duration,
    /// Each GPU that the route uses.
    pub gpus: Vec<GpuTimes>,
}

/// What one GPU did in a run. Its two streams overlap, so the parts may add up to more than `busy`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GpuTimes {
    /// Its number and model.
    pub hardware: String,
    /// The time for which it had work.
    pub busy: Duration,
    /// Listing and marking cubic forms.
    pub marking: Duration,
    /// Sieving for squares and primes, picking d, and packing bits.
    pub sifting: Duration,
    /// The search.
    pub searching: Duration,
    /// Copies, and clearing memory.
    pub copying: Duration,
    /// The d that its search was given.
    pub searched: u64,
    /// Those that it left to the CPU.
    pub declined: u64,
}

impl Run {
    /// The share of the run for which the busiest GPU had work, if the route uses any.
    pub fn busy_share(&self) -> Option<f64> {
        let busiest = self.gpus.iter().map(|gpu| gpu.busy).max()?;
        Some(busiest.div_duration_f64(self.time).min(1.0))
    }

    /// Whether the store was the limit: it kept finished blocks waiting for most of the run.
    pub fn is_limited_by_store(&self) -> bool {
        !self.is_limited_by_device() && 2 * self.store_time > self.time
    }

    /// Whether a GPU was the limit, and not the host's cores or the store.
    pub fn is_limited_by_device(&self) -> bool {
        self.busy_share().is_some_and(|share| share >= BUSY)
    }
}

/// Stores the blocks that meet `range` once by each of `routes`, and checks that the stores agree.
///
/// No routes means all that the hardware allows, and then `auto` if there is a choice. The method is
/// the engine's, or cubic in the place of `auto`.
pub fn whole_runs(engine: &Engine, range: Range, routes: &[Route]) -> Result<Vec<Run>> {
    if range.candidate_count() == 0 {
        return Err(Error::BadOption(format!(
            "{range} holds no d ≡ 5 (mod 8) to time"
        )));
    }
    let range = Range::of_blocks(range.blocks());
    let engine = match engine.options().method {
        Method::Auto => engine.with_method(Method::Cubic),
        Method::Infrastructure | Method::Cubic => engine.clone(),
    };
    let routes = match routes {
        [] if engine.options().route != Route::Auto => vec![engine.options().route],
        [] if engine.gpus()?.is_some() => [Route::ALL, &[Route::Auto]].concat(),
        [] => vec![Route::Cpu],
        named => named.to_vec(),
    };
    let (mut runs, mut first): (Vec<Run>, Option<Inventory>) = (Vec::new(), None);
    for route in routes {
        engine.notify(Event::Note(format!(
            "timing a run of {range} by the route {route}"
        )));
        let (run, stored) = time(&engine, range, route)?;
        let earlier = first.get_or_insert_with(|| stored.clone());
        if (earlier.digest, &earlier.tally) != (stored.digest, &stored.tally) {
            let reason = format!(
                "the routes {} and {route} disagree on the range that starts here",
                runs[0].asked
            );
            return Err(Error::Inconsistent {
                d: range.start() + 5,
                reason,
            });
        }
        runs.push(run);
    }
    Ok(runs)
}

/// The clock, and the processor time of this process.
#[derive(Clone, Copy)]
struct Moment(Instant, Duration);

impl Moment {
    fn now() -> Self {
        let mut spent = libc::timespec {
            tv_sec: 0,
            tv_nsec: 0,
        };
        // SAFETY: it only writes to `spent`, which stays zero if the system has no such clock.
        unsafe { libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &mut spent) };
        Self(
            Instant::now(),
            Duration::new(spent.tv_sec as u64, spent.tv_nsec as u32),
        )
    }
}

/// What a run's events have told.
struct Heard {
    route: Route,
    began: Moment,
    ended: Moment,
}

fn time(engine: &Engine, range: Range, asked: Route) -> Result<(Run, Inventory)> {
    let engine = match asked {
        Route::Cpu => engine.with_options(Options {
            backend: BackendChoice::Cpu,
            ..engine.options().clone()
        }),
        _ => engine.with_route(asked),
    };
    let gpus = engine.gpus()?;
    let members = gpus.as_ref().map_or(&[][..], |gpus| &gpus.members);
    if let Some(gpus) = &gpus {
        gpus.prepare(range.stop())?;
    }
    members.iter().for_each(|gpu| _ = gpu.take_usage());

    let (began, outer) = (Moment::now(), engine.clone());
    let heard = Arc::new(Mutex::new(Heard {
        route: asked,
        began,
        ended: began,
    }));
    let listener = Arc::clone(&heard);
    let engine = engine.with_observer(move |event| {
        let mut heard = listener.lock().unwrap_or_else(PoisonError::into_inner);
        match event {
            Event::Chose { route, .. } => heard.route = route,
            Event::Progress { done: 0, .. } => heard.began = Moment::now(),
            Event::Progress { .. } => heard.ended = Moment::now(),
            Event::Note(_) | Event::Warning(_) => {}
        }
        outer.notify(event);
    });
    let folder = tempfile::Builder::new()
        .prefix("eisenstein-bench-")
        .tempdir()?;
    let path = folder.path().join("store");
    let (_, store_time) = upkeep::timed_run(&engine, &path, range)?;
    let stored = Store::open(&path)?.inventory(range)?;

    let Heard {
        route,
        began,
        ended,
    } = *heard.lock().unwrap_or_else(PoisonError::into_inner);
    let run = Run {
        range,
        discriminants: stored.tally.counts.squarefree,
        asked,
        route,
        method: engine.options().method,
        time: ended.0 - began.0,
        host_time: ended.1.saturating_sub(began.1),
        store_time,
        gpus: members
            .iter()
            .filter(|_| route != Route::Cpu)
            .map(|gpu| times(gpu))
            .collect(),
    };
    Ok((run, stored))
}

fn times(gpu: &Gpu) -> GpuTimes {
    let usage = gpu.take_usage();
    GpuTimes {
        hardware: gpu.label(),
        busy: usage.busy,
        marking: usage.marking,
        sifting: usage.sifting,
        searching: usage.searching,
        copying: usage.copying,
        searched: usage.searched,
        declined: usage.declined,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limit_is_the_device_only_if_one_was_nearly_always_busy() {
        let run = |busy_seconds: &[u64], store_seconds| {
            let (time, range) = (Duration::from_secs(10), Range::of_blocks(0..1));
            let gpu = |&busy| GpuTimes {
                hardware: String::new(),
                busy: Duration::from_secs(busy),
                marking: time,
                sifting: time,
                searching: time,
                copying: time,
                searched: 0,
                declined: 0,
            };
            let (asked, route, gpus) = (
                Route::Auto,
                Route::DeviceSieve,
                busy_seconds.iter().map(gpu).collect(),
            );
            Run {
                range,
                discriminants: 0,
                asked,
                route,
                method: Method::Cubic,
                time,
                host_time: time,
                store_time: Duration::from_secs(store_seconds),
                gpus,
            }
        };
        let limits = [&[][..], &[5], &[9], &[5, 9]].map(|busy| run(busy, 0).is_limited_by_device());
        assert_eq!(limits, [false, false, true, true]);
        let limits = [(5, 5), (5, 6), (9, 6)]
            .map(|(busy, waited)| run(&[busy], waited).is_limited_by_store());
        assert_eq!(limits, [false, true, false]);
    }
}
