//! The commands that write, describe or check a store.

use anyhow::Result;
use clap::Subcommand;

use crate::context::Context;

#[derive(Subcommand)]
pub enum StorageCommand {}

impl StorageCommand {
    pub fn execute(self, _context: &Context) -> Result<()> {
        match self {}
    }
}
