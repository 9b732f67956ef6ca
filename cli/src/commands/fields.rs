//! `fields`.

use std::fmt;

use anyhow::Result;
use clap::Args;
use eisenstein_engine::query::{Field, FieldFilter};
use list_reader::number;
use serde::Serialize;

use crate::{args::RangeArgs, context::Context};

/// List the fields Q(√d) of a range with the 3-torsion of their class groups, as CSV
///
/// The column h3 is h*, the order of that 3-torsion. The column split is 1 if there is a cubic
/// field of discriminant 4d.
///
/// A store does not hold these for single d, so the cubic fields are listed again, even under
/// --stored-only. A block of 10^6 integers is skipped if its stored counts show that no d there
/// matches.
#[derive(Args)]
#[command(after_help = "\
Examples:
  eisenstein fields 1e6 > fields.csv
  eisenstein fields 1e12 --h3 81 --eisenstein
  eisenstein fields 1e9 1e9+1e4 --primes --not-split --residues --json")]
pub struct Fields {
    #[command(flatten)]
    range: RangeArgs,
    /// Take only the d with h* = N, a power of 3
    #[arg(long, value_name = "N", value_parser = number::parse)]
    h3: Option<u64>,
    /// Take only the d with h* ≥ N
    #[arg(long, value_name = "N", value_parser = number::parse, conflicts_with = "h3")]
    min_h3: Option<u64>,
    /// Take only the prime d
    #[arg(long)]
    primes: bool,
    /// Take only the composite d
    #[arg(long, conflicts_with = "primes")]
    composites: bool,
    /// Take only the d with a cubic field of discriminant 4d, all of which are Eisenstein
    #[arg(long)]
    split: bool,
    /// Take only the d with no cubic field of discriminant 4d
    #[arg(long, conflicts_with = "split")]
    not_split: bool,
    /// Take only the Eisenstein d
    #[arg(long)]
    eisenstein: bool,
    /// Take only the d that are not Eisenstein
    #[arg(long, conflicts_with = "eisenstein")]
    not_eisenstein: bool,
}

impl Fields {
    pub fn execute(self, context: &Context) -> Result<()> {
        /// Rows with this h* are millions of d apart, so each is shown at once.
        const RARE_H3: u64 = 27;
        let range = self.range.range()?;
        let rare = self.h3.or(self.min_h3).is_some_and(|h3| h3 >= RARE_H3);
        let (query, mut items) = (context.query()?, context.items());
        let last_column = if context.options().residues {
            ",residue"
        } else {
            ""
        };
        items.heading(format_args!("d,prime,h3,split,eisenstein{last_column}"))?;
        query.fields(range, self.filter(), |field| {
            let row = Row::from(field);
            items.show(|| &row, || &row)?;
            if rare {
                items.flush()?;
            }
            Ok(())
        })?;
        Ok(items.finish()?)
    }

    fn filter(&self) -> FieldFilter {
        let either = |yes: bool, no: bool| (yes || no).then_some(yes);
        let mut filter = FieldFilter::default();
        (filter.h3, filter.min_h3) = (self.h3, self.min_h3);
        filter.prime = either(self.primes, self.composites);
        filter.split = either(self.split, self.not_split);
        filter.eisenstein = either(self.eisenstein, self.not_eisenstein);
        filter
    }
}

/// A field as it is printed, with 0 and 1 for no and yes.
#[derive(Serialize)]
struct Row {
    d: u64,
    prime: u8,
    h3: u64,
    split: u8,
    eisenstein: u8,
    #[serde(skip_serializing_if = "Option::is_none")]
    residue: Option<u8>,
}

impl From<Field> for Row {
    fn from(field: Field) -> Self {
        Self {
            d: field.d,
            prime: field.prime.into(),
            h3: field.h3,
            split: field.split.into(),
            eisenstein: field.eisenstein.into(),
            residue: field.residue.map(|residue| residue as u8),
        }
    }
}

/// Formatting is most of the cost of a long list, so one-digit cells come ready made.
impl fmt::Display for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digit = |value: u8| [",0", ",1", ",2"][usize::from(value)];
        self.d.fmt(f)?;
        f.write_str([",0,", ",1,"][usize::from(self.prime)])?;
        self.h3.fmt(f)?;
        f.write_str(digit(self.split))?;
        f.write_str(digit(self.eisenstein))?;
        self.residue
            .map_or(Ok(()), |residue| f.write_str(digit(residue)))
    }
}
