//! The `eisenstein` command.

mod limits;

use std::{env, process::ExitCode};

#[global_allocator]
static ALLOCATOR: limits::Allocator = limits::Allocator;

fn main() -> ExitCode {
    limits::prepare();
    eisenstein_cli::main(&env::args_os().collect::<Vec<_>>()).into()
}
