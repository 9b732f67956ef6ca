//! `gp`.

use anyhow::Result;
use clap::Args;

use crate::context::Context;

/// Print the functions that call this command from PARI/GP
#[derive(Args)]
#[command(after_help = "\
Examples:
  eisenstein gp > eisenstein.gp  then, in GP, read(\"eisenstein.gp\")")]
pub struct Gp;

impl Gp {
    pub fn execute(self, context: &Context) -> Result<()> {
        context.print(include_str!("../../../gp/eisenstein.gp").trim_end())
    }
}
