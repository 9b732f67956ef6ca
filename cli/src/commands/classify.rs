//! `classify`.

use std::{
    fs,
    io::{self, Read},
    path::{Path, PathBuf},
};

use anyhow::{Result, ensure};
use clap::Args;
use eisenstein_engine::{Discriminant, Explanation, Residue};
use serde_json::{Value, json};

use crate::{
    context::Context,
    exit::Usage,
    input::{list, number},
    output::Items,
};

/// Find the residue mod 2 of the fundamental unit, for single d
///
/// Prints d, the residue and `eisenstein` or `not-eisenstein`, with tabs between. With
/// ω = (1+√d)/2, the residue is 0 for a unit that is 1 mod 2, 1 for ω, and 2 for ω+1.
#[derive(Args)]
#[command(after_help = "\
Examples:
  eisenstein classify 5 13 37 1e18-11
  eisenstein classify 1901 7053 --explain
  eisenstein classify --file b108160.txt")]
pub struct Classify {
    /// Squarefree integers that are 5 mod 8, up to 10^18
    #[arg(value_name = "D", value_parser = number::parse, required_unless_present = "file")]
    values: Vec<u64>,
    /// Read d from a column, comma list, PARI vector, OEIS b-file, or table with a column `d`;
    /// `-` is standard input
    #[arg(long, short, value_name = "FILE")]
    file: Vec<PathBuf>,
    /// Add h*, δ(d) and the cubic fields of discriminant d and 4d, for d up to 10^14
    #[arg(long)]
    explain: bool,
}

impl Classify {
    pub fn execute(self, context: &Context) -> Result<()> {
        let checked = self.values.iter().map(|&d| Discriminant::new(d));
        let mut discriminants = checked.collect::<Result<Vec<_>, _>>()?;
        for path in &self.file {
            discriminants.extend(read_file(context, path)?);
        }
        let mut items = Items::new(context.lines(), context.json());
        if self.explain {
            ensure!(
                !context.stored_only(),
                Usage(
                    "no store holds cubic polynomials, so --explain cannot take --stored-only"
                        .into()
                )
            );
            let engine = context.engine()?;
            let explanations = discriminants.iter().map(|&d| engine.explain(d));
            for (&d, explanation) in discriminants
                .iter()
                .zip(explanations.collect::<Result<Vec<_>, _>>()?)
            {
                let describe = if context.json() {
                    explained_in_json
                } else {
                    explained_in_text
                };
                items.write(describe(d, &explanation))?;
            }
        } else {
            for (&d, residue) in discriminants
                .iter()
                .zip(context.query()?.residues(&discriminants)?)
            {
                if context.json() {
                    items.write(verdict_in_json(d, residue))?;
                } else {
                    items.write(verdict_in_text(d, residue))?;
                }
            }
        }
        Ok(items.finish()?)
    }
}

fn verdict_in_text(d: Discriminant, residue: Residue) -> String {
    let verdict = if residue.is_eisenstein() {
        "eisenstein"
    } else {
        "not-eisenstein"
    };
    format!("{d}\t{}\t{verdict}", residue as u8)
}

fn verdict_in_json(d: Discriminant, residue: Residue) -> Value {
    json!({ "d": d.get(), "residue": residue as u8, "eisenstein": residue.is_eisenstein() })
}

fn explained_in_text(d: Discriminant, explanation: &Explanation) -> String {
    let mut lines = vec![
        verdict_in_text(d, explanation.residue),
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

fn explained_in_json(d: Discriminant, explanation: &Explanation) -> String {
    let mut object = verdict_in_json(d, explanation.residue);
    object["h3"] = explanation.rank.h3().into();
    object["delta"] = explanation.delta().into();
    for (name, fields) in [("d", &explanation.fields_d), ("4d", &explanation.fields_4d)] {
        object[format!("cubic_fields_{name}")] = fields.len().into();
        object[format!("polynomials_{name}")] = fields.iter().map(ToString::to_string).collect();
    }
    object.to_string()
}

fn read_file(context: &Context, path: &Path) -> Result<Vec<Discriminant>, Usage> {
    let (name, bytes) = if path == Path::new("-") {
        let mut bytes = Vec::new();
        (
            "standard input".into(),
            io::stdin().read_to_end(&mut bytes).map(|_| bytes),
        )
    } else {
        (path.display().to_string(), fs::read(path))
    };
    let bytes = bytes.map_err(|error| Usage(format!("cannot read {name}: {error}")))?;
    let list = list::read(&bytes).map_err(|error| Usage(format!("{name}, {error}")))?;
    for line in list.header_lines {
        context.note(format_args!("{name}, line {line}: taken for a header"));
    }
    if list.entries.is_empty() {
        context.warn(format_args!("{name} holds no numbers"));
    }
    let check = |entry: &list::Entry| {
        Discriminant::new(entry.value)
            .map_err(|error| Usage(format!("{name}, line {}: {error}", entry.line)))
    };
    list.entries.iter().map(check).collect()
}
