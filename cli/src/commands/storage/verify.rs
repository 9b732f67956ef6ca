//! `verify`.

use std::path::Path;

use anyhow::{Result, bail};
use clap::Args;
use eisenstein_engine::upkeep::{self, Audit, Checks, Repair, Sample};
use serde_json::{Value, json};

use super::{counted, json_ranges, print_rows, range_list, resumable};
use crate::{context::Context, input::number};

/// Check that the store is right, and name the ranges where it is not
///
/// Checks every checksum, recounts every block against its record and the index, compares with a
/// Möbius sum and with published figures, and recomputes a sample with another kernel.
#[derive(Args)]
#[command(after_help = "\
Examples:
  eisenstein verify
  eisenstein verify --sample 1e6 --seed 2  a larger sample, and another one
  eisenstein verify --full --kernel tuned  every d, by a faster kernel than the default `paper`
  eisenstein verify --repair")]
pub struct Verify {
    /// How many d to recompute [default: 10000]
    #[arg(long, value_name = "N", value_parser = number::parse)]
    sample: Option<u64>,
    /// Recompute every d, and the cubic tallies
    #[arg(long, conflicts_with = "sample")]
    full: bool,
    /// Decides which d are in the sample
    #[arg(long, value_name = "N", default_value = "0", value_parser = number::parse)]
    seed: u64,
    /// Recompute the damaged ranges; this needs room for a second copy of the store
    #[arg(long)]
    repair: bool,
}

impl Verify {
    pub fn execute(self, context: &Context) -> Result<()> {
        let (engine, store) = (context.engine()?, context.store_path()?);
        let mut checks = Checks::default();
        checks.seed = self.seed;
        checks.sample = match self.sample {
            _ if self.full => Sample::Full,
            size => size.map_or(checks.sample, Sample::Size),
        };
        if self.repair {
            let repair = resumable(context, &store, upkeep::repair(&engine, &store, checks))?;
            return self.report_repair(context, &store, &repair);
        }
        let audit = upkeep::verify(&engine, &store, checks)?;
        if context.json() {
            context.print_json(&self.as_json(&audit))?;
        } else {
            print_rows(context, &self.rows(&audit))?;
        }
        if !audit.is_sound() {
            bail!(
                "the store {0} is damaged{1}. Run `eisenstein verify --repair --store {0}`{2}",
                store.display(),
                places(&audit),
                if self.full || self.sample.is_some() || self.seed != 0 {
                    " with the same options"
                } else {
                    ""
                }
            );
        }
        Ok(())
    }

    fn report_repair(&self, context: &Context, store: &Path, repair: &Repair) -> Result<()> {
        let last = repair.after.as_ref().unwrap_or(&repair.before);
        if context.json() {
            let mut object = self.as_json(last);
            object["repaired"] = findings_as_json(&repair.before);
            object["recomputed"] = json!(json_ranges(&repair.recomputed));
            context.print_json(&object)?;
        } else {
            let mut rows: Vec<_> = repair
                .before
                .findings
                .iter()
                .map(|f| ("found", f.to_string()))
                .collect();
            rows.push(("recomputed", range_list(&repair.recomputed)));
            rows.extend(self.rows(last));
            print_rows(context, &rows)?;
        }
        if !last.is_sound() {
            bail!(
                "the store {} is still wrong{} after recomputing, which points to a bug or a hardware fault",
                store.display(),
                places(last)
            );
        }
        Ok(())
    }

    fn rows(&self, audit: &Audit) -> Vec<(&'static str, String)> {
        let mut sample = format!("{} d recomputed", audit.recomputed);
        if audit.recomputed > 0 {
            sample += &format!(" by the {} kernel", kernel_names(audit).join(" and the "));
        }
        if !self.full {
            sample += &format!(", seed {}", self.seed);
        }
        let mut rows = vec![
            (
                "checked",
                format!(
                    "{}: checksums, counts and index",
                    counted(audit.blocks, "block")
                ),
            ),
            (
                "Möbius sum",
                format!("agrees on {}", counted(audit.mobius_sums, "range")),
            ),
        ];
        rows.extend(
            audit
                .published
                .iter()
                .map(|figure| ("agrees with", figure.clone())),
        );
        rows.push(("sample", sample));
        rows.extend(
            audit
                .findings
                .iter()
                .map(|finding| ("damaged", finding.to_string())),
        );
        rows.push((
            "result",
            if audit.is_sound() { "sound" } else { "damaged" }.into(),
        ));
        rows
    }

    fn as_json(&self, audit: &Audit) -> Value {
        json!({
            "sound": audit.is_sound(),
            "blocks": audit.blocks,
            "mobius_sums": audit.mobius_sums,
            "published": audit.published,
            "sample": audit.recomputed,
            "seed": self.seed,
            "kernels": kernel_names(audit),
            "damaged": findings_as_json(audit),
        })
    }
}

fn kernel_names(audit: &Audit) -> Vec<&'static str> {
    audit.kernels.iter().map(|kernel| kernel.name()).collect()
}

fn findings_as_json(audit: &Audit) -> Value {
    let findings = audit.findings.iter().map(|finding| {
        let range = finding.range.map(|range| [range.start(), range.stop()]);
        json!({ "range": range, "reason": finding.reason })
    });
    findings.collect()
}

/// The first few damaged ranges, as a phrase to follow an adjective.
fn places(audit: &Audit) -> String {
    const MOST: usize = 5;
    let ranges: Vec<_> = audit
        .findings
        .iter()
        .filter_map(|finding| finding.range)
        .collect();
    match ranges.len() {
        0 => String::new(),
        1..=MOST => format!(" in {}", range_list(&ranges)),
        all => format!(
            " in {} and {} more",
            range_list(&ranges[..MOST]),
            all - MOST
        ),
    }
}
