//! A table with one delimiter and the quoting of CSV.

use crate::{
    Column, Message, Options, Remarks, Result,
    header::Header,
    number,
    sheet::{Division, Sheet},
    text::{self, LineNumber, Span},
    value,
};

pub fn read(
    body: Span,
    delimiter: u8,
    header: Option<Header>,
    options: &Options,
    remarks: &mut Remarks,
) -> Result<Sheet> {
    let names = header.as_ref().map(|header| header.names.clone());
    let width = names.as_ref().map_or(0, Vec::len);
    let whole = names
        .as_ref()
        .map_or_else(|| usual_width(body, delimiter), Vec::len);
    let (records, lines) = records(body, delimiter, whole)?;
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(records.as_bytes());
    let mut sheet = Sheet::new(Division::Delimiter, header);
    let mut record = csv::StringRecord::new();
    let mut is_one_longer = true;
    for line in lines {
        let read = reader.read_record(&mut record);
        read.map_err(|error| Message::new(line, error.to_string()))?;
        // Joined files repeat their header.
        if names
            .as_ref()
            .is_some_and(|names| record.iter().map(value::bare).eq(names))
        {
            continue;
        }
        is_one_longer &= record.len() == width + 1;
        if record.len() > width && record.as_slice().contains(['[', '(']) {
            sheet.push_row(line, with_brackets_whole(&record, delimiter));
        } else {
            sheet.push_row(line, &record);
        }
    }
    if is_one_longer
        && has_row_names(&sheet, width, delimiter, options, remarks)?
        && let Some(header) = &mut sheet.header
    {
        header.names.insert(0, String::new());
    }
    Ok(sheet)
}

/// Whether the cell that each row has beyond the header is its name, as in R's tables. It is, unless
/// it is cut from the thousands of d, or d stands under its heading already.
fn has_row_names(
    sheet: &Sheet,
    width: usize,
    delimiter: u8,
    options: &Options,
    remarks: &mut Remarks,
) -> Result<bool> {
    let named = sheet
        .header
        .iter()
        .flat_map(|header| header.columns_of_d(options));
    let is_counted = matches!(options.column, Some(Column::Position(_)));
    let Some(index) = named.min().filter(|_| !is_counted) else {
        return Ok(true);
    };
    let pairs = sheet.column(index).zip(sheet.column(index + 1));
    let is_cut = |(left, right)| number::is_grouped(&format!("{left},{right}"), ',');
    let is_d_on_the_right =
        |&(left, right): &(&str, &str)| value::candidate(right) > value::candidate(left);
    let in_place = sheet.column(index).filter_map(value::candidate).count();
    let moved = pairs.clone().filter(is_d_on_the_right).count();
    // The extra cell may be only a delimiter at the end of each line.
    if sheet.widest() <= width {
        return Ok(moved > in_place);
    }
    let is_moved = moved >= in_place;
    if delimiter == b',' && pairs.clone().all(is_cut) || !is_moved && in_place < sheet.height() {
        let reason = "there are more columns than headings; give each column its own, \
                      and put quotation marks around a cell that holds a separator";
        return Err(Message::new(sheet.first_line(), reason));
    }
    if is_moved && in_place == sheet.height() {
        let warning = "the first column is taken for row names, since the header is one cell short";
        remarks.warn(sheet.first_line(), warning);
    }
    Ok(is_moved)
}

/// The cells of a whole row, where no header tells. What follows a comment mark counts only if every
/// row has as much.
fn usual_width(body: Span, delimiter: u8) -> usize {
    let width = |line: Span| text::cells(line.text, delimiter).count();
    let rows = body
        .lines()
        .filter(|line| !text::is_filler(text::without_comment(line.text)));
    let widest_code = body.code_lines().map(width).max();
    widest_code.max(rows.map(width).min()).unwrap_or(0)
}

/// The records without comments, and the line of each. `csv` would let a quotation mark that is
/// never closed swallow the rows after it, so their ends are checked here. A comment may follow
/// only a whole row, of `width` cells.
fn records(mut rest: Span, delimiter: u8, width: usize) -> Result<(String, Vec<LineNumber>)> {
    let (mut records, mut lines) = (String::with_capacity(rest.text.len()), Vec::new());
    while !rest.text.is_empty() {
        let Span { line, mut text } = rest.take_line();
        let code = text::without_comment(text);
        let is_whole_row = || text::cells(code, delimiter).count() >= width;
        if code.len() < text.len() && (code.trim_matches(' ').is_empty() || is_whole_row()) {
            text = code;
        }
        let is_divided = || value::has_digit(text) && text.as_bytes().contains(&delimiter);
        if text::is_filler(text) && !is_divided() {
            continue;
        }
        let mut place = copy_line(text, delimiter, Place::Start, &mut records);
        while place == Place::Quoted && !rest.text.is_empty() {
            records.push('\n');
            place = copy_line(rest.take_line().text, delimiter, place, &mut records);
        }
        if matches!(place, Place::Quoted | Place::Broken) {
            let reason =
                "a quotation mark is never closed; close it, or double it in a quoted cell";
            return Err(Message::new(line, reason));
        }
        records.push('\n');
        lines.push(line);
    }
    Ok((records, lines))
}

/// Where a reader stands in a cell.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Start,
    Unquoted,
    Quoted,
    AfterQuote,
    /// A cell of several lines ended in a quotation mark that was meant to open another.
    Broken,
}

/// Leaves out the blanks before a cell, since `csv` sees no quotation after them.
fn copy_line(line: &str, delimiter: u8, mut place: Place, records: &mut String) -> Place {
    if place == Place::Start && !line.contains('"') {
        records.push_str(line);
        return place;
    }
    let mut is_continued = place == Place::Quoted;
    for c in line.chars() {
        place = match (place, c) {
            (Place::Start | Place::AfterQuote, ' ') => continue,
            (Place::Start | Place::AfterQuote, '"') => Place::Quoted,
            (Place::Quoted, '"') => Place::AfterQuote,
            (Place::Quoted, _) => Place::Quoted,
            _ if c == char::from(delimiter) => Place::Start,
            (Place::AfterQuote, _) if is_continued => return Place::Broken,
            _ => Place::Unquoted,
        };
        is_continued &= place != Place::Start;
        records.push(c);
    }
    place
}

/// Joins the cells of a vector such as `[3, 3]`, which was printed without quotation marks.
fn with_brackets_whole(record: &csv::StringRecord, delimiter: u8) -> Vec<String> {
    let mut cells: Vec<String> = Vec::new();
    let mut depth = 0;
    for cell in record {
        match cells.last_mut() {
            Some(last) if depth > 0 => {
                last.extend([char::from(delimiter)].into_iter().chain(cell.chars()))
            }
            _ => cells.push(cell.into()),
        }
        depth += cell.matches(['[', '(']).count();
        depth = depth.saturating_sub(cell.matches([']', ')']).count());
    }
    if depth > 0 {
        return record.iter().map(String::from).collect();
    }
    cells
}
