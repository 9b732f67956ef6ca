//! `series`.

use anyhow::Result;
use clap::{ArgGroup, Args};
use eisenstein_engine::{Tally, query::Grid, store::Part};
use serde_json::{Map, Value};

use crate::{context::Context, input::number, output::Items};

/// Print the counts up to each x of a grid, as CSV
#[derive(Args)]
#[command(group = ArgGroup::new("grid").required(true), after_help = "\
Examples:
  eisenstein series 1e10 --step 1e8 > counts.csv
  eisenstein series 1e10 --per-decade 10 --cubic --theta --json")]
pub struct Series {
    /// The end of the grid
    #[arg(value_parser = number::parse)]
    stop: u64,
    /// Take x = S, 2S, 3S, ...
    #[arg(long, group = "grid", value_name = "S", value_parser = number::parse)]
    step: Option<u64>,
    /// Take x = 10^(k/N) from 100 on, rounded to three digits; N is at most 100
    #[arg(long, group = "grid", value_name = "N", value_parser = number::parse)]
    per_decade: Option<u64>,
    /// Add Σ m(d) and Σ m(4d), the counts of cubic fields
    #[arg(long)]
    cubic: bool,
    /// Add θ_χ = Σ χ(p) log p, where χ is 1 for Eisenstein primes and −1/2 for the others
    #[arg(long)]
    theta: bool,
}

impl Series {
    pub fn execute(self, context: &Context) -> Result<()> {
        /// Rows this far apart may be slow to come, so each is shown at once.
        const WIDE_STEP: u64 = 1_000_000;
        let grid = match self.per_decade {
            Some(points) => Grid::logarithmic(self.stop, points)?,
            None => Grid::linear(self.stop, self.step.unwrap_or_default())?,
        };
        let part = if self.cubic {
            Part::Cubic
        } else {
            Part::Verdicts
        };
        let mut items = Items::new(context.lines(), context.json());
        context.query()?.series(grid, part, |x, tally| {
            let row = self.row(x, tally);
            if context.json() {
                let fields = row
                    .into_iter()
                    .map(|(name, value)| (name.to_owned(), value));
                items.write(Value::from(fields.collect::<Map<_, _>>()))?;
            } else {
                if items.is_empty() {
                    items.write(row.iter().map(|cell| cell.0).collect::<Vec<_>>().join(","))?;
                }
                items.write(
                    row.iter()
                        .map(|cell| cell.1.to_string())
                        .collect::<Vec<_>>()
                        .join(","),
                )?;
            }
            if self.step.is_none_or(|step| step >= WIDE_STEP) {
                items.flush()?;
            }
            Ok(())
        })?;
        Ok(items.finish()?)
    }

    fn row(&self, x: u64, tally: &Tally) -> Vec<(&'static str, Value)> {
        let mut row = vec![
            ("x", x.into()),
            ("squarefree", tally.counts.squarefree.into()),
            ("eisenstein", tally.counts.eisenstein.into()),
            ("primes", tally.counts.primes.into()),
            ("eisenstein_primes", tally.counts.eisenstein_primes.into()),
        ];
        if self.cubic {
            let cubic = tally.cubic.as_ref();
            row.push((
                "cubic_fields_d",
                cubic.map(|cubic| cubic.cubic_fields_d()).into(),
            ));
            row.push((
                "cubic_fields_4d",
                cubic.map(|cubic| cubic.cubic_fields_4d()).into(),
            ));
        }
        if self.theta {
            row.push(("theta_chi", tally.theta_chi.into()));
        }
        row
    }
}
