//! `classify`.

mod wanted;

use std::fmt;

use anyhow::{Result, ensure};
use clap::Args;
use eisenstein_engine::{Discriminant, Explanation, Residue};
use serde::Serialize;
use serde_json::json;

use self::wanted::Wanted;
use crate::{context::Context, exit::Usage};

/// Find the residue mod 2 of the fundamental unit, for single d
///
/// Prints d, the residue and `eisenstein` or `not-eisenstein`, with tabs between. With
/// ω = (1+√d)/2, the residue is 0 for a unit that is 1 mod 2, 1 for ω, and 2 for ω+1.
///
/// A list that could be read in two ways is refused, with advice. With no D and no --file, the list
/// is read from a pipe.
#[derive(Args)]
#[command(after_help = "\
Examples:
  eisenstein classify 5 13 37 1e18-11 2.2.1901.1
  eisenstein classify 1901 7053 --explain
  eisenstein classify --file b108160.txt
  eisenstein classify --column p --skip-invalid < primes.csv")]
pub struct Classify {
    #[command(flatten)]
    wanted: Wanted,
    /// Add the cubic fields of discriminant d and 4d, their numbers m(d) and m(4d), the order h* of
    /// the class group's 3-torsion, and the paper's δ(d). For d up to 10^14
    #[arg(long)]
    explain: bool,
}

impl Classify {
    pub fn execute(self, context: &Context) -> Result<()> {
        ensure!(
            !(self.explain && context.stored_only()),
            Usage(
                "no store holds cubic polynomials, so --explain cannot take --stored-only".into()
            )
        );
        let discriminants = self.wanted.discriminants(context)?;
        let mut items = context.items();
        if self.explain {
            let engine = context.engine()?;
            let explanations = discriminants.iter().map(|&d| engine.explain(d));
            let explanations = explanations.collect::<Result<Vec<_>, _>>()?;
            for (&d, explanation) in discriminants.iter().zip(&explanations) {
                items.show(
                    || explained_in_text(d, explanation),
                    || explained_in_json(d, explanation),
                )?;
            }
        } else {
            let residues = context.query()?.residues(&discriminants)?;
            for (&d, residue) in discriminants.iter().zip(residues) {
                items.show(|| Verdict::new(d, residue), || Verdict::new(d, residue))?;
            }
        }
        Ok(items.finish()?)
    }
}

#[derive(Serialize)]
struct Verdict {
    d: u64,
    residue: u8,
    eisenstein: bool,
}

impl Verdict {
    fn new(d: Discriminant, residue: Residue) -> Self {
        Self {
            d: d.get(),
            residue: residue as u8,
            eisenstein: residue.is_eisenstein(),
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let negation = if self.eisenstein { "" } else { "not-" };
        write!(f, "{}\t{}\t{negation}eisenstein", self.d, self.residue)
    }
}

fn explained_in_text(d: Discriminant, explanation: &Explanation) -> String {
    let mut lines = vec![
        Verdict::new(d, explanation.residue).to_string(),
        format!("h* = {}", explanation.rank.h3()),
        format!("δ(d) = {}", explanation.delta()),
    ];
    for (name, fields) in [
        ("m(d)", &explanation.fields_d),
        ("m(4d)", &explanation.fields_4d),
    ] {
        lines.push(format!("{name} = {}", fields.len()));
        lines.extend(fields.iter().map(|polynomial| format!("  {polynomial}")));
    }
    lines.join("\n  ")
}

/// What `--explain --json` prints for `d`, and what Python's `explain` returns.
pub fn explained_in_json(d: Discriminant, explanation: &Explanation) -> serde_json::Value {
    let mut object = json!(Verdict::new(d, explanation.residue));
    object["h3"] = explanation.rank.h3().into();
    object["delta"] = explanation.delta().into();
    for (name, fields) in [("d", &explanation.fields_d), ("4d", &explanation.fields_4d)] {
        object[format!("cubic_fields_{name}")] = fields.len().into();
        object[format!("polynomials_{name}")] = fields.iter().map(ToString::to_string).collect();
    }
    object
}
