//! `verify`.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use clap::{Args, ValueHint};
use eisenstein_engine::{
    Range, Remedy,
    upkeep::{self, Audit, Checks, Repair, Sample, Shard},
};
use list_reader::number;

use super::{counted, lines, own_range, range_list, resumable};
use crate::{
    args::{End, optional_range},
    context::Context,
    exit::{Usage, advice},
};

/// Check that the store is right, and name the ranges where it is not
///
/// It tests every checksum, and adds up the stored counts again from the answers for single d. It
/// compares the totals with a Möbius sum and with published figures. It also recomputes a sample of
/// d by another algorithm. To resume an interrupted check or repair, repeat the command.
#[derive(Args)]
#[command(after_help = "\
Examples:
  eisenstein verify
  eisenstein verify 1e12 --shard 3/16      only that shard, which must be complete
  eisenstein verify --sample 1e6 --seed 2  a larger sample, and another one
  eisenstein verify --full --kernel tuned  every d, by a faster kernel than the default `paper`
  eisenstein verify --repair
  eisenstein verify --published counts.csv --sample 30")]
pub struct Verify {
    /// Check only the blocks that meet this range, which must all be stored: STOP, or START and STOP
    #[arg(value_name = "RANGE", num_args = 0..=2, value_parser = End::parse)]
    ends: Vec<End>,
    /// Check only part I of N of the range, as `run --shard` cuts it
    #[arg(long, value_name = "I/N", requires = "ends")]
    shard: Option<Shard>,
    /// How many d to recompute. Where only counts are stored, one whole block of 10^6 integers is
    /// recomputed for each 1000 [default: 10000]
    #[arg(long, value_name = "N", value_parser = number::parse)]
    sample: Option<u64>,
    /// Recompute every d, and the counts of cubic fields
    #[arg(long, conflicts_with = "sample")]
    full: bool,
    /// The seed of the random sample
    #[arg(long, value_name = "N", default_value = "0", value_parser = number::parse)]
    seed: u64,
    /// Do not add up the counts again, which is most of the work. This suits a merge of stores that
    /// have each passed
    #[arg(long, conflicts_with = "full")]
    no_recount: bool,
    /// Recompute the ranges that are damaged or in doubt; this needs room for a second copy of the store
    #[arg(long)]
    repair: bool,
    /// Check this table of counts instead of a store. --sample is then the number of its intervals to
    /// recompute [default: 10]
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath,
        conflicts_with_all = ["ends", "repair", "no_recount"])]
    published: Option<PathBuf>,
}

impl Verify {
    pub fn execute(self, context: &Context) -> Result<()> {
        if let Some(file) = &self.published {
            return self.check_table(context, file);
        }
        let (engine, store) = (context.engine()?, context.store_path()?);
        let mut checks = Checks::default();
        checks.seed = self.seed;
        checks.sample = match self.sample {
            _ if self.full => Sample::Full,
            size => size.map_or(checks.sample, Sample::Size),
        };
        let range = optional_range(&self.ends)?;
        checks.range = (range.map(|whole| own_range(context, whole, self.shard))).transpose()?;
        (checks.resume, checks.skip_recount) = (true, self.no_recount);
        if self.repair {
            let kept = format!("the repair so far is kept in {}", store.display());
            let repair = resumable(context, kept, || upkeep::repair(&engine, &store, checks))?;
            return self.report_repair(context, &store, &repair);
        }
        let audit = resumable(context, "the check is unfinished", || {
            upkeep::verify(&engine, &store, checks)
        })?;
        context.show(|| lines(&self.rows(&audit)), || &audit)?;
        if !audit.findings.is_empty() {
            bail!(
                "the store {} is damaged{}{}{}",
                store.display(),
                places(&audit),
                advice(Some(Remedy::Repair(&store))),
                if self.full || self.sample.is_some() || self.seed != 0 {
                    " with the same options"
                } else {
                    ""
                }
            );
        }
        self.require_range(&store, &audit)
    }

    fn check_table(&self, context: &Context, file: &Path) -> Result<()> {
        /// Ten intervals of our table take some seconds.
        const USUAL: u64 = 10;
        let sample = (self.sample).unwrap_or(if self.full { u64::MAX } else { USUAL });
        ensure!(
            sample > 0,
            Usage("a sample of 0 would check nothing".into())
        );
        let audit = upkeep::verify_published(&context.engine()?, file, sample, self.seed)?;
        let (checked, all) = (audit.checked.len(), audit.intervals);
        let mut rows = vec![
            (
                "recomputed",
                format!("{checked} of {all} intervals, seed {}", self.seed),
            ),
            ("agrees in", audit.columns.join(", ")),
        ];
        if checked < all {
            let missed = counted(audit.missable_intervals as u64, "wrong interval");
            rows.push(("could miss", format!("up to {missed}, at 95% confidence")));
            rows.push((
                "not shown",
                "that any one row is right: it sums all the intervals before it".into(),
            ));
        }
        rows.push((
            "not shown",
            "a fault that this program shares with the table's maker".into(),
        ));
        context.show(|| lines(&rows), || &audit)
    }

    /// A range that was asked for is vouched for only if all of it is there.
    fn require_range(&self, store: &Path, audit: &Audit) -> Result<()> {
        ensure!(
            self.ends.is_empty() || audit.gaps.is_empty(),
            "the store {} has no damage, but lacks {}; `eisenstein run` fills a store",
            store.display(),
            first_few(&audit.gaps)
        );
        // A spare shard of a job array is empty, and its task must not fail for that.
        ensure!(
            audit.blocks > 0 || !self.ends.is_empty(),
            "the store {} holds no blocks, so nothing was checked",
            store.display()
        );
        Ok(())
    }

    fn report_repair(&self, context: &Context, store: &Path, repair: &Repair) -> Result<()> {
        let last = repair.after.as_ref().unwrap_or(&repair.before);
        let text = || {
            let found = repair.before.findings.iter();
            let mut rows: Vec<_> = found
                .map(|finding| ("found", finding.to_string()))
                .collect();
            rows.push(("recomputed", range_list(&repair.recomputed)));
            rows.extend(self.rows(last));
            lines(&rows)
        };
        context.show(text, || repair)?;
        if !last.findings.is_empty() {
            bail!(
                "the store {} is still wrong{} after recomputing, which points to a bug or a hardware fault. \
                 Repeat the repair, with --backend cpu if a GPU took part",
                store.display(),
                places(last)
            );
        }
        self.require_range(store, last)
    }

    fn rows(&self, audit: &Audit) -> Vec<(&'static str, String)> {
        let mut sample = format!("{} d recomputed", audit.recomputed);
        if audit.recomputed_blocks > 0 {
            let blocks = counted(audit.recomputed_blocks, "whole block");
            sample = match audit.recomputed {
                0 => format!("{blocks} recomputed"),
                single => format!("{single} d and {blocks} recomputed"),
            };
        }
        if audit.recomputed + audit.recomputed_blocks > 0 {
            let kernels = Vec::from_iter(audit.kernels.iter().map(|kernel| kernel.name()));
            sample += &format!(" by the {} kernel", kernels.join(" and the "));
        }
        if !self.full {
            sample += &format!(", seed {}", audit.seed);
        }
        let is_counted =
            audit.recounted && (audit.without_bits < audit.blocks || audit.blocks == 0);
        let counts = if is_counted { ", counts" } else { "" };
        let mut rows = vec![
            (
                "checked",
                format!(
                    "{}: checksums{counts} and index",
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
        for (count, noun, place) in [
            (audit.missable_verdicts, "wrong verdict", ""),
            (
                audit.missable_blocks,
                "wrong block",
                " of those without bits",
            ),
        ] {
            if count > 0 && audit.is_sound() {
                let missed = counted(count, noun);
                rows.push((
                    "could miss",
                    format!("up to {missed}{place}, at 95% confidence"),
                ));
            }
        }
        if !audit.recounted {
            rows.push((
                "not checked",
                "the counts against the bits, under --no-recount".into(),
            ));
        }
        if audit.without_bits > audit.recomputed_blocks {
            let blocks = counted(audit.without_bits - audit.recomputed_blocks, "block");
            let what = format!(
                "the verdicts behind the counts of {blocks} without bits; --full recomputes them"
            );
            rows.push(("not checked", what));
        }
        if audit.resumed > 0 {
            let earlier = counted(audit.resumed, "block");
            rows.push(("resumed", format!("after {earlier}")));
        }
        rows.extend(audit.earlier.iter().map(|check| {
            let blocks = counted(check.blocks, "block");
            (
                "resumed",
                format!("{blocks} by a check begun at {}", check.began),
            )
        }));
        if !audit.gaps.is_empty() {
            rows.push(("gaps", range_list(&audit.gaps)));
        }
        rows.extend(
            audit
                .findings
                .iter()
                .map(|finding| ("damaged", finding.to_string())),
        );
        let result = match audit.is_sound() {
            true => "sound",
            false if audit.findings.is_empty() => "nothing to check",
            false => "damaged",
        };
        rows.push(("result", result.into()));
        rows
    }
}

/// The first few damaged ranges, as a phrase to follow an adjective.
fn places(audit: &Audit) -> String {
    let ranges = audit.findings.iter().filter_map(|finding| finding.range);
    match &ranges.collect::<Vec<_>>()[..] {
        [] => String::new(),
        ranges => format!(" in {}", first_few(ranges)),
    }
}

fn first_few(ranges: &[Range]) -> String {
    const MOST: usize = 5;
    match ranges.len() {
        ..=MOST => range_list(ranges),
        all => format!("{} and {} more", range_list(&ranges[..MOST]), all - MOST),
    }
}
