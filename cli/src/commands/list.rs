//! `list`.

use anyhow::Result;
use clap::Args;
use eisenstein_engine::{Range, query::Sequence};

use crate::{args::RangeArgs, context::Context};

/// List the Eisenstein d in a range, one a line
#[derive(Args)]
#[command(after_help = "\
Examples:
  eisenstein list 1000
  eisenstein list 1e12 1e12+1e4 --primes
  eisenstein list 1e6 --b-file > b108160.txt")]
pub struct List {
    #[command(flatten)]
    range: RangeArgs,
    #[command(flatten)]
    terms: SequenceArgs,
    /// Print `n a(n)` for the OEIS, where a(1) = 37 whatever START is
    #[arg(long)]
    b_file: bool,
}

#[derive(Args)]
pub struct SequenceArgs {
    /// Take only the prime d
    #[arg(long)]
    primes: bool,
}

impl SequenceArgs {
    pub fn sequence(&self) -> Sequence {
        if self.primes {
            Sequence::EisensteinPrimes
        } else {
            Sequence::Eisenstein
        }
    }
}

impl List {
    pub fn execute(self, context: &Context) -> Result<()> {
        let (range, sequence) = (self.range.range()?, self.terms.sequence());
        if self.b_file {
            context.require_text("choose either --b-file or --json")?;
        }
        let query = context.query()?;
        let mut n = 0;
        if self.b_file && range.start() > 0 {
            context.note("counting the terms below START, to number the lines");
            n = sequence.terms_in(&query.count(Range::new(0, range.start() - 1)?)?);
        }
        let mut items = context.items();
        query.list(range, sequence, |d| {
            n += 1;
            if self.b_file {
                return Ok(items.write(format_args!("{n} {d}"))?);
            }
            Ok(items.show(|| d, || d)?)
        })?;
        Ok(items.finish()?)
    }
}
