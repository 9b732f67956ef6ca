//! The commands that write, describe or check a store.

mod info;
mod merge;
mod run;
mod verify;

use std::{path::Path, sync::Arc};

use anyhow::Result;
use clap::Subcommand;
use eisenstein_engine::{Error, Range};
use signal_hook::{consts::SIGXFSZ, flag};

use crate::context::Context;

#[derive(Subcommand)]
pub enum StorageCommand {
    Run(run::Run),
    Info(info::Info),
    Verify(verify::Verify),
    Merge(merge::Merge),
}

impl StorageCommand {
    pub fn execute(self, context: &Context) -> Result<()> {
        // Left alone, this signal ends the process without a word when a file reaches `ulimit -f`.
        flag::register(SIGXFSZ, Arc::default())?;
        match self {
            Self::Run(command) => command.execute(context),
            Self::Info(command) => command.execute(context),
            Self::Verify(command) => command.execute(context),
            Self::Merge(command) => command.execute(context),
        }
    }
}

/// Passes on the outcome of writing to `store`, and says how to go on if it was interrupted.
fn resumable<T>(context: &Context, store: &Path, outcome: Result<T, Error>) -> Result<T> {
    if matches!(outcome, Err(Error::Interrupted)) {
        context.reporter().always(format_args!(
            "the finished blocks are kept in {}; to resume, run the same command again",
            store.display()
        ));
    }
    Ok(outcome?)
}

/// "1 block", "2 blocks".
fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn range_list(ranges: &[Range]) -> String {
    if ranges.is_empty() {
        return "none".into();
    }
    let ranges: Vec<String> = ranges.iter().map(Range::to_string).collect();
    ranges.join(", ")
}

fn json_ranges(ranges: &[Range]) -> Vec<[u64; 2]> {
    ranges
        .iter()
        .map(|range| [range.start(), range.stop()])
        .collect()
}

/// Prints named rows. A name that repeats is printed once.
fn print_rows(context: &Context, rows: &[(&str, String)]) -> Result<()> {
    let mut previous = "";
    for &(name, ref value) in rows {
        let label = if name == previous { "" } else { name };
        context.print(format_args!("{label:<15}{value}"))?;
        previous = name;
    }
    Ok(())
}
