//! Text that is not in brackets: decides what divides its cells.

use crate::{
    Message, Options, Remarks, Result,
    content::is_all_candidates,
    delimited,
    header::{Certainty, Header, means_d},
    oeis,
    preamble::Preamble,
    sheet::{CommentedRow, Division, Sheet},
    spaced::{self, Headings},
    text::{self, DELIMITERS, LineNumber, Span},
    thousands, value,
};

pub fn read(preamble: &Preamble, options: &Options, remarks: &mut Remarks) -> Result<Sheet> {
    let body = preamble.body;
    let (mut sheet, delimiter) = if let Some((header, mark)) = &preamble.delimited_header {
        (
            delimited::read(body, *mark, Some(header.clone()), options, remarks)?,
            Some(*mark),
        )
    } else {
        let delimiter = delimiter(preamble);
        match Headings::of(preamble, options) {
            Some(headings) if headings.is_padded || delimiter.is_none() => {
                (spaced::read(body, headings), None)
            }
            _ => (
                read_unnamed(preamble, delimiter, options, remarks)?,
                delimiter,
            ),
        }
    };
    if sheet.widest() == 2 && sheet.header.is_none() {
        sheet.header = footer_of_series(body, options);
    }
    let top = sheet.header.as_ref().map_or(0, |header| header.line);
    sheet.commented_rows = commented_rows(preamble, top, delimiter);
    Ok(sheet)
}

/// Text under no header that names d among other columns.
fn read_unnamed(
    preamble: &Preamble,
    delimiter: Option<u8>,
    options: &Options,
    remarks: &mut Remarks,
) -> Result<Sheet> {
    let rows = preamble.body.code_lines();
    let mut sheet = Sheet::default();
    if is_own_explanation(preamble.body) {
        for row in rows.filter(|row| !row.text.starts_with("  ")) {
            sheet.push_row(row.line, text::cells(row.text, b'\t'));
        }
        return Ok(sheet);
    }
    if thousands::marks_are_inside_numbers(preamble, options, remarks)? {
        rows.for_each(|row| sheet.push_row(row.line, [row.text]));
        sheet.header = preamble.header(1, None, options);
        return Ok(sheet);
    }
    sheet = loose(preamble)?;
    let is_list = || sheet.is_flat() || is_all_candidates(sheet.cells().map(|cell| cell.text));
    match delimiter {
        Some(mark) if options.column.is_some() || !is_list() => {
            let width = rows
                .take(1)
                .flat_map(|row| text::cells(row.text, mark))
                .count();
            delimited::read(
                preamble.body,
                mark,
                preamble.header(width, delimiter, options),
                options,
                remarks,
            )
        }
        None if options.column.is_some() && !sheet.is_flat() => {
            Ok(spaced::read_unnamed(preamble, options))
        }
        _ => {
            thousands::check_commas(preamble.body, remarks)?;
            sheet.header = preamble.header(sheet.widest(), delimiter, options);
            Ok(sheet)
        }
    }
}

/// pandas prints the name of a Series below its index and values.
fn footer_of_series(body: Span, options: &Options) -> Option<Header> {
    let last = body.text.trim_end().rsplit('\n').next()?;
    let (name, _) = last.strip_prefix("Name: ")?.split_once(", ")?;
    means_d(name, options).then(|| Header::new(body.line, ["", name], Certainty::Sure))
}

/// Whether the text is what `classify --explain` prints, with its details indented.
fn is_own_explanation(body: Span) -> bool {
    let second = body.lines().nth(1).map_or("", |line| line.text);
    body.first_line().ends_with("eisenstein") && second.starts_with("  h* = ")
}

/// The rows, divided at blanks and at delimiters of any kind.
fn loose(preamble: &Preamble) -> Result<Sheet> {
    let mut sheet = Sheet::new(Division::Blanks, None);
    // R begins each line of a vector with the index of its first entry.
    let is_from_r = preamble.body.text.trim_start().starts_with("[1] ");
    // Joined files repeat their header.
    let header = preamble.titles.last().map(|title| title.text.trim());
    let is_header = |text| Some(text) == header && !value::has_digit(text);
    for Span { line, text } in preamble
        .body
        .code_lines()
        .filter(|line| !is_header(line.text))
    {
        let text = match text
            .trim_start()
            .strip_prefix('[')
            .and_then(|text| text.split_once("] "))
        {
            Some((index, entries)) if is_from_r && value::is_digits(index) => entries,
            _ => oeis::without_a_number(text),
        };
        if text.matches('"').count() % 2 == 1 && preamble.titles.is_empty() {
            let reason = "a quotation mark is not closed on this line; give the table a header";
            return Err(Message::new(line, reason));
        }
        // A backslash after a digit may have cut a number in two, and stays to be refused.
        let continued = text
            .strip_suffix('\\')
            .filter(|text| text.ends_with([',', ' ']));
        let words = text::words(continued.unwrap_or(text));
        if text.contains(['=', ':']) {
            sheet.push_row(line, spaced::with_names_attached(words));
        } else {
            sheet.push_row(line, words);
        }
    }
    Ok(sheet)
}

/// The first mark that divides every row, or else the first row and the title above it.
fn delimiter(preamble: &Preamble) -> Option<u8> {
    let mut rows = preamble.body.code_lines();
    let first = rows.next()?.text;
    if oeis::without_a_number(first) != first {
        return None;
    }
    let width = |line: &str, mark| text::cells(line, mark).count();
    let mut marks = DELIMITERS.into_iter().filter(|&mark| {
        first.contains(char::from(mark)) && text::cells(first, mark).nth(1).is_some()
    });
    let title = preamble.titles.last().map_or("", |title| title.text);
    let headed = marks
        .clone()
        .find(|&mark| !title.is_empty() && width(title, mark) == width(first, mark));
    let divides_all = |&mark: &u8| {
        let is_divided =
            |row: Span| row.text.as_bytes().contains(&mark) && !row.text.ends_with('\\');
        preamble.body.code_lines().all(is_divided)
    };
    headed.or_else(|| marks.find(divides_all))
}

/// The comments below line `top` that have a cell which could be a d.
fn commented_rows(
    preamble: &Preamble,
    top: LineNumber,
    delimiter: Option<u8>,
) -> Vec<CommentedRow> {
    let is_comment = |line: &Span| {
        let code = text::without_comment(line.text);
        line.line > top && code.len() < line.text.len() && text::is_filler(code)
    };
    let split = |Span { line, text }| {
        let cells: Vec<String> = match delimiter {
            Some(mark) => text
                .split(char::from(mark))
                .map(|cell| cell.trim().into())
                .collect(),
            None => text.split_whitespace().map(String::from).collect(),
        };
        let is_padded = delimiter.is_none() && text.trim().contains("  ");
        let matters = cells.iter().any(|cell| value::candidate(cell).is_some());
        matters.then_some(CommentedRow {
            line,
            cells,
            is_padded,
        })
    };
    let lines = preamble
        .comments
        .iter()
        .copied()
        .chain(preamble.body.lines());
    lines.filter(is_comment).filter_map(split).collect()
}
