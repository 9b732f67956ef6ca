//! `report`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::{Args, ValueHint};
use eisenstein_engine::analysis;
use serde_json::json;

use super::fit::warn_of_no_cubic_tallies;
use crate::{
    args::{PublishedArg, RangeArgs},
    context::Context,
    exit::Usage,
    output::Sourced,
};

/// Write the paper's analysis as a web page, with each figure also as SVG and CSV
#[derive(Args)]
#[command(after_help = "\
Examples:
  eisenstein report 1e11 --out report
  eisenstein report 1e10 1e11 --out report  without the small d
  eisenstein report 1e12 --published counts.csv --out report")]
pub struct Report {
    #[command(flatten)]
    range: RangeArgs,
    /// The folder for index.html and the figures; files of the same names are replaced
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    out: PathBuf,
    #[command(flatten)]
    table: PublishedArg,
}

impl Report {
    pub fn execute(self, context: &Context) -> Result<()> {
        let range = self.range.range()?;
        // Found out now, not after hours of computing.
        let existing = self.out.ancestors().find(|path| path.exists());
        ensure!(
            existing.is_none_or(|path| path.is_dir()),
            Usage(format!(
                "--out needs a folder, and {} cannot be one",
                self.out.display()
            ))
        );
        let report = analysis::Report::over(&context.query_from(&self.table)?, range)?;
        let page = report.write(&self.out)?;
        let published = report.sources().cloned();
        if published.as_ref().is_some_and(|from| !from.read.is_empty()) {
            context.warn("what the table cannot give is left out, and the page names it");
        } else if !report.has_cubic() {
            warn_of_no_cubic_tallies(context, range.start(), range.stop());
        }
        let answer = json!({ "page": page.to_string_lossy() });
        context.show(|| page.display(), || Sourced { answer, published })
    }
}
