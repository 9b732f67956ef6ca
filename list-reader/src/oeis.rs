//! The OEIS's internal format, whose `%S`, `%T` and `%U` lines hold the terms.

use crate::{
    Message, Result,
    sheet::Sheet,
    text::{self, Span},
    title::lost_candidate,
    value::is_digits,
};

pub fn is_entry(text: &str) -> bool {
    let holds_terms = |line: &str| matches!(field(line), Some((b'S', _)));
    let begins = Span { line: 1, text }
        .code_lines()
        .find(|line| !is_search_heading(line.text));
    begins.is_some_and(|line| field(line.text).is_some()) && text.lines().any(holds_terms)
}

pub fn read(text: &str) -> Result<Sheet> {
    let mut sheet = Sheet::default();
    for Span { line, text } in (Span { line: 1, text }).code_lines() {
        match field(text) {
            Some((b'S' | b'T' | b'U', terms)) => push_terms(&mut sheet, line, terms),
            None if !is_search_heading(text) && lost_candidate(text).is_some() => {
                let reason = "this is no line of an OEIS entry; give it a file of its own";
                return Err(Message::new(line, reason));
            }
            _ => {}
        }
    }
    Ok(sheet)
}

pub fn push_terms(sheet: &mut Sheet, line: text::LineNumber, terms: &str) {
    for term in terms.split(',') {
        sheet.push_row(line, [term]);
    }
}

/// The line without the A-number that begins it, as in the OEIS's file `stripped`.
pub fn without_a_number(line: &str) -> &str {
    let parts = line.strip_prefix('A').and_then(|rest| rest.split_once(' '));
    match parts {
        Some((id, terms)) if id.len() >= 6 && is_digits(id.trim_end_matches(':')) => terms,
        _ => line,
    }
}

/// The letter and the content of a line such as `%S A108160 37,101,`.
fn field(line: &str) -> Option<(u8, &str)> {
    match line.as_bytes() {
        [b'%', letter] | [b'%', letter, b' ', ..] if letter.is_ascii_alphabetic() => {
            Some((*letter, without_a_number(line[2..].trim_start())))
        }
        _ => None,
    }
}

fn is_search_heading(line: &str) -> bool {
    line.starts_with("Search: ") || line.starts_with("Showing ")
}
