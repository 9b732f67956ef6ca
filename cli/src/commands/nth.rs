//! `nth`.

use anyhow::Result;
use clap::Args;
use list_reader::number;
use serde_json::json;

use super::list::SequenceArgs;
use crate::{args::PublishedArg, context::Context, output::Sourced};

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
    #[command(flatten)]
    table: PublishedArg,
}

impl Nth {
    pub fn execute(self, context: &Context) -> Result<()> {
        let query = context.query_from(&self.table)?;
        let d = query.nth(self.n, self.terms.sequence())?;
        let (answer, published) = (json!({ "n": self.n, "d": d }), query.take_sources());
        context.show(|| d, || Sourced { answer, published })
    }
}
