//! Filling, checking and joining stores. [`run`], [`merge`] and [`repair`] are all that change one.
//!
//! It computes through an [`Engine`], and uses `store`, and `query` to settle a disagreement.

mod merge;
mod repair;
mod run;
mod verify;

pub use merge::merge;
pub use repair::{Repair, repair};
pub use run::plan::{Plan, plan};
pub use run::shard::Shard;
pub(crate) use run::timed_run;
pub use run::{Additions, run};
pub use verify::{Audit, Checks, EarlierCheck, Finding, Sample, verify};

use crate::{Engine, Event, base::BLOCK_CANDIDATES};

/// Reports a task's progress through whole blocks.
struct BlockProgress<'a> {
    engine: &'a Engine,
    done: u64,
    total: u64,
}

impl<'a> BlockProgress<'a> {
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
