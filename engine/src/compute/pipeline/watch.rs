//! Watching the pace of a job, to say once if its route is too slow or its host holds the GPUs back.

use std::{
    mem::{replace, take},
    time::{Duration, Instant},
};

use crossbeam::channel::{Receiver, RecvTimeoutError};

use crate::{Remedy, Route, base::tuning::BUSY};

/// The pace is judged after each such stretch of waiting, which spans many chunks.
const STRETCH: Duration = Duration::from_secs(5);

/// The chunks that are dealt while a segment is marked may come at half the mean rate, so only a job
/// that is slower by more than this has fallen short.
const SHORTFALL: u32 = 3;

/// Waiting is timed in steps of at most this, so that no more of a suspension counts.
const TICK: Duration = Duration::from_millis(100);

/// Where the time went since a stretch began.
#[derive(Clone, Copy, Default)]
pub(super) struct Stretch {
    /// What its chunks should have taken.
    pub promised: Duration,
    /// The time spent waiting for them.
    pub waited: Duration,
    /// The time spent in the sink.
    pub sunk: Duration,
}

impl Stretch {
    /// Waits for a value, unless the channel closes.
    pub fn receive<T>(&mut self, channel: &Receiver<T>) -> Option<T> {
        loop {
            let (began, outcome) = (Instant::now(), channel.recv_timeout(TICK));
            self.waited += began.elapsed().min(TICK);
            if !matches!(outcome, Err(RecvTimeoutError::Timeout)) {
                return outcome.ok();
            }
        }
    }
}

pub(super) struct Watch {
    pub stretch: Stretch,
    route: Route,
    /// `None` if no trial chose the route, or once it has been called slow.
    runner_up: Option<Route>,
    has_blamed_host: bool,
    /// The first chunk waits for a whole segment, so it is not counted.
    has_begun: bool,
    /// For how long each GPU had had work when the stretch began.
    busy: Vec<Duration>,
}

impl Watch {
    pub fn new(route: Route, runner_up: Option<Route>) -> Self {
        Self {
            stretch: Stretch::default(),
            route,
            runner_up,
            has_blamed_host: false,
            has_begun: false,
            busy: Vec::new(),
        }
    }

    /// The warning that is due after a chunk, given for how long each GPU of its route has had work.
    pub fn judge(&mut self, busy: Vec<Duration>) -> Option<(String, Remedy<'static>)> {
        if self.has_begun && self.stretch.waited < STRETCH {
            return None;
        }
        let (stretch, before) = (take(&mut self.stretch), replace(&mut self.busy, busy));
        if !replace(&mut self.has_begun, true) {
            return None;
        }
        let (promised, waited) = (stretch.promised, stretch.waited);
        if let Some(other) = self.runner_up.take_if(|_| waited > SHORTFALL * promised) {
            let (route, slowness) = (self.route, waited.div_duration_f64(promised));
            let cause =
                format!("the route {route} is {slowness:.0} times slower than its trial promised");
            return Some((cause, Remedy::TryRoute(other)));
        }
        let worked = (self.busy.iter().zip(before)).map(|(now, then)| now.saturating_sub(then));
        let share = worked.max()?.div_duration_f64(waited + stretch.sunk);
        // No more cores would hasten a slow sink.
        if share >= BUSY || stretch.sunk > waited || replace(&mut self.has_blamed_host, true) {
            return None;
        }
        let cause = format!(
            "the host holds this job back: no GPU has work for more than {:.0}% of the time",
            100.0 * share
        );
        Some((cause, Remedy::MoreCores))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The places among `chunks` at which a warning with this `remedy` is given. Each chunk promised a
    /// second, and has its milliseconds of waiting, in the sink, and of the busier GPU's work.
    fn warnings(remedy: Remedy, chunks: &[[u64; 3]]) -> Vec<usize> {
        let runner_up = (remedy != Remedy::MoreCores).then_some(Route::DeviceSieve);
        let (mut watch, mut busy) = (Watch::new(Route::HostSieve, runner_up), Duration::ZERO);
        let warns = |&place: &usize| {
            let [waited, sunk, worked] = chunks[place].map(Duration::from_millis);
            watch.stretch.promised += Duration::from_secs(1);
            watch.stretch.waited += waited;
            watch.stretch.sunk += sunk;
            busy += worked;
            let warning = watch.judge(vec![busy / 2, busy]);
            warning
                .inspect(|(_, given)| assert_eq!(*given, remedy))
                .is_some()
        };
        (0..chunks.len()).filter(warns).collect()
    }

    #[test]
    fn a_lasting_shortfall_is_reported_once_whenever_it_begins() {
        let places = |waits: &[u64]| {
            let chunks = Vec::from_iter(waits.iter().map(|&wait| [wait, 0, wait]));
            warnings(Remedy::TryRoute(Route::DeviceSieve), &chunks)
        };
        assert_eq!(places(&[3000; 20]), [0; 0]);
        assert_eq!(places(&[3001; 20]), [2]);
        assert_eq!(places(&[60_000, 1000, 1000, 4000, 1000]), [0; 0]);
        assert_eq!(places(&[0, 4999]), [0; 0]);
        assert_eq!(places(&[0, 5000]), [1]);
        assert_eq!(places(&[&[1000; 101][..], &[4000; 9]].concat()), [102]);
    }

    #[test]
    fn idle_gpus_are_reported_once_unless_the_sink_is_to_blame() {
        let places = |chunk| warnings(Remedy::MoreCores, &[chunk; 20]);
        assert_eq!(places([5000, 0, 4001]), [0; 0]);
        assert_eq!(places([5000, 0, 3999]), [1]);
        assert_eq!(places([1000, 1000, 1599]), [5]);
        assert_eq!(places([1000, 1001, 0]), [0; 0]);
    }
}
