//! `series`.

use anyhow::Result;
use clap::{ArgGroup, Args};
use eisenstein_engine::{
    analysis::{self, SeriesColumns, SeriesRow},
    query::Grid,
    store::Part,
};
use list_reader::number;

use crate::{
    args::{PublishedArg, RangeArgs},
    context::Context,
};

/// Print π_E(x) and the other counting functions at each x of a grid, as CSV
///
/// With a START, it counts from there, and takes the x above it.
#[derive(Args)]
#[command(group = ArgGroup::new("grid").required(true), after_help = "\
Examples:
  eisenstein series 1e10 --step 1e8 > counts.csv
  eisenstein series 1e10 --per-decade 10 --cubic --theta --json
  eisenstein series 1e10 --step 1e9 --predicted
  eisenstein series 1e10 --step 1e9 --by-h3
  eisenstein series 1e8 1e9 --step 1e8 --mod 9 --predicted")]
pub struct Series {
    #[command(flatten)]
    range: RangeArgs,
    /// Take x = S, 2S, 3S, ...
    #[arg(long, group = "grid", value_name = "S", value_parser = number::parse)]
    step: Option<u64>,
    /// Take x = 10^(k/N) from 100 on, rounded to three digits; N is at most 100
    #[arg(long, group = "grid", value_name = "N", value_parser = number::parse)]
    per_decade: Option<u64>,
    /// Add the counts of the cubic fields of discriminant d, and of discriminant 4d
    #[arg(long)]
    cubic: bool,
    /// Add θ_χ = Σ χ(p) log p over the primes p ≡ 5 (mod 8), where χ(p) is 1 if p is Eisenstein and
    /// −1/2 if not
    #[arg(long)]
    theta: bool,
    /// Add the count that cubic fields predict, and the true count less that, for all d and for
    /// primes
    #[arg(long)]
    predicted: bool,
    /// Print a row for each x and each order h* of the class group's 3-torsion
    #[arg(long, conflicts_with_all = ["cubic", "theta", "predicted", "published"])]
    by_h3: bool,
    /// Print a row for each x and each class mod M, with the columns of `classes`
    #[arg(long = "mod", value_name = "M", value_parser = number::parse,
        conflicts_with_all = ["cubic", "theta", "by_h3", "published"])]
    modulus: Option<u64>,
    #[command(flatten)]
    table: PublishedArg,
}

impl Series {
    pub fn execute(self, context: &Context) -> Result<()> {
        /// Rows this far apart may be slow to come, so each is shown at once.
        const WIDE_STEP: u64 = 1_000_000;
        let range = self.range.range()?;
        let grid = match self.per_decade {
            Some(points) => Grid::logarithmic(range.stop(), points)?,
            None => Grid::linear(range.stop(), self.step.unwrap_or_default())?,
        }
        .above(range.start())?;
        let mut columns = SeriesColumns::default();
        columns.modulus = self.modulus;
        (columns.cubic, columns.theta, columns.predicted) =
            (self.cubic, self.theta, self.predicted);
        let (query, mut items) = (context.query_from(&self.table)?, context.items());
        let mut write = |row: SeriesRow| {
            if items.is_empty() {
                items.column_names(&row)?;
            }
            items.cells(&row, query.take_sources())?;
            if self.modulus.is_none() && self.step.is_none_or(|step| step >= WIDE_STEP) {
                items.flush()?;
            }
            Ok(())
        };
        if self.by_h3 {
            query.series(grid, Part::Cubic, |x, tally| {
                let mut rows = tally
                    .cubic
                    .iter()
                    .flat_map(|cubic| analysis::rows_by_h3(x, cubic));
                rows.try_for_each(&mut write)
            })?;
        } else {
            columns.rows(&query, grid, write)?;
        }
        Ok(items.finish()?)
    }
}
