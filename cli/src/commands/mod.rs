//! One module for each command.

mod classes;
mod classify;
mod completions;
mod constants;
mod count;
mod fields;
mod fit;
mod gp;
mod hardware;
mod list;
mod man;
mod nth;
mod report;
mod series;
mod storage;
mod table;

use anyhow::Result;
use clap::Subcommand;

pub use self::classify::explained_in_json;
use crate::context::Context;

#[derive(Subcommand)]
pub enum Command {
    #[command(flatten)]
    Storage(storage::StorageCommand),
    Count(count::Count),
    Classify(classify::Classify),
    List(list::List),
    Nth(nth::Nth),
    Fields(fields::Fields),
    Series(series::Series),
    Classes(classes::Classes),
    Table(table::TableCommand),
    Constants(constants::Constants),
    Fit(fit::FitCommand),
    Report(report::Report),
    #[command(flatten)]
    Hardware(hardware::HardwareCommand),
    Completions(completions::Completions),
    Man(man::Man),
    Gp(gp::Gp),
}

impl Command {
    pub fn execute(self, context: &Context) -> Result<()> {
        match self {
            Self::Storage(command) => command.execute(context),
            Self::Count(command) => command.execute(context),
            Self::Classify(command) => command.execute(context),
            Self::List(command) => command.execute(context),
            Self::Nth(command) => command.execute(context),
            Self::Fields(command) => command.execute(context),
            Self::Series(command) => command.execute(context),
            Self::Classes(command) => command.execute(context),
            Self::Table(command) => command.execute(context),
            Self::Constants(command) => command.execute(context),
            Self::Fit(command) => command.execute(context),
            Self::Report(command) => command.execute(context),
            Self::Hardware(command) => command.execute(context),
            Self::Man(command) => command.execute(context),
            Self::Gp(command) => command.execute(context),
            Self::Completions(command) => command.execute(context),
        }
    }
}
