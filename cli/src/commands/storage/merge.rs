//! `merge`.

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueHint};
use eisenstein_engine::upkeep;
use serde_json::json;

use super::{counted, resumable};
use crate::context::Context;

/// Copy other stores into the store
///
/// The order does not matter, the sources are only read, and a merge may be repeated or interrupted.
/// If any two copies of a block disagree, their ranges are named and nothing is copied.
#[derive(Args)]
#[command(after_help = "\
Examples:
  eisenstein merge shard-0.db shard-1.db --store all.db")]
pub struct Merge {
    /// The stores to copy from
    #[arg(value_name = "SOURCE", required = true, value_hint = ValueHint::DirPath)]
    sources: Vec<PathBuf>,
}

impl Merge {
    pub fn execute(self, context: &Context) -> Result<()> {
        let (engine, store) = (context.engine()?, context.store_path()?);
        let additions = resumable(
            context,
            &store,
            upkeep::merge(&engine, &store, &self.sources),
        )?;
        if context.json() {
            return context
                .print_json(&json!({ "added": additions.added, "skipped": additions.skipped }));
        }
        context.print(format_args!(
            "added {} to {}; {} already stored",
            counted(additions.added, "block"),
            store.display(),
            additions.skipped
        ))
    }
}
