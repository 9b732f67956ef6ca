//! The commands that find, test and time the hardware.

mod bench;
mod devices;
mod selftest;

use anyhow::Result;
use clap::Subcommand;

use crate::context::Context;

#[derive(Subcommand)]
pub enum HardwareCommand {
    /// List the CPU and the NVIDIA GPUs, or say why no GPU can be used
    #[command(after_help = "Examples:\n  eisenstein devices\n  eisenstein devices --json")]
    Devices,
    /// Check each implementation of the search against known answers, on the GPUs or else the CPU
    #[command(
        after_help = "Examples:\n  eisenstein selftest\n  eisenstein selftest --backend cuda --device 1"
    )]
    Selftest,
    /// Time the search by each --kernel and whole runs by each --route, and check that they agree
    #[command(after_help = bench::EXAMPLES)]
    Bench(bench::Bench),
}

impl HardwareCommand {
    pub fn execute(self, context: &Context) -> Result<()> {
        match self {
            Self::Devices => devices::execute(context),
            Self::Selftest => selftest::execute(context),
            Self::Bench(bench) => bench.execute(context),
        }
    }
}
