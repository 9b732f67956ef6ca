//! Standard output.

use std::{
    fmt::{self, Display},
    io::{self, Write},
};

use eisenstein_engine::{analysis::SeriesRow, query::Sources};
use serde::Serialize;
use serde_json::{Map, json};

/// What results are printed as. Commands give both forms, and only this file chooses.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Text,
    Json,
}

impl Format {
    pub fn render<T: Display, J: Serialize>(
        self,
        text: impl FnOnce() -> T,
        json: impl FnOnce() -> J,
    ) -> impl Display {
        match self {
            Self::Text => Rendered::Text(text()),
            Self::Json => Rendered::Json(json()),
        }
    }
}

enum Rendered<T, J> {
    Text(T),
    Json(J),
}

impl<T: Display, J: Serialize> Display for Rendered<T, J> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) => text.fmt(f),
            Self::Json(value) => {
                f.write_str(&serde_json::to_string(value).map_err(|_| fmt::Error)?)
            }
        }
    }
}

/// An answer in JSON, with a key for its sources if it started from a published table.
#[derive(Serialize)]
pub struct Sourced<T> {
    #[serde(flatten)]
    pub answer: T,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub published: Option<Sources>,
}

/// Passes on whole lines only, so that an interrupted command never leaves half a number.
pub struct Lines {
    pending: Vec<u8>,
}

impl Lines {
    pub fn new() -> Self {
        Self {
            pending: Vec::new(),
        }
    }

    pub fn write(&mut self, line: impl Display) -> io::Result<()> {
        /// A write of up to 4096 bytes to a pipe is atomic, and no line is long.
        const FULL: usize = 3800;
        writeln!(self.pending, "{line}")?;
        if self.pending.len() >= FULL {
            self.flush()?;
        }
        Ok(())
    }

    /// Must be called at the end: lines that are still pending when `self` drops are lost.
    pub fn flush(&mut self) -> io::Result<()> {
        let written = io::stdout().write_all(&self.pending);
        self.pending.clear();
        written.map_err(|error| {
            io::Error::new(
                error.kind(),
                format!("cannot write to standard output: {error}"),
            )
        })
    }
}

/// Items written as they come: a line each, or as the elements of a JSON array.
pub struct Items {
    lines: Lines,
    format: Format,
    empty: bool,
}

impl Items {
    pub fn new(lines: Lines, format: Format) -> Self {
        Self {
            lines,
            format,
            empty: true,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.empty
    }

    /// Writes one item in the chosen format. Only that one of the two closures is called.
    pub fn show<T: Display, J: Serialize>(
        &mut self,
        text: impl FnOnce() -> T,
        json: impl FnOnce() -> J,
    ) -> io::Result<()> {
        self.write(self.format.render(text, json))
    }

    /// Writes a line, such as the head of a table, that JSON does without.
    pub fn heading(&mut self, line: impl Display) -> io::Result<()> {
        match self.format {
            Format::Text => self.lines.write(line),
            Format::Json => Ok(()),
        }
    }

    /// Writes the heading of a CSV table whose rows are like `row`.
    pub fn column_names(&mut self, row: &SeriesRow) -> io::Result<()> {
        let names: Vec<&str> = row.iter().map(|&(name, _)| name).collect();
        self.heading(names.join(","))
    }

    /// Writes a row of CSV, or an object. A number has the same digits in both.
    pub fn cells(&mut self, row: &SeriesRow, published: Option<Sources>) -> io::Result<()> {
        let texts = row.iter().map(|(_, cell)| json!(cell).to_string());
        let pairs = row.iter().map(|&(name, cell)| (name.into(), json!(cell)));
        self.show(
            || texts.collect::<Vec<_>>().join(","),
            || Sourced {
                answer: pairs.collect::<Map<_, _>>(),
                published,
            },
        )
    }

    /// Writes an item that reads the same in both formats.
    pub fn write(&mut self, item: impl Display) -> io::Result<()> {
        // The comma leads, since it is not yet known whether another item will follow.
        let lead = match (self.format, std::mem::take(&mut self.empty)) {
            (Format::Text, _) => "",
            (Format::Json, true) => "[",
            (Format::Json, false) => ",",
        };
        self.lines.write(format_args!("{lead}{item}"))
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.lines.flush()
    }

    pub fn finish(mut self) -> io::Result<()> {
        if self.format == Format::Json {
            self.lines.write(if self.empty { "[]" } else { "]" })?;
        }
        self.flush()
    }
}

/// Rows as aligned columns: the first `text_columns` flush left, and the others flush right.
pub fn columns(rows: &[Vec<String>], text_columns: usize) -> String {
    let width = |column| {
        let cells = rows.iter().filter_map(|row| row.get(column));
        cells
            .map(|cell: &String| cell.chars().count())
            .max()
            .unwrap_or(0)
    };
    let line = |row: &Vec<String>| {
        let cells = row
            .iter()
            .enumerate()
            .map(|(column, cell)| match width(column) {
                width if column < text_columns => format!("{cell:<width$}  "),
                width => format!("{cell:>width$}  "),
            });
        cells.collect::<String>().trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}
