//! Blocks on their way to disk, gathered into batches.

use std::{
    env, mem,
    sync::{Condvar, Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

use crate::base::locked;
use crate::{Error, Result, base::tuning::BATCH_BLOCKS, store::Packed};

/// The longest that a block waits for others, and so what a crash can cost beyond the unwritten.
const LONGEST_WAIT: Duration = Duration::from_secs(1);

/// How often a batch is looked at, to see whether more waiting is of use.
const TICK: Duration = Duration::from_millis(50);

pub(super) struct Queue {
    state: Mutex<Waiting>,
    changed: Condvar,
    batch_blocks: usize,
}

struct Waiting {
    gathered: Vec<Packed>,
    /// When the first of those came.
    since: Instant,
    /// The blocks that have come and are not yet written.
    unwritten: usize,
    /// Whether someone waits for them.
    is_awaited: bool,
    is_closed: bool,
}

impl Queue {
    pub fn new() -> Result<Self> {
        const VARIABLE: &str = "EISENSTEIN_BATCH_BLOCKS";
        let batch_blocks = match env::var_os(VARIABLE).filter(|text| !text.is_empty()) {
            None => BATCH_BLOCKS,
            Some(text) => (text.to_str().and_then(|text| text.parse().ok()))
                .filter(|&blocks| blocks >= 2)
                .ok_or_else(|| {
                    Error::BadOption(format!(
                        "{VARIABLE} must be a whole number from 2 up, not {text:?}"
                    ))
                })?,
        };
        let state = Waiting {
            gathered: Vec::new(),
            since: Instant::now(),
            unwritten: 0,
            is_awaited: false,
            is_closed: false,
        };
        Ok(Self {
            state: Mutex::new(state),
            changed: Condvar::new(),
            batch_blocks,
        })
    }

    /// The fewest blocks that are worth a table of their own. Smaller tables would be so many that
    /// the store is slow to open.
    pub fn table_blocks(&self) -> usize {
        self.batch_blocks / 2
    }

    fn state(&self) -> MutexGuard<'_, Waiting> {
        locked(&self.state)
    }

    /// Waits while the queue is open and `condition` holds.
    fn wait_while<'a>(
        &self,
        state: MutexGuard<'a, Waiting>,
        condition: impl Fn(&Waiting) -> bool,
    ) -> MutexGuard<'a, Waiting> {
        let waited = self
            .changed
            .wait_while(state, |state| !state.is_closed && condition(state));
        waited.unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits for room. Tells whether the block was taken, which it is unless the queue is closed.
    pub fn push(&self, block: Packed) -> bool {
        let is_full = |state: &Waiting| state.gathered.len() >= self.batch_blocks;
        let mut state = self.wait_while(self.state(), is_full);
        if state.is_closed {
            return false;
        }
        if state.gathered.is_empty() {
            state.since = Instant::now();
        }
        state.gathered.push(block);
        state.unwritten += 1;
        if is_full(&state) {
            self.changed.notify_all();
        }
        true
    }

    /// Waits for a batch. `None` once the queue is closed and empty.
    pub fn next_batch(&self) -> Option<Vec<Packed>> {
        let mut state = self.state();
        loop {
            let (blocks, waited) = (state.gathered.len(), state.since.elapsed());
            if blocks > 0 && (state.is_awaited || state.is_closed || self.is_ripe(blocks, waited)) {
                self.changed.notify_all();
                return Some(mem::take(&mut state.gathered));
            }
            if state.is_closed {
                return None;
            }
            let waited = self.changed.wait_timeout(state, TICK);
            state = waited.unwrap_or_else(PoisonError::into_inner).0;
        }
    }

    /// A batch waits only while it grows fast enough to make a table within the longest wait.
    fn is_ripe(&self, blocks: usize, waited: Duration) -> bool {
        let share_of_table = (blocks as f64 / self.table_blocks() as f64).min(1.0);
        blocks >= self.batch_blocks || waited >= LONGEST_WAIT.mul_f64(share_of_table).max(TICK)
    }

    pub fn note_written(&self, blocks: usize) {
        self.state().unwritten -= blocks;
        self.changed.notify_all();
    }

    /// Waits until every block is written or the queue is closed, and tells whether all are.
    pub fn drain(&self) -> bool {
        let mut state = self.state();
        state.is_awaited = true;
        self.changed.notify_all();
        let mut state = self.wait_while(state, |state| state.unwritten > 0);
        state.is_awaited = false;
        state.unwritten == 0
    }

    pub fn close(&self) {
        self.state().is_closed = true;
        self.changed.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_blocks_that_come_fast_wait_and_none_beyond_a_second() {
        let queue = Queue {
            batch_blocks: BATCH_BLOCKS,
            ..Queue::new().unwrap()
        };
        for (blocks, patience) in [(1, 50), (512, 500), (1024, 1000), (2047, 1000)] {
            let is_ripe = |waited| queue.is_ripe(blocks, Duration::from_millis(waited));
            assert!(!is_ripe(patience - 1) && is_ripe(patience), "{blocks}");
        }
        assert!(queue.is_ripe(2048, Duration::ZERO));
    }
}
