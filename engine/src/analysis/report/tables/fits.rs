//! The tables of what was fitted.

use std::iter;

use super::{DASH, HtmlTable};
use crate::analysis::{ClassFits, FitColumn, Fits, report::markup::interval};

/// A row for each quantity. The first `headings` replace those of the columns.
pub fn by_quantity(fits: &Fits, headings: &[&str], columns: &[FitColumn]) -> HtmlTable {
    let own = columns.iter().skip(headings.len()).map(|column| &*column.0);
    let heading = iter::once("quantity")
        .chain(headings.iter().copied())
        .chain(own);
    let rows = fits.fits.iter().enumerate().map(|(row, fit)| {
        iter::once(typeset(fit.name)).chain(columns.iter().map(move |column| shown(column, row)))
    });
    HtmlTable::new(heading.map(String::from), rows)
}

/// c by decade, in several tables, since more quantities side by side would not fit the page.
pub fn decades(fits: &Fits, columns: &[FitColumn]) -> Vec<HtmlTable> {
    let table = |some: &[usize]| {
        let names = some.iter().map(|&row| typeset(fits.fits[row].name));
        let rows = (fits.decades().into_iter().zip(columns)).map(|((start, stop), column)| {
            iter::once(interval(start, stop)).chain(some.iter().map(|&row| shown(column, row)))
        });
        HtmlTable::new(iter::once("range".into()).chain(names), rows)
    };
    Vec::from_iter(0..fits.fits.len())
        .chunks(3)
        .map(table)
        .collect()
}

pub fn classes(fits: &ClassFits) -> HtmlTable {
    let shown = |row: Vec<String>| row.into_iter().map(|cell| cell.replace('-', "−"));
    let mut rows = fits.text_rows();
    HtmlTable::new(rows.remove(0), rows.into_iter().map(shown))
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

fn shown(column: &FitColumn, row: usize) -> String {
    (column.1[row].as_ref()).map_or(DASH.into(), |cell| typeset(cell).replace('-', "−"))
}
