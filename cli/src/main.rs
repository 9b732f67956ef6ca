//! The `eisenstein` command.

use std::{env, process::ExitCode};

fn main() -> ExitCode {
    eisenstein_cli::main(&env::args_os().collect::<Vec<_>>()).into()
}
