//! The tables of what was fitted.

use std::iter;

use super::{DASH, HtmlTable};
use crate::analysis::{Binning, Fit, Fits, report::markup::interval};

pub fn coefficients(fits: &Fits) -> HtmlTable {
    by_quantity(
        fits,
        ["model", "$c$", "published"].map(String::from),
        |fit| {
            vec![
                typeset(fit.model),
                shown(fit.coefficient),
                shown(fit.published),
            ]
        },
    )
}

pub fn model_tests(fits: &Fits) -> HtmlTable {
    by_quantity(
        fits,
        ["free exponent", "$c$ beside $e$", "$e$"].map(String::from),
        |fit| {
            vec![
                shown(fit.free.map(|law| law.exponent)),
                shown(fit.two_terms.map(|both| both.coefficient)),
                shown(fit.two_terms.map(|both| both.further)),
            ]
        },
    )
}

/// One `cell` for each quantity and each cutting of the range.
pub fn by_bins(fits: &Fits, cell: fn(Binning) -> String) -> HtmlTable {
    let counts = fits.bin_counts();
    by_quantity(
        fits,
        counts.iter().map(|bins| format!("{bins} bins")),
        |fit| {
            let cells = counts.iter().map(|&bins| fit.in_bins(bins).map(cell));
            cells.map(shown).collect()
        },
    )
}

/// c by decade, in several tables, since more quantities side by side would not fit the page.
pub fn decades(fits: &Fits) -> Vec<HtmlTable> {
    let table = |some: &[Fit]| {
        let names = some.iter().map(|fit| typeset(fit.name));
        let rows = fits.decades().into_iter().map(|(start, stop)| {
            let cells = some.iter().map(move |fit| shown(fit.in_decade(start)));
            iter::once(interval(start, stop)).chain(cells)
        });
        HtmlTable::new(iter::once("range".into()).chain(names), rows)
    };
    fits.fits.chunks(3).map(table).collect()
}

/// From the plain text that the command prints to markup.
pub fn typeset(plain: &str) -> String {
    [
        ("^(5/6)", "^{5/6}"),
        ("^(1/6)", "^{1/6}"),
        ("^10", "^{10}"),
        ("^12", "^{12}"),
        (" c ", " $c$ "),
        ("_E", "_{$E$}"),
        ("_c", "_{$c$}"),
        ("_χ", "_{χ}"),
    ]
    .iter()
    .fold(plain.into(), |text: String, (from, to)| {
        text.replace(from, to)
    })
}

fn by_quantity(
    fits: &Fits,
    heading: impl IntoIterator<Item = String>,
    cells: impl Fn(&Fit) -> Vec<String>,
) -> HtmlTable {
    let row = |fit: &Fit| iter::once(typeset(fit.name)).chain(cells(fit));
    HtmlTable::new(
        iter::once("quantity".into()).chain(heading),
        fits.fits.iter().map(row),
    )
}

fn shown(value: Option<impl ToString>) -> String {
    value.map_or(DASH.into(), |value| value.to_string().replace('-', "−"))
}
