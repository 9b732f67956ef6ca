//! Commas and blanks that may divide two numbers, or the thousands of one.

use crate::{
    Column, Message, Options, Remarks, Result,
    content::{ascends, is_all_candidates},
    header::{Certainty, Header},
    number::{excerpt, is_grouped},
    preamble::Preamble,
    text::{self, Span},
    value::{self, is_digits},
};

/// Whether the text is one column of numbers with marks in them, such as `7,053`. Where it could
/// as well be a list or a table, it is refused.
pub fn marks_are_inside_numbers(
    preamble: &Preamble,
    options: &Options,
    remarks: &mut Remarks,
) -> Result<bool> {
    let Some(rows) = MarkedRows::of(preamble.body) else {
        return Ok(false);
    };
    if rows.has_impossible_part {
        return Ok(true);
    }
    let mark = rows.example.text.contains(',').then_some(b',');
    let names_d = |header: &Header| !header.columns_of_d(options).is_empty();
    let has_one_heading = preamble
        .header(1, None, options)
        .is_some_and(|header| names_d(&header));
    let headings = preamble
        .header(rows.widest, mark, options)
        .filter(|_| !has_one_heading);
    if headings.is_some_and(|header| names_d(&header) || header.certainty == Certainty::Sure)
        || rows.is_rectangle && matches!(options.column, Some(Column::Position(_)))
    {
        return Ok(false);
    }
    let Span { line, text } = rows.example;
    if rows.parts_are_candidates || rows.height == 1 && options.skip_invalid {
        if has_one_heading && mark.is_some() || rows.widens {
            return Err(ambiguity(rows.example));
        }
        if has_one_heading || mark.is_some() {
            remarks.warn(line, read_apart(text));
        }
        return Ok(false);
    }
    if has_one_heading {
        return Ok(true);
    }
    let may_be_numbered = rows.is_rectangle && rows.widest == 2 && rows.first_parts_ascend;
    if may_be_numbered && mark.is_none() && (rows.height > 1 || text.starts_with("1 ")) {
        // A b-file is far likelier than thousands marked by plain spaces.
        return Ok(false);
    }
    if may_be_numbered || rows.height == 1 || options.skip_invalid || !rows.wholes_are_candidates {
        return Err(ambiguity(rows.example));
    }
    remarks.warn(line, format!("'{text}' is read as one number"));
    Ok(true)
}

/// What is known of rows that could each be one number, though some have a comma or a space.
struct MarkedRows<'a> {
    example: Span<'a>,
    height: usize,
    /// The most parts in a row.
    widest: usize,
    is_rectangle: bool,
    /// Whether a row has more parts than the first, as in no list that was wrapped.
    widens: bool,
    /// Whether a part, such as `053`, is no number by itself.
    has_impossible_part: bool,
    parts_are_candidates: bool,
    wholes_are_candidates: bool,
    first_parts_ascend: bool,
}

impl<'a> MarkedRows<'a> {
    fn of(body: Span<'a>) -> Option<Self> {
        let rows = body.code_lines().map(|Span { line, text }| Span {
            line,
            text: text.trim(),
        });
        let marked = rows
            .clone()
            .filter(|row| text::words(row.text).nth(1).is_some());
        let example = marked.clone().next()?;
        if !marked.clone().all(|row| is_marked(row.text)) {
            return None;
        }
        let widths = rows.clone().map(|row| text::words(row.text).count());
        let widest = widths.clone().max()?;
        let parts = marked.clone().flat_map(|row| text::words(row.text));
        Some(Self {
            example,
            height: rows.clone().count(),
            widest,
            is_rectangle: widths.clone().all(|width| width == widest),
            widens: widths.clone().next() < Some(widest),
            has_impossible_part: parts
                .clone()
                .any(|part| part.starts_with('0') || !is_digits(part)),
            parts_are_candidates: is_all_candidates(parts),
            wholes_are_candidates: is_all_candidates(rows.map(|row| row.text)),
            first_parts_ascend: ascends(marked.filter_map(|row| text::words(row.text).next())),
        })
    }
}

/// In a list, looks for `1,901` beside separators of another kind.
pub fn check_commas(body: Span, remarks: &mut Remarks) -> Result<()> {
    for Span { line, text } in body.code_lines().filter(|line| line.text.contains(',')) {
        let unquoted = text.split(['"', '\'']).step_by(2);
        let runs = unquoted.flat_map(|part| part.split(|c: char| !c.is_ascii_digit() && c != ','));
        let runs = runs
            .map(|run| run.trim_matches(','))
            .filter(|run| !run.is_empty());
        let has_company = runs.clone().nth(1).is_some();
        for run in runs.filter(|run| is_grouped(run, ',')) {
            let is_candidate = |text| value::candidate(text).is_some();
            let is_list = run.split(',').all(is_candidate);
            if run.contains(",0") || has_company && !is_list && is_candidate(run) {
                return Err(ambiguity(Span { line, text: run }));
            }
            if has_company && is_list {
                remarks.warn(line, read_apart(run));
            }
        }
    }
    Ok(())
}

/// Whether the row is one number, if its marks are inside it: `1,901`, `1 901,00` or `1,9E+11`.
fn is_marked(row: &str) -> bool {
    let is_zeros = |text: &str| text.bytes().all(|byte| byte == b'0');
    let whole = match row.rsplit_once(['.', ',']) {
        Some((whole, fraction)) if fraction.len() == 2 && is_zeros(fraction) => whole,
        _ => row,
    };
    let is_scientific = row.split_once(',').is_some_and(|(units, rest)| {
        units.len() == 1
            && rest
                .split_once("E+")
                .is_some_and(|(a, b)| is_digits(a) && is_digits(b))
    });
    is_grouped(whole, ',')
        || is_grouped(whole, ' ')
        || is_scientific
        || whole != row && value::integer(whole).is_some()
}

fn ambiguity(Span { line, text }: Span) -> Message {
    let mark = if text.contains(',') { "comma" } else { "space" };
    let reason = format!(
        "the {mark} in '{}' could be a separator or a thousands mark; write one d a line \
         without marks, or say which column holds d with --column",
        excerpt(text)
    );
    Message::new(line, reason)
}

fn read_apart(text: &str) -> String {
    format!(
        "'{}' is read as separate numbers, not as thousands",
        excerpt(text)
    )
}
