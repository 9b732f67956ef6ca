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
pub use verify::{
    Audit, Checks, EarlierCheck, Finding, Sample, TableAudit, verify, verify_published,
};

use crate::{Engine, base::BLOCK_CANDIDATES};

/// Reports a task's progress through whole blocks.
struct BlockProgress<'a> {
    engine: &'a Engine,
    done: u64,
    total: u64,
}

impl<'a> BlockProgress<'a> {
    fn start(engine: &'a Engine, blocks: u64) -> Self {
        let total = blocks * BLOCK_CANDIDATES as u64;
        // A request to stop is heeded after the first block.
        _ = engine.report_progress(0, total);
        Self {
            engine,
            done: 0,
            total,
        }
    }

    /// Counts one block, and fails if the user has asked to stop.
    fn advance(&mut self) -> crate::Result<()> {
        self.done += BLOCK_CANDIDATES as u64;
        self.engine.report_progress(self.done, self.total)
    }
}
