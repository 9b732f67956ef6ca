//! Which lines are titles, and can be passed over without losing a d.

use crate::{
    Remarks,
    number::excerpt,
    text::{self, DELIMITERS, Span},
    value::{self, has_digit, is_numeric},
};

/// Remarks on a line that is passed over, and warns if a number in it could be a d.
pub fn report_title(title: Span, verdict: &str, remarks: &mut Remarks) {
    match lost_candidate(text::without_prompt(title.text).unwrap_or(title.text)) {
        Some(word) => remarks.warn(
            title.line,
            format!("{verdict}, although '{}' could be a d", excerpt(&word)),
        ),
        None => remarks.note(title.line, verdict),
    }
}

/// A run of digits that is 5 mod 8, and is no part of a date, a power or an A-number.
pub fn lost_candidate(line: &str) -> Option<String> {
    let line = without_congruence(line);
    let words = line.split(|c: char| !c.is_alphanumeric() && !"-/.:^".contains(c));
    let mut words = words.map(|word| word.trim_end_matches(['.', ':']));
    let lost = words.find(|word| {
        let digits = word.trim_matches(char::is_alphabetic);
        let a_number = word.len() == 7 && word.starts_with(['A', 'b']);
        !a_number && value::candidate(digits).is_some()
    });
    lost.map(String::from)
}

/// Titles often name the family.
fn without_congruence(line: &str) -> String {
    let spellings = ["5 mod 8", "5 (mod 8)", "5 modulo 8", "8k+5", "8k + 5"];
    let shorten = |line: String, spelling| line.replace(spelling, "five");
    spellings.into_iter().fold(line.into(), shorten)
}

/// Whether a number in the line has a fellow at the same place in the next, as in rows of a table.
pub fn is_like_the_next(code: &str, rest: Span) -> bool {
    let next = rest.code_lines().next().map_or("", |line| line.text);
    let mut pairs = text::words(code).zip(text::words(next));
    lost_candidate(code).is_some()
        && pairs.any(|(word, below)| has_digit(word) && has_digit(below))
        && text::words(code).count() == text::words(next).count()
}

/// Whether the line can be passed over without losing a d, even a mistyped or rounded one.
pub fn is_title(line: &str) -> bool {
    let line = without_congruence(line);
    let mut words = text::words(text::without_comment(&line));
    if words.clone().next().is_some_and(is_numeric) || words.clone().all(is_missing_value) {
        return false;
    }
    // Brackets and quotation marks in a note must not hide the cells after it.
    if line.contains(DELIMITERS.map(char::from)) {
        let mut cells = line.split(DELIMITERS.map(char::from));
        return !cells.any(|cell| is_numeric(cell) && !cell.trim().contains(' '))
            && (is_sentence(&line) || lost_candidate(&line).is_none());
    }

    !words.any(|word| value::candidate(word).is_some() || value::is_rounded(word))
        && !line.split(' ').any(|word| value::candidate(word).is_some())
}

/// What programs write where they have no number.
fn is_missing_value(word: &str) -> bool {
    let spellings = [
        "nan", "inf", "-inf", "infinity", "na", "n/a", "<na>", "none", "null",
    ];
    let word = value::bare(word);
    word.starts_with('#')
        || spellings
            .iter()
            .any(|spelling| word.eq_ignore_ascii_case(spelling))
}

/// Whether the line has several words, and no `name = value` as a row might.
fn is_sentence(line: &str) -> bool {
    let words = text::words(line).filter(|word| word.chars().all(char::is_alphabetic));
    words.count() >= 3 && !line.contains(['=', ':'])
}

/// Words and numbers, such as "Table 5" or "Exported,2024-01-05".
pub fn is_caption(code: &str) -> bool {
    code.contains(char::is_alphabetic)
        && text::words(code)
            .next()
            .and_then(value::candidate)
            .is_none()
}

/// pandas heads columns that have no names `0,1,2`. Five of them hold no d.
pub fn is_default_header_of_pandas(code: &str, rest: Span) -> bool {
    let names = text::words(code)
        .map(value::bare)
        .filter(|name| !name.is_empty());
    let count = names.clone().count();
    let mut next = text::words(rest.first_line());
    (1..=5).contains(&count)
        && names.zip(0..).all(|(name, i)| name.parse() == Ok(i))
        && next.clone().next().and_then(value::integer) != Some(count as u64)
        && next.any(|word| value::candidate(word).is_some())
}
