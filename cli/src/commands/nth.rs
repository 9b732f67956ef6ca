//! `nth`.

use anyhow::Result;
use clap::Args;
use list_reader::number;
use serde_json::json;

use super::list::SequenceArgs;
use crate::context::Context;

/// Find the N-th Eisenstein d
#[derive(Args)]
#[command(after_help = "\
Examples:
  eisenstein nth 1e6
  eisenstein nth 1000 --primes")]
pub struct Nth {
    /// The position in the sequence; 1 gives 37
    #[arg(value_parser = number::parse)]
    n: u64,
    #[command(flatten)]
    terms: SequenceArgs,
}

impl Nth {
    pub fn execute(self, context: &Context) -> Result<()> {
        let d = context.query()?.nth(self.n, self.terms.sequence())?;
        context.show(|| d, || json!({ "n": self.n, "d": d }))
    }
}
