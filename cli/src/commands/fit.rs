//! `fit`.

use anyhow::Result;
use clap::Args;
use eisenstein_engine::{
    Range,
    analysis::{self, Binning, Estimate, Fits, Heuristic},
};
use list_reader::number;

use crate::{args::RangeArgs, context::Context, output::columns};

/// Fit the x^(5/6) terms of π_E and the other counts, beside the published values
#[derive(Args)]
#[command(after_help = "\
Examples:
  eisenstein fit 1e11
  eisenstein fit 1e10 1e11 --json  the last decade alone
  eisenstein fit 1e11 --bin-width 1e8")]
pub struct Fit {
    #[command(flatten)]
    range: RangeArgs,
    /// Fit the counts in bins of width W, a multiple of 10^6 [default: 100 bins a decade]
    #[arg(long, value_name = "W", value_parser = number::parse)]
    bin_width: Option<u64>,
}

impl Fit {
    pub fn execute(self, context: &Context) -> Result<()> {
        let range = self.range.range()?;
        let query = context.query()?;
        let fits = match self.bin_width {
            Some(width) => Fits::in_equal_bins(&query, range, width)?,
            None => Fits::of(&query, range)?,
        };
        if !fits.cubic {
            warn_of_no_cubic_tallies(context, fits.start, fits.stop);
        }
        context.show(|| text(range, &fits), || &fits)
    }
}

fn text(range: Range, fits: &Fits) -> String {
    let margin = |binning: Binning| {
        let places = binning.coefficient.places();
        format!("{:.places$}", binning.coefficient.margin())
    };
    let correlation = |binning: Binning| format!("{:.2}", binning.correlation);
    let sections = [
        format!("range {range}, in {} bins", fits.bins),
        format!("With the exponent 5/6:\n{}", fixed_exponent(fits)),
        format!(
            "With a free exponent α, where 5/6 = 0.8333:\n{}",
            free_exponent(fits)
        ),
        format!(
            "With a further term e·x^(2/3), or e/d^(1/3):\n{}",
            two_terms(fits)
        ),
        format!(
            "c with the exponent 5/6, decade by decade:\n{}",
            decades(fits)
        ),
        format!(
            "{}\nA dash marks what the range is too short to determine.",
            Fits::ASSUMPTIONS
        ),
        format!(
            "The ± of c, as neighbouring bins are joined:\n{}",
            by_bins(fits, margin)
        ),
        format!(
            "The correlation of each residual with the next:\n{}",
            by_bins(fits, correlation)
        ),
        Fits::DEPENDENCE.into(),
        heuristic(fits),
    ];
    sections.join("\n\n")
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
    text
}

fn by_bins(fits: &Fits, cell: fn(Binning) -> String) -> String {
    let counts = fits.bin_counts();
    grid(
        fits,
        counts.iter().map(|bins| format!("{bins} bins")),
        1,
        |fit| {
            let cells = counts.iter().map(|&bins| fit.in_bins(bins).map(cell));
            cells.map(shown).collect()
        },
    )
}

pub fn warn_of_no_cubic_tallies(context: &Context, start: u64, stop: u64) {
    context.warn(format_args!(
        "what needs cubic tallies is left out; to store them: eisenstein run {start} {stop} --method cubic"
    ));
}

fn fixed_exponent(fits: &Fits) -> String {
    grid(
        fits,
        ["model", "c", "published"].map(String::from),
        2,
        |fit| {
            vec![
                fit.model.into(),
                shown(fit.coefficient),
                shown(fit.published),
            ]
        },
    )
}

fn free_exponent(fits: &Fits) -> String {
    let lopsided = |c: Estimate| format!("{:.5} ({:.5} to {:.5})", c.value, c.low, c.high);
    grid(fits, ["α", "c"].map(String::from), 1, |fit| {
        vec![
            shown(fit.free.map(|law| law.exponent)),
            shown(fit.free.map(|law| lopsided(law.coefficient))),
        ]
    })
}

fn two_terms(fits: &Fits) -> String {
    grid(fits, ["c", "e"].map(String::from), 1, |fit| {
        vec![
            shown(fit.two_terms.map(|both| both.coefficient)),
            shown(fit.two_terms.map(|both| both.further)),
        ]
    })
}

fn decades(fits: &Fits) -> String {
    let ends = fits.decades();
    grid(
        fits,
        ends.iter()
            .map(|(start, stop)| format!("{start:e} to {stop:e}")),
        1,
        |fit| {
            ends.iter()
                .map(|&(start, _)| shown(fit.in_decade(start)))
                .collect()
        },
    )
}

/// A row of `cells` for each quantity.
fn grid(
    fits: &Fits,
    headings: impl IntoIterator<Item = String>,
    text_columns: usize,
    cells: impl Fn(&analysis::Fit) -> Vec<String>,
) -> String {
    let mut rows = vec![["quantity".into()].into_iter().chain(headings).collect()];
    rows.extend(
        fits.fits
            .iter()
            .map(|fit| [vec![fit.name.into()], cells(fit)].concat()),
    );
    columns(&rows, text_columns)
}

fn shown(value: Option<impl ToString>) -> String {
    value.map_or("-".into(), |value| value.to_string())
}
