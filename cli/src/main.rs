//! The `eisenstein` command: arguments in, text out, no mathematics.

mod args;
mod commands;
mod context;
mod exit;
mod input;
mod output;
mod progress;
mod signals;

use std::process::ExitCode;

use crate::{args::Cli, context::Context};

fn main() -> ExitCode {
    let Cli { command, flags } = Cli::from_command_line();
    let context = Context::new(flags);
    let outcome = signals::watch(&context, command.has_work_to_save())
        .and_then(|()| command.execute(&context));
    exit::conclude(outcome, context.reporter())
}
