//! The tables of the page.

mod counts;
mod fits;

use askama::{Template, filters::HtmlSafe};

use super::markup::Math;
pub(super) use counts::{open, prediction, splitting, totals};
pub(super) use fits::{by_quantity, classes, decades, typeset};

/// Stands for what the range does not determine.
const DASH: &str = "–";

#[derive(Template)]
#[template(path = "table.html")]
pub(super) struct HtmlTable {
    heading: Vec<Math>,
    rows: Vec<Vec<Math>>,
}

/// Its own template has escaped it.
impl HtmlSafe for HtmlTable {}

impl HtmlTable {
    fn new(
        heading: impl IntoIterator<Item = impl Into<Math>>,
        rows: impl IntoIterator<Item = impl IntoIterator<Item = String>>,
    ) -> Self {
        let rows = rows.into_iter();
        Self {
            heading: heading.into_iter().map(Into::into).collect(),
            rows: rows
                .map(|row| row.into_iter().map(Math::from).collect())
                .collect(),
        }
    }
}
