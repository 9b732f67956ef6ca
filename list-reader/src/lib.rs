//! Lists of d as people save them, read exactly or refused. [`read`] applies these rules in order.
//! The first four turn any layout into a table, in which a flat list is a single column.
//!
//! 1. Decode the bytes as UTF-16, UTF-8 or Windows-1252, and refuse what is not text (`text`).
//! 2. If the user asks for every number, take each whatever the layout (`every_number`).
//! 3. Take the terms of an entry in the OEIS's internal format (`oeis`). Of any other text, set aside
//!    the comments, titles and header at the top (`preamble`).
//! 4. If a bracket comes next, try JSON (`json`) and then the lists of algebra systems (`bracket`).
//!    Otherwise cut each line at a delimiter or at blanks (`plain`), but refuse a mark that could as
//!    well lie inside a number (`thousands`). A header one cell short lies over row names.
//! 5. Find d in the column that the user names, or else under a header that means d. Or else take
//!    all cells if each could be a d, or the only column in which each could. Refuse to guess
//!    (`column`).
//! 6. Refuse a row whose d may have been moved or cut, and a comment that may be a row (`entries`).
//! 7. Read every chosen cell as a number or an LMFDB label, or refuse the list (`value`).
//! 8. Refuse numbers that were rounded and a last row that is the total, and warn of formulas
//!    (`entries`).
//! 9. If the text is refused but holds only d and closed brackets, read them all with a warning
//!    (`every_number`). Add to any other refusal the flags that do read the text (`advice`).
//!
//! Whether a number is a discriminant is left to the caller. A [`Table`] takes other columns from
//! the same layouts.
//!
//! This crate is internal to `eisenstein` and makes no promise of a stable interface.

mod advice;
mod bracket;
mod column;
mod content;
mod delimited;
mod entries;
mod every_number;
mod header;
#[cfg(feature = "json")]
mod json;
mod node;
pub mod number;
mod oeis;
mod plain;
mod preamble;
mod shapes;
mod sheet;
mod source;
mod spaced;
mod table;
mod text;
mod thousands;
mod title;
mod tree;
mod value;

use std::{fmt, num::NonZeroUsize, str::FromStr};

#[cfg(feature = "json")]
use self::json::read as read_json;
use self::{column::Selection, preamble::Preamble, sheet::Sheet, text::LineNumber};
pub use self::{
    entries::List,
    source::Source,
    table::Table,
    value::{Value, blame, parse_as_typed},
};

/// The longest list. Thrice this, which decoding may make of it, still fits the `u32` offsets of a
/// [`Sheet`].
const MOST_BYTES: u64 = 1 << 30;
/// The most cells in a list, which bounds the memory that short cells take at a few GB.
const MOST_CELLS: usize = 100_000_000;

/// What the user has said about the list.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Where d is, if the user has said.
    pub column: Option<Column>,
    /// Whether numbers outside the family are expected among the d.
    pub skip_invalid: bool,
    /// Whether each whole number is a d, whatever the layout. It overrides `column`.
    pub every_number: bool,
}

/// The column that holds d.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Column {
    /// As the header has it.
    Name(String),
    /// Counted from 1.
    Position(NonZeroUsize),
}

impl FromStr for Column {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.parse::<usize>().map(NonZeroUsize::new) {
            Ok(Some(position)) => Ok(Self::Position(position)),
            Ok(None) => Err("columns are counted from 1"),
            Err(_) if text.trim().is_empty() => Err("give a column's name or number"),
            Err(_) => Ok(Self::Name(text.trim().into())),
        }
    }
}

/// A refusal or a remark, with the line that it is about.
#[derive(Debug)]
pub struct Message {
    line: LineNumber,
    text: String,
}

impl Message {
    fn new(line: LineNumber, text: impl Into<String>) -> Self {
        let text = text.into();
        Self { line, text }
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}: {}", self.line, self.text)
    }
}

type Result<T, E = Message> = std::result::Result<T, E>;

/// What the reader made of the text that it did not read as d.
#[derive(Debug, Default)]
pub struct Remarks {
    /// About choices that it made.
    pub notes: Vec<Message>,
    /// About text that could have been a d.
    pub warnings: Vec<Message>,
}

impl Remarks {
    /// More than this many of a kind would bury the results.
    const MOST: usize = 10;

    fn note(&mut self, line: LineNumber, text: impl Into<String>) {
        Self::add(&mut self.notes, line, text);
    }

    fn warn(&mut self, line: LineNumber, text: impl Into<String>) {
        Self::add(&mut self.warnings, line, text);
    }

    fn add(messages: &mut Vec<Message>, line: LineNumber, text: impl Into<String>) {
        if messages.len() < Self::MOST {
            messages.push(Message::new(line, text));
        } else if messages.len() == Self::MOST {
            messages.push(Message::new(line, "further remarks are left out"));
        }
    }
}

/// Reads every d of the list, or none.
pub fn read(bytes: Vec<u8>, options: &Options) -> Result<List> {
    let text = text::decode(bytes)?;
    text::check_cell_count(&text, MOST_CELLS)?;
    match read_text(&text, options) {
        Ok(mut list) => {
            if !options.skip_invalid && list.may_be_a_table() {
                list.advice = advice::flags_that_read(&text, options);
            }
            Ok(list)
        }
        Err(refusal) if options.every_number => Err(refusal),
        Err(mut refusal) => match every_number::of_bare_list(&text, options) {
            Some(sheet) => {
                let mut remarks = Remarks::default();
                let warning = format!("every number is read as a d, although {}", refusal.text);
                remarks.warn(refusal.line, warning);
                List::new(sheet, Selection::Everything, options, remarks)
            }
            None => {
                refusal.text += &advice::flags_that_read(&text, options);
                Err(refusal)
            }
        },
    }
}

fn read_text(text: &str, options: &Options) -> Result<List> {
    let mut remarks = Remarks::default();
    if options.every_number {
        let sheet = every_number::of_any_text(text, &mut remarks);
        return List::new(sheet, Selection::Everything, options, remarks);
    }
    let sheet = tabulate(text, options, &mut remarks)?;
    let selection = column::select(&sheet, options, &mut remarks)?;
    // A table's row with no d is refused, but a list has no row for an empty cell.
    if (sheet.is_flat() || selection == Selection::Everything) && text.contains("\"\"") {
        let has_empty_cell = |line: &str| {
            line.split([',', ';', '\t', ' ', '[', ']'])
                .any(|cell| cell == "\"\"")
        };
        for (line, _) in (1..)
            .zip(text.lines())
            .filter(|(_, line)| has_empty_cell(line))
        {
            remarks.warn(line, "an empty cell is passed over");
        }
    }
    List::new(sheet, selection, options, remarks)
}

#[cfg(not(feature = "json"))]
fn read_json(_: text::Span<'_>) -> Option<Vec<node::Named<'_>>> {
    None
}

fn tabulate(text: &str, options: &Options, remarks: &mut Remarks) -> Result<Sheet> {
    if oeis::is_entry(text) {
        return oeis::read(text);
    }
    let preamble = Preamble::of(text, options)?;
    preamble.report(remarks);
    if preamble.heads_a_bracket {
        let lists = match read_json(preamble.body) {
            Some(lists) => Some(lists),
            None => bracket::read(preamble.body, remarks)?,
        };
        if let Some(lists) = lists {
            let sheet = tree::tabulate(&lists, &preamble, options, remarks)?;
            if sheet.is_flat() {
                thousands::check_commas(preamble.body, remarks)?;
            }
            return Ok(sheet);
        }
    }
    plain::read(&preamble, options, remarks)
}

#[cfg(test)]
mod tests;
