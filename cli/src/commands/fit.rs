//! `fit`.

use std::iter;

use anyhow::Result;
use clap::Args;
use eisenstein_engine::{
    Range,
    analysis::{ClassFits, FitColumn, Fits, Heuristic, ModelTest},
};
use list_reader::number;

use crate::{
    args::{PublishedArg, RangeArgs},
    context::Context,
    output::columns,
};

/// Fit the x^(5/6) terms of π_E and the other counts, beside the published values
#[derive(Args)]
#[command(after_help = "\
Examples:
  eisenstein fit 1e11
  eisenstein fit 1e10 1e11 --json  the last decade alone
  eisenstein fit 1e11 --bin-width 1e8
  eisenstein fit 1e8 1e9 --mod 9")]
pub struct FitCommand {
    #[command(flatten)]
    range: RangeArgs,
    /// Fit the counts in bins of width W, a multiple of 10^6 [default: 100 bins a decade]
    #[arg(long, value_name = "W", value_parser = number::parse)]
    bin_width: Option<u64>,
    /// Fit π_E − π_D/3 in each class mod M instead, beside what cubic fields predict. The cubic fields
    /// of the whole range are then listed again, even under --stored-only
    #[arg(long = "mod", value_name = "M", value_parser = number::parse, conflicts_with = "published")]
    modulus: Option<u64>,
    #[command(flatten)]
    table: PublishedArg,
}

impl FitCommand {
    pub fn execute(self, context: &Context) -> Result<()> {
        let range = self.range.range()?;
        let query = context.query_from(&self.table)?;
        if let Some(modulus) = self.modulus {
            let fits = ClassFits::of(&query, range, modulus, self.bin_width)?;
            return context.show(|| text_by_class(range, &fits), || &fits);
        }
        let fits = match self.bin_width {
            Some(width) => Fits::in_equal_bins(&query, range, width)?,
            None => Fits::of(&query, range)?,
        };
        if let Some(left_out) = fits.left_out() {
            context.warn(left_out);
        } else if !fits.cubic {
            warn_of_no_cubic_tallies(context, fits.start, fits.stop);
        }
        context.show(|| text(range, &fits), || &fits)
    }
}

fn text_by_class(range: Range, fits: &ClassFits) -> String {
    format!(
        "range {range}, in {} bins\n\n\
         c·x^(5/6) fitted to π_E − π_D/3 in each class, and to what cubic fields predict for that:\n{}\n\n\
         These are observations. No such term of π_E is proved, and the prediction is a heuristic.\n{}\n{}",
        fits.bins,
        columns(&fits.text_rows(), 1),
        Fits::ASSUMPTIONS,
        ModelTest::CAVEAT
    )
}

fn text(range: Range, fits: &Fits) -> String {
    let all = fits.columns();
    let table = |title: &str, cells: &[FitColumn], text_columns| {
        let headings = cells.iter().map(|column| column.0.clone());
        let mut rows = vec![iter::once("quantity".into()).chain(headings).collect()];
        for (row, fit) in fits.fits.iter().enumerate() {
            let cell = |column: &FitColumn| column.1[row].clone().unwrap_or("-".into());
            rows.push(
                iter::once(fit.name.into())
                    .chain(cells.iter().map(cell))
                    .collect(),
            );
        }
        format!("{title}:\n{}", columns(&rows, text_columns))
    };
    let sections = [
        format!("range {range}, in {} bins", fits.bins),
        with_rejections(
            &table("With the exponent 5/6", &all.fixed_exponent, 2),
            fits,
        ),
        table(
            "With a free exponent α, where 5/6 = 0.8333",
            &all.free_exponent,
            1,
        ),
        table(
            "With a further term e·x^(2/3), or e/d^(1/3)",
            &all.two_terms,
            1,
        ),
        table("c with the exponent 5/6, decade by decade", &all.decades, 1),
        format!(
            "{}\nA dash marks what the range is too short to determine.",
            Fits::ASSUMPTIONS
        ),
        table(
            "The ± of c, as neighbouring bins are joined",
            &all.margins,
            1,
        ),
        table(
            "The correlation of each residual with the next",
            &all.correlations,
            1,
        ),
        Fits::DEPENDENCE.into(),
        heuristic(fits),
    ];
    sections.join("\n\n")
}

/// The table of c, with a line under each c that is rejected. Its rows stay as scripts know them.
fn with_rejections(table: &str, fits: &Fits) -> String {
    let mut lines: Vec<String> = table.lines().map(String::from).collect();
    for (row, fit) in lines.iter_mut().rev().zip(fits.fits.iter().rev()) {
        if let (Some(c), [_, ..]) = (fit.coefficient, &fit.failed_tests[..]) {
            let indent = row
                .find(&c.to_string())
                .map_or(0, |at| row[..at].chars().count());
            *row += &format!(
                "\n{:indent$}↑ {}",
                "",
                ModelTest::verdict(&fit.failed_tests)
            );
        }
    }
    if fits.fits.iter().any(|fit| !fit.failed_tests.is_empty()) {
        lines.push(ModelTest::CAVEAT.into());
    }
    lines.join("\n")
}

fn heuristic(fits: &Fits) -> String {
    let mut text = format!(
        "For π_E, (2/3)·C_{{5/6}} = {:.6} is\n{}.",
        fits.heuristic.coefficient,
        Heuristic::CAVEAT
    );
    if let (Some(c), Some(percent)) = (fits.fits[0].coefficient, fits.heuristic.percent_off) {
        text += &format!(
            "\nOn this range c = {c}, and it is {:.1}% off.",
            percent.abs()
        );
    }
    if !fits.fits[0].failed_tests.is_empty() {
        text += " But that fit is rejected.";
    }
    text
}

pub fn warn_of_no_cubic_tallies(context: &Context, start: u64, stop: u64) {
    context.warn(format_args!(
        "what needs cubic tallies is left out; to store them: eisenstein run {start} {stop} --method cubic"
    ));
}
