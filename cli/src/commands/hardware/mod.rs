//! The commands that find, test and time the hardware.

use anyhow::Result;
use clap::Subcommand;

use crate::context::Context;

#[derive(Subcommand)]
pub enum HardwareCommand {}

impl HardwareCommand {
    pub fn execute(self, _context: &Context) -> Result<()> {
        match self {}
    }
}
