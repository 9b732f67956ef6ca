//! What every layout is turned into: rows of cells, perhaps under a header.

use std::ops::Range;

use crate::{
    header::Header,
    text::{LineNumber, Span},
};

/// What set the cells of a row apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Division {
    /// A mark, so that an empty cell keeps its place.
    #[default]
    Delimiter,
    /// Blanks, so that an empty cell shifts those after it.
    Blanks,
    /// Blanks, with every cell standing under its heading.
    Alignment,
    /// Each row is an inner list or a record, so that even a lone row is no flat list.
    Nesting,
}

/// A line that begins as a comment does, but may be a row such as `#2,101`.
#[derive(Debug)]
pub struct CommentedRow {
    pub line: LineNumber,
    pub cells: Vec<String>,
    /// Whether blanks pad it into columns, as in no prose.
    pub is_padded: bool,
}

#[derive(Debug, Default)]
pub struct Sheet {
    pub header: Option<Header>,
    pub division: Division,
    pub commented_rows: Vec<CommentedRow>,
    /// The text of all cells, end to end.
    text: String,
    /// Where each cell ends in `text`, and its line.
    cells: Vec<(u32, LineNumber)>,
    /// Where each row ends in `cells`.
    rows: Vec<u32>,
    widest: usize,
}

#[derive(Clone)]
pub struct Row<'a> {
    sheet: &'a Sheet,
    cells: Range<usize>,
}

impl Sheet {
    pub fn new(division: Division, header: Option<Header>) -> Self {
        Self {
            division,
            header,
            ..Self::default()
        }
    }

    pub fn push(&mut self, line: LineNumber, cell: &str) {
        self.text.push_str(cell.trim());
        self.cells.push((self.text.len() as u32, line));
    }

    /// Ends the row after its last cell that is not empty. A row with no such cell is dropped.
    pub fn end_row(&mut self) {
        let start = self.rows.last().map_or(0, |&end| end as usize);
        while self.cells.len() > start && self.cell(self.cells.len() - 1).text.is_empty() {
            self.cells.pop();
        }
        if self.cells.len() > start {
            self.widest = self.widest.max(self.cells.len() - start);
            self.rows.push(self.cells.len() as u32);
        }
    }

    pub fn push_row(&mut self, line: LineNumber, cells: impl IntoIterator<Item: AsRef<str>>) {
        for cell in cells {
            self.push(line, cell.as_ref());
        }
        self.end_row();
    }

    pub fn is_flat(&self) -> bool {
        self.widest <= 1
    }

    /// The most cells in a row.
    pub fn widest(&self) -> usize {
        self.widest
    }

    pub fn height(&self) -> usize {
        self.rows.len()
    }

    pub fn first_line(&self) -> LineNumber {
        self.cells.first().map_or(1, |cell| cell.1)
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> + Clone {
        (0..self.rows.len()).map(|i| {
            let start = i.checked_sub(1).map_or(0, |above| self.rows[above]);
            Row {
                sheet: self,
                cells: start as usize..self.rows[i] as usize,
            }
        })
    }

    /// Every cell that is not empty, in reading order.
    pub fn cells(&self) -> impl Iterator<Item = Span<'_>> + Clone {
        let cells = (0..self.cells.len()).map(|i| self.cell(i));
        cells.filter(|cell| !cell.text.is_empty())
    }

    pub fn column(&self, index: usize) -> impl Iterator<Item = &str> + Clone {
        self.rows().map(move |row| row.cell(index).text)
    }

    fn cell(&self, index: usize) -> Span<'_> {
        let start = index.checked_sub(1).map_or(0, |i| self.cells[i].0);
        let (end, line) = self.cells[index];
        let text = &self.text[start as usize..end as usize];
        Span { line, text }
    }
}

impl<'a> Row<'a> {
    pub fn width(&self) -> usize {
        self.cells.len()
    }

    /// An empty cell, if the row is too short.
    pub fn cell(&self, index: usize) -> Span<'a> {
        if index < self.width() {
            return self.sheet.cell(self.cells.start + index);
        }
        let line = self.sheet.cell(self.cells.start).line;
        Span { line, text: "" }
    }

    pub fn cells(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        let sheet = self.sheet;
        self.cells.clone().map(move |i| sheet.cell(i).text)
    }
}
