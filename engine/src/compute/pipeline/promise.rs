//! Holding a job to the rate for which its route was chosen.

use std::time::Duration;

use crate::Route;

/// The rate is judged after each such stretch of waiting, which spans many chunks.
const STRETCH: Duration = Duration::from_secs(5);

/// The chunks that are dealt while a segment is marked may come at half the mean rate, so only a job
/// that is slower by more than this has fallen short.
const SHORTFALL: u32 = 3;

/// Compares the time spent waiting for chunks with the time that was promised for them.
pub(super) struct Promise {
    route: Route,
    /// `None` if no trial chose the route, or once the warning has been given.
    runner_up: Option<Route>,
    /// The first chunk waits for a whole segment, so it is not counted.
    has_begun: bool,
    promised: Duration,
    waited: Duration,
}

impl Promise {
    pub fn new(route: Route, runner_up: Option<Route>) -> Self {
        Self {
            route,
            runner_up,
            has_begun: false,
            promised: Duration::ZERO,
            waited: Duration::ZERO,
        }
    }

    /// Counts one more chunk, and gives the warning and the route to try if that is due.
    pub fn observe(&mut self, promised: Duration, waited: Duration) -> Option<(String, Route)> {
        if !std::mem::replace(&mut self.has_begun, true) {
            return None;
        }
        self.promised += promised;
        self.waited += waited;
        if self.waited < STRETCH {
            return None;
        }
        let [promised, waited] = [&mut self.promised, &mut self.waited].map(std::mem::take);
        let other = self.runner_up.take_if(|_| waited > SHORTFALL * promised)?;
        let slowness = waited.div_duration_f64(promised);
        let cause = format!(
            "the route {} is {slowness:.0} times slower than its trial promised",
            self.route
        );
        Some((cause, other))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The places among `waits`, in milliseconds, at which chunks that promised a second are warned of.
    fn warnings(runner_up: Option<Route>, waits: &[u64]) -> Vec<usize> {
        let mut promise = Promise::new(Route::HostSieve, runner_up);
        let warns = |&place: &usize| {
            let waited = Duration::from_millis(waits[place]);
            promise.observe(Duration::from_secs(1), waited).is_some()
        };
        (0..waits.len()).filter(warns).collect()
    }

    #[test]
    fn a_lasting_shortfall_is_reported_once_whenever_it_begins() {
        let other = Some(Route::DeviceSieve);
        assert_eq!(warnings(other, &[3000; 20]), []);
        assert_eq!(warnings(other, &[3001; 20]), [2]);
        assert_eq!(warnings(None, &[3001; 20]), []);
        assert_eq!(warnings(other, &[60_000, 1000, 1000, 4000, 1000]), []);
        assert_eq!(warnings(other, &[0, 4999]), []);
        assert_eq!(warnings(other, &[0, 5000]), [1]);
        assert_eq!(
            warnings(other, &[&[1000; 101][..], &[4000; 9]].concat()),
            [102]
        );
    }
}
