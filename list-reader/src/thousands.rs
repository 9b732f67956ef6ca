//! Commas and blanks that may divide two numbers, or the thousands of one.

use crate::{
    Column, Message, Options, Remarks, Result,
    content::{ascends, is_all_candidates},
    header::{Certainty, Header},
    number::{excerpt, is_grouped, preview},
    preamble::Preamble,
    text::{self, Span},
    value::{self, is_digits},
};

/// Whether the text is one column of numbers with marks in them, such as `7,053`. If each part could
/// be a d, it is a list. If it could as well be a table, it is refused.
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
    let (wholes, parts) = (rows.wholes(), rows.parts());
    let refusal = || Err(ambiguity(rows.example, wholes.clone()));
    if is_all_candidates(parts.clone()) {
        // The exception is a column as a spreadsheet saves it, in order only if `5,901` is one d.
        let is_like_a_column = rows.height > 1 && (has_one_heading || rows.widens);
        if is_like_a_column
            && ascends(wholes.clone())
            && !ascends(parts.clone())
            && wholes.clone().all(is_d)
        {
            return refusal();
        }
        if has_one_heading || mark.is_some() || rows.widens {
            remarks.warn(line, read_apart(text));
        }
        return Ok(false);
    }
    let (lefts, rights) = (parts.clone().step_by(2), parts.skip(1).step_by(2));
    let is_table = rows.is_rectangle && rows.widest == 2 && is_all_candidates(rights.clone());
    // R writes its row numbers under no heading.
    let is_from_r = mark.is_none()
        && rows.height > 1
        && lefts.clone().zip(1..).all(|(n, i)| n.parse() == Ok(i));
    if has_one_heading && !(is_table && is_from_r) {
        if is_table {
            remarks.warn(line, read_as_one(text));
        }
        return Ok(true);
    }
    let is_only_apart = if options.skip_invalid {
        !wholes.clone().any(is_d)
    } else {
        let is_b_file = is_table && mark.is_none() && ascends(lefts) && rights.clone().all(is_d);
        is_b_file && !wholes.clone().all(is_d)
    };
    if is_only_apart {
        remarks.warn(line, read_apart(text));
        return Ok(false);
    }
    if is_table || rows.height == 1 || options.skip_invalid || !is_all_candidates(wholes.clone()) {
        return refusal();
    }
    remarks.warn(line, read_as_one(text));
    Ok(true)
}

/// Whether the text is 5 mod 8 and has no square factor below 10^6, which settles numbers with one mark.
fn is_d(text: &str) -> bool {
    value::candidate(text).is_some_and(|d| (3..1000).all(|p| d % (p * p) != 0))
}

/// Rows that could each be one number, though some have a comma or a space.
struct MarkedRows<'a> {
    body: Span<'a>,
    example: Span<'a>,
    height: usize,
    /// The most parts in a row.
    widest: usize,
    is_rectangle: bool,
    /// Whether a row has more parts than the first, as in no list that was wrapped.
    widens: bool,
    /// Whether a part, such as `053`, is no number by itself.
    has_impossible_part: bool,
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
        let mut parts = marked.flat_map(|row| text::words(row.text));
        Some(Self {
            body,
            example,
            height: rows.count(),
            widest,
            is_rectangle: widths.clone().all(|width| width == widest),
            widens: widths.clone().next() < Some(widest),
            has_impossible_part: parts.any(|part| part.starts_with('0') || !is_digits(part)),
        })
    }

    fn wholes(&self) -> impl Iterator<Item = &'a str> + Clone {
        self.body.code_lines().map(|row| row.text.trim())
    }

    fn parts(&self) -> impl Iterator<Item = &'a str> + Clone {
        self.wholes().flat_map(text::words)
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
                return Err(ambiguity(Span { line, text: run }, [run].into_iter()));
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

/// Shows both readings, from the example on.
fn ambiguity<'a>(Span { line, text }: Span, wholes: impl Iterator<Item = &'a str>) -> Message {
    let mark = if text.contains(',') { "comma" } else { "space" };
    let wholes: Vec<&str> = wholes.skip_while(|&row| row != text).take(4).collect();
    let reason = format!(
        "the {mark} in '{}' could be a thousands mark ({}) or a separator ({}); \
         write one d a line without marks",
        excerpt(text),
        preview(wholes.iter().map(|row| row.replace([',', ' '], ""))),
        preview(wholes.iter().flat_map(|row| text::words(row))),
    );
    Message::new(line, reason)
}

fn read_as_one(text: &str) -> String {
    format!("'{}' is read as one number", excerpt(text))
}

fn read_apart(text: &str) -> String {
    format!(
        "'{}' is read as separate numbers, not as thousands",
        excerpt(text)
    )
}
