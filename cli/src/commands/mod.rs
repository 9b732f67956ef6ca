//! One module for each command.

mod completions;
mod count;
mod hardware;
mod storage;

use anyhow::Result;
use clap::Subcommand;

use crate::context::Context;

#[derive(Subcommand)]
pub enum Command {
    #[command(flatten)]
    Storage(storage::StorageCommand),
    Count(count::Count),
    #[command(flatten)]
    Hardware(hardware::HardwareCommand),
    Completions(completions::Completions),
}

impl Command {
    /// Whether an interruption should wait for the engine to stop.
    pub fn has_work_to_save(&self) -> bool {
        matches!(self, Self::Storage(_))
    }

    pub fn execute(self, context: &Context) -> Result<()> {
        match self {
            Self::Storage(command) => command.execute(context),
            Self::Count(command) => command.execute(context),
            Self::Hardware(command) => command.execute(context),
            Self::Completions(command) => command.execute(context),
        }
    }
}
