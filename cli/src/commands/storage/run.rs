//! `run`.

use std::time::{Duration, Instant};

use anyhow::Result;
use clap::Args;
use eisenstein_engine::upkeep::{self, Additions, Shard};

use super::{blocks_are_kept, counted, own_range, plan, resumable};
use crate::{args::RangeArgs, commands::count, context::Context};

/// Classify every d of a range, store the answers, and print the counts
///
/// The store holds whole blocks of 10^6 integers, so the range is rounded outward. Each block keeps
/// its counts, and one bit for each d. A stored block is skipped, unless this run would add to it:
/// its bits, its residues (--residues) or its counts of cubic fields (--method cubic).
#[derive(Args)]
#[command(after_help = "\
Examples:
  eisenstein run 1e9                    start, resume or extend ./eisenstein.db
  eisenstein run 1e8 --residues         keep each unit's class mod 2, in twice the space
  eisenstein run 1e12 --counts-only     take 200 MB of disk in place of 16 GB
  eisenstein run 1e13 --plan            what that would cost on this machine
  eisenstein run 1e12 --shard 3/16 --store shard-3.db")]
pub struct Run {
    #[command(flatten)]
    range: RangeArgs,
    /// Do only part I, counted from 0, of N parts of about equal cost
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Keep the counts of each block, but not the answer for each d: 1/85 of the space. `count`
    /// still takes any x, and computes again the block that holds x
    #[arg(long)]
    counts_only: bool,
    /// Write nothing, but estimate the time, memory and disk that the run would need
    #[arg(long)]
    plan: bool,
}

impl Run {
    pub fn execute(self, context: &Context) -> Result<()> {
        let range = own_range(context, self.range.range()?, self.shard)?;
        if self.plan {
            return plan::show(context, &context.writing_engine(self.counts_only)?, range);
        }
        // Under --no-store or --stored-only nothing may be written, and only the counts remain.
        let Some(store) = context.store_path().ok().filter(|_| !context.stored_only()) else {
            return count::print_summary(context, range);
        };
        let engine = context.writing_engine(self.counts_only)?;
        let began = Instant::now();
        let additions = resumable(context, blocks_are_kept(&store), || {
            upkeep::run(&engine, &store, range)
        })?;
        context.note(account(additions.added, additions.skipped, began.elapsed()));
        count::print_summary(context, range)
    }
}

/// The time and the rate count only what this run computed.
fn account(added: u64, skipped: u64, elapsed: Duration) -> String {
    let seconds = elapsed.as_secs_f64();
    let rate = (added * Additions::CANDIDATES_PER_BLOCK) as f64 / seconds / 1e6;
    let work = match added {
        0 => "nothing to compute".into(),
        _ => format!(
            "classified {} of 10^6 integers in {seconds:.2} s, {rate:.2} million candidates/s",
            counted(added, "block")
        ),
    };
    match skipped {
        0 => work,
        _ => format!("{work}; {} already stored", counted(skipped, "block")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stored_blocks_do_not_raise_the_rate() {
        assert_eq!(
            account(80, 920, Duration::from_secs(4)),
            "classified 80 blocks of 10^6 integers in 4.00 s, 2.50 million candidates/s; \
             920 blocks already stored"
        );
        assert_eq!(
            account(0, 1, Duration::ZERO),
            "nothing to compute; 1 block already stored"
        );
    }
}
