//! `man`.

use anyhow::Result;
use clap::Args;

use crate::context::Context;

/// Print the manual page
#[derive(Args)]
#[command(after_help = "\
Examples:
  eisenstein man | man -l -
  eisenstein man > ~/.local/share/man/man1/eisenstein.1")]
pub struct Man;

impl Man {
    pub fn execute(self, context: &Context) -> Result<()> {
        let mut page = Vec::new();
        clap_mangen::Man::new(context.definition()).render(&mut page)?;
        context.print(String::from_utf8(page)?.trim_end())
    }
}
