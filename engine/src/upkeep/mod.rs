//! Filling, checking and joining stores. [`run`], [`merge`] and [`repair`] are all that change one.

mod merge;
mod plan;
mod run;
mod shard;
mod verify;
mod withdraw;

pub use merge::merge;
pub use plan::{Plan, plan};
pub(crate) use run::timed_run;
pub use run::{Additions, run};
pub use shard::Shard;
pub use verify::{Audit, Checks, EarlierCheck, Finding, Repair, Sample, repair, verify};

use crate::{Engine, Event, range::BLOCK_CANDIDATES};

/// Reports a task's progress through whole blocks.
struct Progress<'a> {
    engine: &'a Engine,
    done: u64,
    total: u64,
}

impl<'a> Progress<'a> {
    fn start(engine: &'a Engine, blocks: u64) -> Self {
        let total = blocks * BLOCK_CANDIDATES as u64;
        engine.notify(Event::Progress {
            done: 0,
            total,
            fraction: 0.0,
        });
        Self {
            engine,
            done: 0,
            total,
        }
    }

    /// Counts one block, and fails if the user has asked to stop.
    fn advance(&mut self) -> crate::Result<()> {
        self.done += BLOCK_CANDIDATES as u64;
        let (done, total) = (self.done, self.total);
        self.engine.notify(Event::Progress {
            done,
            total,
            fraction: done as f64 / total.max(1) as f64,
        });
        self.engine.check_cancel()
    }
}
