//! A table whose columns are set apart by blanks, as programs print it.

use std::ops::Range;

use crate::{
    Options,
    header::{Certainty, Header},
    preamble::Preamble,
    sheet::{Division, Sheet},
    text::{self, Span},
    value,
};

/// A word, and the columns of the screen that it covers.
#[derive(Clone)]
struct Word<'a> {
    text: &'a str,
    place: Range<usize>,
}

/// A header that names d, and where its names stand.
pub struct Headings {
    header: Header,
    places: Vec<Range<usize>>,
    /// Whether blanks pad the names into columns, as in no title.
    pub is_padded: bool,
}

impl Headings {
    /// Those of the last title that names d and fits the rows.
    pub fn of(preamble: &Preamble, options: &Options) -> Option<Self> {
        let rows = preamble.body.code_lines();
        let first_row = words(rows.clone().next().map_or("", |row| row.text));
        preamble.titles.iter().rev().take(3).find_map(|title| {
            let text = text::without_comment(title.text);
            let words_of_title = words(text);
            let phrases = phrases(text, &words_of_title);
            let is_padded = phrases.len() > 1;
            let headings = |names: &[Word]| {
                let names = with_row_names(names, &first_row);
                let header = Header::new(
                    title.line,
                    names.iter().map(|name| name.text),
                    Certainty::Spaced,
                );
                let places: Vec<_> = names.into_iter().map(|name| name.place).collect();
                (places.len() > 1 && !header.is_prose() && !header.columns_of_d(options).is_empty())
                    .then_some(Self {
                        header,
                        places,
                        is_padded,
                    })
            };
            let fits = |headings: &Self| {
                rows.clone()
                    .any(|row| words(row.text).len() == headings.places.len())
            };
            // Blank cells or notes of several words may leave no row with as many words.
            let is_table = is_padded && (first_row.is_empty() || preamble.body.text.contains(' '));
            (headings(&phrases).filter(fits))
                .or_else(|| headings(&words_of_title).filter(fits))
                .or_else(|| headings(&phrases).filter(|_| is_table))
        })
    }
}

/// pandas and R give their row names no heading.
fn with_row_names<'a>(names: &[Word<'a>], first_row: &[Word]) -> Vec<Word<'a>> {
    let unnamed = names
        .first()
        .zip(first_row.first())
        .and_then(|(name, cell)| {
            let is_unnamed = first_row.len() > names.len()
                && (name.place.start >= cell.place.end
                    || name.text.starts_with('"') && cell.text.starts_with('"'));
            is_unnamed.then(|| Word {
                text: "",
                place: 0..name.place.start.min(cell.place.end),
            })
        });
    unnamed.into_iter().chain(names.iter().cloned()).collect()
}

pub fn read(body: Span, headings: Headings) -> Sheet {
    let Headings { header, places, .. } = headings;
    let names = header.names.clone();
    let rows = body.lines().filter_map(|row| {
        // A comment may follow only a whole row, or d. Elsewhere its mark is part of a cell.
        let code = text::without_comment(row.text);
        let is_whole = words(code).len() >= places.len()
            || value::is_digits(code.trim_end()) && row.text[code.len()..].starts_with("# ");
        (!text::is_filler(code)).then_some(Span {
            text: if is_whole { code } else { row.text },
            ..row
        })
    });
    let placed = |line| {
        let words = words(line);
        by_place(&words, &places).or_else(|| by_place(&phrases(line, &words), &places))
    };
    let is_full = |row: &Span| words(row.text).len() == places.len();
    let is_aligned = rows.clone().any(|row| row.text.contains("  "))
        && rows
            .clone()
            .filter(is_full)
            .all(|row| placed(row.text).is_some());
    let mut sheet = Sheet::new(
        if is_aligned {
            Division::Alignment
        } else {
            Division::Blanks
        },
        Some(header),
    );
    for row in rows {
        let words = words(row.text);
        let mut cells: Vec<&str> = words.iter().map(|word| word.text).collect();
        if cells.iter().map(|cell| value::bare(cell)).eq(&names) {
            continue;
        }
        if let Some(placed) = placed(row.text).filter(|_| is_aligned) {
            cells = placed;
        } else {
            sheet.division = Division::Blanks;
            if cells.len() < names.len() && words[0].place.start > places[0].end {
                cells.insert(0, "");
            }
        }
        sheet.push_row(row.line, cells);
    }
    sheet
}

/// A table in which no name means d, for a user who has given the column.
pub fn read_unnamed(preamble: &Preamble, options: &Options) -> Sheet {
    let mut sheet = Sheet::new(Division::Blanks, None);
    for row in preamble.body.code_lines() {
        let words = words(row.text).into_iter().map(|word| word.text);
        sheet.push_row(row.line, with_names_attached(words));
    }
    sheet.header = preamble.header(sheet.widest(), None, options);
    sheet
}

fn words(line: &str) -> Vec<Word<'_>> {
    let (mut offset, mut column) = (0, 0);
    let fields = text::fields(line, |byte| byte == b' ' || byte == b'\t');
    let words = fields
        .filter(|field| !field.1.is_empty())
        .map(|(start, text)| {
            let from = column + line[offset..start].chars().count();
            (offset, column) = (start + text.len(), from + text.chars().count());
            Word {
                text,
                place: from..column,
            }
        });
    words.collect()
}

/// The runs of words that have single blanks between them.
fn phrases<'a>(line: &'a str, words: &[Word<'a>]) -> Vec<Word<'a>> {
    let offset = |word: &Word| word.text.as_ptr().addr() - line.as_ptr().addr();
    let runs = words.chunk_by(|left, right| left.place.end + 1 == right.place.start);
    let phrase = |run: &[Word]| {
        let (first, last) = (&run[0], &run[run.len() - 1]);
        Word {
            text: &line[offset(first)..offset(last) + last.text.len()],
            place: first.place.start..last.place.end,
        }
    };
    runs.map(phrase).collect()
}

/// The cells of a row in which each word stands under one heading, and no two under the same.
fn by_place<'a>(words: &[Word<'a>], headings: &[Range<usize>]) -> Option<Vec<&'a str>> {
    let mut cells = Vec::new();
    for word in words {
        let first = headings.partition_point(|heading| heading.end <= word.place.start);
        let end = headings.partition_point(|heading| heading.start < word.place.end);
        if end != first + 1 || first < cells.len() {
            return None;
        }
        cells.resize(first, "");
        cells.push(word.text);
    }
    Some(cells)
}

/// Makes one cell of `d = 37` or `h: 5`.
pub fn with_names_attached<'a>(words: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut cells: Vec<String> = Vec::new();
    for word in words {
        let awaits = |last: &str| {
            last.starts_with(char::is_alphabetic)
                && (last.ends_with(['=', ':']) || word.starts_with('='))
        };
        match cells.last_mut() {
            Some(last) if awaits(last) => last.push_str(word),
            _ => cells.push(word.into()),
        }
    }
    cells
}
