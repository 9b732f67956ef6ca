//! The names of columns, and which of them mean d.

use crate::{Column, Options, text::LineNumber, value};

/// Names that mean d, in either case.
const NAMES_OF_D: [&str; 5] = ["d", "discriminant", "discriminants", "disc", "a(n)"];
/// Names that mean d where no other column could.
const LESSER_NAMES: [&str; 4] = ["p", "prime", "primes", "label"];

/// How surely a line is a header, and not a title that happens to have as many words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Certainty {
    /// Its names are set apart by delimiters, or are keys.
    Sure,
    /// Its names are set apart by blanks.
    Spaced,
    /// It stands in a comment, as numpy and the LMFDB write it.
    Commented,
}

#[derive(Clone, Debug)]
pub struct Header {
    pub line: LineNumber,
    pub names: Vec<String>,
    pub certainty: Certainty,
}

impl Header {
    pub fn new<'a>(
        line: LineNumber,
        cells: impl IntoIterator<Item = &'a str>,
        certainty: Certainty,
    ) -> Self {
        let name = |cell| value::bare(cell).trim_matches('*').to_owned();
        let names = cells.into_iter().map(name).collect();
        Self {
            line,
            names,
            certainty,
        }
    }

    /// The columns whose names mean d, or are the one that the user gave.
    pub fn columns_of_d(&self, options: &Options) -> Vec<usize> {
        self.columns(|name| means_d(name, options))
    }

    pub fn columns_with_lesser_names(&self) -> Vec<usize> {
        self.columns(|name| is_among(name, &LESSER_NAMES))
    }

    pub fn columns(&self, wanted: impl Fn(&str) -> bool) -> Vec<usize> {
        let columns = 0..self.names.len();
        columns.filter(|&i| wanted(&self.names[i])).collect()
    }

    /// Whether the line reads as a phrase, such as "values of d".
    pub fn is_prose(&self) -> bool {
        let joining = |name: &str| is_among(name, &["of", "the", "for", "with", "and", "that"]);
        self.certainty != Certainty::Sure && !self.columns(joining).is_empty()
    }
}

pub fn means_d(name: &str, options: &Options) -> bool {
    match &options.column {
        Some(Column::Name(wanted)) => name.eq_ignore_ascii_case(wanted),
        _ => is_among(name, &NAMES_OF_D),
    }
}

/// The spelling that wins where several names mean d, as in `D,d`.
pub fn exact_name(options: &Options) -> &str {
    match &options.column {
        Some(Column::Name(wanted)) => wanted,
        _ => "d",
    }
}

fn is_among(name: &str, names: &[&str]) -> bool {
    names.iter().any(|known| name.eq_ignore_ascii_case(known))
}
