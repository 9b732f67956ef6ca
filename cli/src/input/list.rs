//! Lists of d as people save them, read exactly or refused.
//!
//! The layout is decided once, from the top of the text. Each layout turns all of the text into a
//! [`Table`], in which a flat list is a single column. Then `column` says where d is, and every
//! cell there must be a number.

mod bracket;
mod column;
mod content;
mod delimited;
mod entries;
mod header;
mod json;
mod node;
mod oeis;
mod plain;
mod preamble;
mod records;
mod spaced;
mod table;
mod text;
mod thousands;
mod title;
mod tree;

use std::{fmt, num::NonZeroUsize, str::FromStr};

pub use self::entries::List;
use self::{preamble::Preamble, table::Table, text::LineNumber};

/// The longest list. Thrice this, which decoding may make of it, still fits the `u32` offsets of a
/// [`Table`].
pub const MOST_BYTES: u64 = 1 << 30;
/// The most cells in a list, which bounds the memory that short cells take at a few GB.
const MOST_CELLS: usize = 100_000_000;

/// What the user has said about the list.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub column: Option<Column>,
    /// Whether numbers outside the family are expected among the d.
    pub skip_invalid: bool,
}

/// The column that holds d.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Column {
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
    let mut remarks = Remarks::default();
    let table = tabulate(&text::decode(bytes)?, options, &mut remarks)?;
    let selection = column::select(&table, options, &mut remarks)?;
    List::new(table, selection, options, remarks)
}

fn tabulate(text: &str, options: &Options, remarks: &mut Remarks) -> Result<Table> {
    text::check_cell_count(text, MOST_CELLS)?;
    if oeis::is_entry(text) {
        return oeis::read(text);
    }
    let preamble = Preamble::of(text, options)?;
    preamble.report(remarks);
    if preamble.heads_a_bracket {
        let lists = match json::read(preamble.body) {
            Some(lists) => Some(lists),
            None => bracket::read(preamble.body, remarks)?,
        };
        if let Some(lists) = lists {
            let table = tree::tabulate(&lists, &preamble, options, remarks)?;
            if table.is_flat() {
                thousands::check_commas(preamble.body, remarks)?;
            }
            return Ok(table);
        }
    }
    plain::read(&preamble, options, remarks)
}

#[cfg(test)]
mod tests;
