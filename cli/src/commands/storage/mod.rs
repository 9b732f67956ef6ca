//! The commands that write, describe or check a store.

mod info;
mod merge;
mod plan;
mod run;
mod verify;

use std::{fmt::Display, path::Path, sync::Arc};

use anyhow::Result;
use bytesize::ByteSize;
use clap::Subcommand;
use eisenstein_engine::{Error, Range, upkeep::Shard};
use signal_hook::{consts::SIGXFSZ, flag};

use crate::{context::Context, signals};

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

/// Does `work`, which keeps what it has done if it is interrupted, and then says so in `kept`.
fn resumable<T>(
    context: &Context,
    kept: impl Display,
    work: impl FnOnce() -> Result<T, Error>,
) -> Result<T> {
    let outcome = signals::saving_work(work);
    if matches!(outcome, Err(Error::Interrupted)) {
        let reporter = context.reporter();
        reporter.always(format_args!(
            "{kept}; to resume, run the same command again"
        ));
    }
    Ok(outcome?)
}

fn blocks_are_kept(store: &Path) -> String {
    format!("the finished blocks are kept in {}", store.display())
}

/// The part of `whole` that `shard` takes, which may be empty.
fn own_range(context: &Context, whole: Range, shard: Option<Shard>) -> Result<Range> {
    let Some(shard) = shard else {
        return Ok(whole);
    };
    let Some(part) = shard.of(whole) else {
        context.note(format_args!(
            "shard {shard} is empty: {whole} has too few blocks to go round"
        ));
        return Ok(Range::new(0, 0)?);
    };
    context.note(format_args!("shard {shard} is {part}"));
    Ok(part)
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

/// Named rows as lines. A name that repeats is shown once.
fn lines(rows: &[(&str, String)]) -> String {
    let mut previous = "";
    let lines = rows.iter().map(|&(name, ref value)| {
        let repeats = std::mem::replace(&mut previous, name) == name;
        format!("{:<15}{value}", if repeats { "" } else { name })
    });
    lines.collect::<Vec<_>>().join("\n")
}

fn size(bytes: u64) -> String {
    ByteSize(bytes).display().si().to_string()
}
