//! `merge`.

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueHint};
use eisenstein_engine::{
    Range,
    store::{Part, Store},
    upkeep,
};
use serde_json::json;

use super::{blocks_are_kept, counted, range_list, resumable};
use crate::context::Context;

/// Copy other stores into the store
///
/// The order does not matter, the sources are only read, and a merge may be repeated or interrupted.
/// If any two copies of a block disagree, their ranges are named and nothing is copied. A
/// warning names any gap that is left below the last block.
#[derive(Args)]
#[command(after_help = "\
Examples:
  eisenstein merge shard-0.db shard-1.db --store all.db
  eisenstein merge all.db --counts-only --store small.db   a copy to send to others")]
pub struct Merge {
    /// The stores to copy from
    #[arg(value_name = "SOURCE", required = true, value_hint = ValueHint::DirPath)]
    sources: Vec<PathBuf>,
    /// Copy the counts of each block, but not the answer for each d. Nothing is removed from the
    /// store
    #[arg(long)]
    counts_only: bool,
}

impl Merge {
    pub fn execute(self, context: &Context) -> Result<()> {
        let (engine, store) = (
            context.writing_engine(self.counts_only)?,
            context.store_path()?,
        );
        let additions = resumable(context, blocks_are_kept(&store), || {
            upkeep::merge(&engine, &store, &self.sources)
        })?;
        let (added, skipped) = (additions.added, additions.skipped);
        let gaps = gaps(&Store::open(&store)?)?;
        let store = store.display();
        if !gaps.is_empty() {
            context.warn(format_args!(
                "{store} has a gap at {}; a shard may be missing or unfinished",
                range_list(&gaps)
            ));
        }
        context.show(
            || {
                format!(
                    "added {} to {store}; {skipped} already stored",
                    counted(added, "block")
                )
            },
            || json!({ "added": added, "skipped": skipped }),
        )
    }
}

/// What the store lacks from 0 up to its last block.
fn gaps(store: &Store) -> Result<Vec<Range>> {
    let stored = store.stored(Range::new(0, Range::LIMIT)?, Part::Verdicts)?;
    let end = stored.last().map_or(0, |last| last.stop());
    Ok(store.gaps(Range::new(0, end)?, Part::Verdicts)?)
}
