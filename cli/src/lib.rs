//! The `eisenstein` command: arguments in, text out, no mathematics. It is a library only so that
//! the Python wheel can hold it too, and makes no promise of a stable interface.

mod args;
mod cli;
mod commands;
mod context;
mod exit;
mod family;
mod heeded;
mod home;
mod limits;
mod output;
mod progress;
mod signals;

use std::ffi::OsString;

pub use crate::commands::explained_in_json;
use crate::{cli::Cli, context::Context};

/// Runs the command line `words`, whose first is the program's name, and returns the exit status.
/// It takes over the process: it handles signals and a lack of memory, and may exit. No other
/// thread may be running.
pub fn main(words: &[OsString]) -> u8 {
    limits::prepare();
    let (Cli { command, flags }, warnings) = Cli::from_words(words);
    let context = Context::new(flags, Cli::definition);
    warnings.iter().for_each(|warning| context.warn(warning));
    let outcome = signals::watch(&context).and_then(|()| command.execute(&context));
    exit::conclude(outcome, context.reporter())
}
