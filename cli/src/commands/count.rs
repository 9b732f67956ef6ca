//! `count`, and the summary that `run` ends with.

use anyhow::{Result, ensure};
use clap::Args;
use eisenstein_engine::{Counts, Range};
use serde_json::json;

use crate::{args::RangeArgs, context::Context, exit::Usage};

/// Count the Eisenstein d in a range
#[derive(Args)]
#[command(after_help = "\
Examples:
  eisenstein count 1e9                   π_E(10^9)
  eisenstein count 1e11-1e8 1e11 --json  every count of a range
  eisenstein count 1e8 --primes --stored-only")]
pub struct Count {
    #[command(flatten)]
    range: RangeArgs,
    /// Count only the prime d
    #[arg(long)]
    primes: bool,
}

impl Count {
    pub fn execute(self, context: &Context) -> Result<()> {
        let range = self.range.range()?;
        let residues = context.options().residues;
        ensure!(
            context.json() || !(self.primes && residues),
            Usage("residues are counted over all d, so --residues cannot go with --primes".into())
        );
        let counts = context.query()?.count(range)?;
        if context.json() {
            return print_json(context, range, &counts);
        }
        context.print(if self.primes {
            counts.eisenstein_primes
        } else {
            counts.eisenstein
        })?;
        for (residue, count) in counts
            .residues
            .iter()
            .flatten()
            .enumerate()
            .filter(|_| residues)
        {
            context.print(format_args!("residue {residue}\t{count}"))?;
        }
        Ok(())
    }
}

/// Prints every count of `range`.
pub fn print_summary(context: &Context, range: Range) -> Result<()> {
    let counts = context.query()?.count(range)?;
    if context.json() {
        return print_json(context, range, &counts);
    }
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
    rows.iter()
        .try_for_each(|(name, value)| context.print(format_args!("{name:<19}{value}")))
}

fn print_json(context: &Context, range: Range, counts: &Counts) -> Result<()> {
    let mut object = json!({
        "start": range.start(),
        "stop": range.stop(),
        "squarefree": counts.squarefree,
        "eisenstein": counts.eisenstein,
        "primes": counts.primes,
        "eisenstein_primes": counts.eisenstein_primes,
    });
    if let Some(residues) = counts.residues {
        object["residues"] = json!(residues);
    }
    context.print_json(&object)
}
