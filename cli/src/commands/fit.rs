//! `fit`.

use anyhow::Result;
use clap::Args;
use eisenstein_engine::analysis::{self, Estimate, Fits};

use crate::{args::RangeArgs, context::Context, output::columns};

/// Fit the x^(5/6) terms, and set them beside the published values
#[derive(Args)]
#[command(after_help = "\
Examples:
  eisenstein fit 1e11
  eisenstein fit 1e10 1e11 --json  the last decade alone")]
pub struct Fit {
    #[command(flatten)]
    range: RangeArgs,
}

impl Fit {
    pub fn execute(self, context: &Context) -> Result<()> {
        let range = self.range.range()?;
        let fits = Fits::of(&context.query()?, range)?;
        if !fits.cubic {
            warn_of_no_cubic_tallies(context, fits.start, fits.stop);
        }
        if context.json() {
            return context.print_json(&fits);
        }
        let sections = [
            format!("range {range}, in {} bins", fits.bins),
            format!("With the exponent 5/6:\n{}", fixed_exponent(&fits)),
            format!(
                "With a free exponent α, where 5/6 = 0.8333:\n{}",
                free_exponent(&fits)
            ),
            format!(
                "With a further term e·x^(2/3), or e/d^(1/3):\n{}",
                two_terms(&fits)
            ),
            format!(
                "c with the exponent 5/6, decade by decade:\n{}",
                decades(&fits)
            ),
            format!(
                "{}\nA dash marks what the range is too short to determine.",
                Fits::ASSUMPTIONS
            ),
        ];
        context.print(sections.join("\n\n"))
    }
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
