//! `count`, and the summary that `run` ends with.

use anyhow::Result;
use clap::Args;
use eisenstein_engine::{Counts, Range};

use crate::{
    args::{PublishedArg, RangeArgs},
    context::Context,
    output::Sourced,
};

/// Count the Eisenstein d in a range
#[derive(Args)]
#[command(after_help = "\
Examples:
  eisenstein count 1e9                   π_E(10^9)
  eisenstein count 1e11-1e8 1e11 --json  also the squarefree d and the primes
  eisenstein count 1e8 --primes --stored-only
  eisenstein count 7.31e11 --published counts.csv")]
pub struct Count {
    #[command(flatten)]
    range: RangeArgs,
    /// Count only the prime d
    #[arg(long)]
    primes: bool,
    #[command(flatten)]
    table: PublishedArg,
}

impl Count {
    pub fn execute(self, context: &Context) -> Result<()> {
        let range = self.range.range()?;
        let residues = context.options().residues;
        if self.primes && residues {
            context.require_json(
                "residues are counted over all d, so --residues cannot go with --primes",
            )?;
        }
        let query = context.query_from(&self.table)?;
        let counts = query.count(range)?;
        let text = || {
            let total = if self.primes {
                counts.eisenstein_primes
            } else {
                counts.eisenstein
            };
            let by_residue = counts
                .residues
                .iter()
                .flatten()
                .enumerate()
                .filter(|_| residues);
            by_residue.fold(total.to_string(), |text, (residue, count)| {
                format!("{text}\nresidue {residue}\t{count}")
            })
        };
        let (answer, published) = (counts.serialised(range), query.take_sources());
        context.show(text, || Sourced { answer, published })
    }
}

/// Prints every count of `range`.
pub fn print_summary(context: &Context, range: Range) -> Result<()> {
    let counts = context.query()?.count(range)?;
    context.show(|| summary(range, &counts), || counts.serialised(range))
}

fn summary(range: Range, counts: &Counts) -> String {
    let mut rows = vec![
        ("range", range.to_string()),
        ("squarefree d", counts.squarefree.to_string()),
        ("Eisenstein d", counts.eisenstein.to_string()),
        ("primes", counts.primes.to_string()),
        ("Eisenstein primes", counts.eisenstein_primes.to_string()),
    ];
    if let Some([zero, one, two]) = counts.residues {
        rows.push(("residues 0, 1, 2", format!("{zero} {one} {two}")));
    }
    let lines = rows
        .iter()
        .map(|(name, value)| format!("{name:<19}{value}"));
    lines.collect::<Vec<_>>().join("\n")
}
