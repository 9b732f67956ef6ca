//! Lists of numbers as people save them: a column, a comma list, a PARI vector, an OEIS b-file,
//! or a table with a column named `d`.

mod row;

use std::{borrow::Cow, fmt};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use self::row::{Delimiter, Row, unquote};
use super::number;

/// Headings, in lower case, that mark the wanted column of a table.
const COLUMN_NAMES: [&str; 5] = ["d", "discriminant", "discriminants", "disc", "a(n)"];

/// A number and the line, counted from 1, on which it stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry {
    pub line: usize,
    pub value: u64,
}

#[derive(Debug, Default)]
pub struct List {
    pub entries: Vec<Entry>,
    /// The lines above the first number that were taken for a title or header.
    pub header_lines: Vec<usize>,
}

#[derive(Debug)]
pub struct BadLine {
    line: usize,
    reason: String,
}

impl fmt::Display for BadLine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}: {}", self.line, self.reason)
    }
}

impl std::error::Error for BadLine {}

/// Reads every number of the list, or none.
pub fn read(bytes: &[u8]) -> Result<List, BadLine> {
    let text = decode(bytes).replace("\r\n", "\n");
    if let Some((before, _)) = text.split_once('\0') {
        let reason = "this is not text; unpack the file, or save it as CSV".into();
        return Err(BadLine {
            line: before.split(['\n', '\r']).count(),
            reason,
        });
    }
    let mut rows: Vec<Row> = (1..)
        .zip(text.split(['\n', '\r']))
        .map(|(line, text)| Row::new(line, text))
        .filter(|row| row.values().next().is_some())
        .collect();
    // A file of nothing but words is an error, not an empty list.
    let first_data = rows.iter().position(|row| !row.is_heading());
    let header: Vec<Row> = match first_data {
        Some(position) => rows.drain(..position).collect(),
        None if rows.iter().any(|row| row.wanted_column().is_some()) => std::mem::take(&mut rows),
        None => Vec::new(),
    };
    let layout = Layout::detect(&header, &rows);
    let mut list = List {
        entries: Vec::with_capacity(rows.len()),
        header_lines: header.iter().map(|row| row.line).collect(),
    };
    for row in &rows {
        let line = row.line;
        layout
            .read(row, |value| list.entries.push(Entry { line, value }))
            .map_err(|reason| BadLine { line, reason })?;
    }
    Ok(list)
}

/// Digits are ASCII in every code page, so only UTF-16 needs telling apart. Other bytes that are
/// not UTF-8 do no harm in a comment or header, and are refused anywhere else.
fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let unmarked: &Encoding = match bytes {
        [0, 1..=255, ..] => UTF_16BE,
        [1..=255, 0, ..] => UTF_16LE,
        _ => UTF_8,
    };
    unmarked.decode(bytes).0
}

/// How the numbers are arranged.
enum Layout {
    /// Every field is a number.
    Loose,
    /// One number a line, with its thousands marked off.
    Grouped,
    /// A table in which only one column matters.
    Column {
        index: usize,
        delimiter: Delimiter,
        width: usize,
    },
}

impl Layout {
    fn detect(header: &[Row], rows: &[Row]) -> Self {
        let named = header
            .iter()
            .rev()
            .find_map(|row| Some((row, row.wanted_column()?)));
        if let Some((header, index)) = named.filter(|(row, _)| row.cells().count() > 1) {
            let table = Self::column(index, header);
            // A title such as "values of d" heads no table.
            if header.delimiter() != Delimiter::Space
                || rows
                    .first()
                    .is_some_and(|row| row.cells().count() == header.cells().count())
            {
                return table;
            }
        }
        match rows {
            _ if has_thousands_marks(rows) => Self::Grouped,
            [first, ..] if is_numbered(rows) => Self::column(1, first),
            [first, ..] if first.text.ends_with("eisenstein") => Self::column(0, first),
            _ => Self::Loose,
        }
    }

    fn column(index: usize, model: &Row) -> Self {
        Self::Column {
            index,
            delimiter: model.delimiter(),
            width: model.cells().count(),
        }
    }

    fn read(&self, row: &Row, mut found: impl FnMut(u64)) -> Result<(), String> {
        let mut read_one = |text: &str| {
            let value = number::parse(&without_marks(text)).map_err(|error| error.to_string());
            value.map(&mut found)
        };
        if row.text.matches('"').count() % 2 == 1 {
            return Err("a quotation mark is not closed on this line".into());
        }
        match *self {
            Self::Loose => row.values().try_for_each(read_one),
            Self::Grouped => read_one(unquote(row.text)),
            Self::Column {
                index,
                delimiter,
                width,
            } => {
                let cells: Vec<&str> = delimiter.split(row.text).collect();
                if cells.iter().skip(width).any(|cell| !cell.is_empty()) {
                    return Err(format!(
                        "there are more columns than the {width} of the first row"
                    ));
                }
                match cells.get(index) {
                    Some(cell) if !cell.is_empty() => read_one(cell),
                    _ => Err(format!("column {}, which holds d, is empty", index + 1)),
                }
            }
        }
    }
}

/// The marks that locales put between thousands. The full stop is left out: it may be decimal.
const THOUSANDS_MARKS: [char; 6] = [',', ' ', '\u{a0}', '\u{202f}', '\'', '’'];

fn thousands_mark(text: &str) -> Option<char> {
    THOUSANDS_MARKS
        .into_iter()
        .find(|&mark| number::is_grouped(text, mark))
}

fn without_marks(text: &str) -> Cow<'_, str> {
    thousands_mark(text).map_or(text.into(), |mark| text.replace(mark, "").into())
}

/// `37,101` is two numbers or one. It is taken for one only in a column of such numbers that
/// cannot be a list of d, or where a group begins with a zero.
fn has_thousands_marks(rows: &[Row]) -> bool {
    let single =
        |row: &Row| thousands_mark(unquote(row.text)).is_some() || row.values().count() == 1;
    let groups = || {
        rows.iter()
            .filter(|row| thousands_mark(row.text).is_some())
            .flat_map(Row::values)
    };
    rows.iter().all(single)
        && groups().any(|group| group.starts_with('0') || rows.len() > 1 && !may_be_d(group))
}

/// Whether the rows are `n a(n)`. Consecutive n cannot both be 5 mod 8, so no list of d is.
fn is_numbered(rows: &[Row]) -> bool {
    let index = |row: &Row| match row.cells().collect::<Vec<_>>()[..] {
        [n, _] => n.parse::<u64>().ok(),
        _ => None,
    };
    match rows {
        [only] => index(only) == Some(1) && thousands_mark(only.text).is_none(),
        [first, second, ..] => index(first)
            .zip(index(second))
            .is_some_and(|(m, n)| m.checked_add(1) == Some(n)),
        [] => false,
    }
}

fn may_be_d(text: &str) -> bool {
    number::parse(text).is_ok_and(|n| n % 8 == 5)
}

#[cfg(test)]
mod tests;
