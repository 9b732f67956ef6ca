//! One d as a program saves it: a number in some locale's spelling, or an LMFDB label.

use std::borrow::Cow;

use crate::number::{self, BadNumber, Fault, excerpt, is_grouped};

/// What stands where a d is expected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value {
    /// A whole number, in the family or not.
    Integer(u64),
    /// A whole number with a minus sign.
    Negative,
    /// The label of a number field that is not real quadratic.
    OtherField,
}

/// From here on a double holds only even integers.
pub const DOUBLES_ARE_EVEN: u64 = 1 << 53;

/// The marks that locales put between thousands. The full stop is left out: it may be decimal.
const THOUSANDS_MARKS: [char; 7] = [',', ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// Reads the text of a cell exactly, or says why it cannot.
pub fn parse(cell: &str) -> Result<Value, BadNumber> {
    if let Ok(integer) = cell.parse() {
        return Ok(Value::Integer(integer));
    }
    let text = bare(cell);
    let refuse = |fault| Err(BadNumber::new(text, fault));
    if let Some(value) = label(text) {
        return Ok(value);
    }
    if is_ellipsis(text) {
        return refuse(Fault::Ellipsis);
    }
    if is_date(text) {
        return refuse(Fault::Date);
    }
    if has_three_zero_places(text) {
        return refuse(Fault::AmbiguousMark);
    }
    let unsigned = text.strip_prefix(['-', '−']);
    // Mathematica writes `*^` for `e`.
    let plain = without_locale(unsigned.unwrap_or(text)).replace("*^", "e");
    match number::parse(&plain) {
        Ok(_) if unsigned.is_some() && !plain.contains(['+', '-']) => Ok(Value::Negative),
        _ if unsigned.is_some() => parse_as_typed(text),
        Ok(integer) if has_lost_digits(&plain, integer) => refuse(Fault::Rounded),
        Ok(integer) => Ok(Value::Integer(integer)),
        Err(error) => refuse(error.fault),
    }
}

/// Reads an argument, where a comma can only mark off thousands and `1e11` is exact.
pub fn parse_as_typed(text: &str) -> Result<Value, BadNumber> {
    label(text).map_or_else(|| number::parse(text).map(Value::Integer), Ok)
}

/// The reason for a refusal, led by what the user wrote unless it begins with that already.
pub fn blame(written: &str, reason: &str) -> String {
    if reason.starts_with(&format!("{written} ")) {
        return reason.into();
    }
    format!("'{}': {reason}", excerpt(written))
}

/// The value of a cell that is 5 mod 8, which is how a d is told from the numbers around it.
pub fn candidate(cell: &str) -> Option<u64> {
    integer(cell).filter(|d| d % 8 == 5)
}

pub fn integer(cell: &str) -> Option<u64> {
    match has_digit(cell).then(|| parse(cell)) {
        Some(Ok(Value::Integer(integer))) => Some(integer),
        _ => None,
    }
}

/// A finite real number in some locale's spelling.
pub fn real(cell: &str) -> Option<f64> {
    let text = bare(cell);
    let unsigned = text.strip_prefix(['-', '−']);
    let size: f64 = without_locale(unsigned.unwrap_or(text)).parse().ok()?;
    size.is_finite().then(|| unsigned.map_or(size, |_| -size))
}

pub fn is_rounded(cell: &str) -> bool {
    has_digit(cell) && parse(cell).is_err_and(|error| error.fault == Fault::Rounded)
}

/// Whether the cell has an operator after a digit, and so may be a range or a code such as `29-24`.
pub fn is_formula(cell: &str) -> bool {
    let mut operators = cell.match_indices(['+', '-', '−', '*', '×', '·', '^']);
    operators.any(|(i, _)| {
        cell[..i].trim_end().ends_with(|c: char| c.is_ascii_digit()) && !cell[i..].starts_with("*^")
    })
}

pub fn has_digit(text: &str) -> bool {
    text.bytes().any(|byte| byte.is_ascii_digit())
}

pub fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether the cell is meant as a number, however badly typed.
pub fn is_numeric(cell: &str) -> bool {
    let unsigned = bare(cell).trim_start_matches(['+', '-', '−', '.']);
    unsigned.starts_with(char::is_numeric) || label(unsigned).is_some()
}

/// `degree.real places.|discriminant|.index`, alone or at the end of its address.
pub fn label(text: &str) -> Option<Value> {
    let text = text.rsplit_once("/NumberField/").map_or(text, |url| url.1);
    let mut parts = text.split('.');
    let parts = [(); 5].map(|()| parts.next());
    let [Some(degree), Some(real), Some(size), Some(index), None] = parts else {
        return None;
    };
    match (degree, real, index) {
        _ if real.len() > 2 || ![degree, real, size, index].into_iter().all(is_digits) => None,
        ("2", "2", "1") => size.parse().ok().map(Value::Integer),
        ("2", "2", _) => None,
        _ => Some(Value::OtherField),
    }
}

/// The cell without quotation marks, a spreadsheet's formula, a comment, or a `d=` before it.
pub fn bare(cell: &str) -> &str {
    let mut text = cell.trim();
    if text.trim_start_matches('"').starts_with("=HYPERLINK(") {
        let shown = text
            .trim_end_matches('"')
            .trim_end_matches(')')
            .trim_end_matches('"');
        text = shown.rsplit('"').next().unwrap_or(text);
    }
    text = text.split_once(" #").map_or(text, |(code, _)| code);
    if let Some((name, rest)) = text.split_once(['=', ':'])
        && matches!(name.trim(), "" | "d" | "D" | "disc")
    {
        text = rest;
    }
    let quote = |c| matches!(c, '"' | '\'' | '`' | '$' | '“' | '”');
    text.trim().trim_matches(quote).trim_end_matches(':').trim()
}

/// `37.000` or `37,000`, which is a d if the mark is decimal.
pub fn has_three_zero_places(text: &str) -> bool {
    let whole = text.strip_suffix("000");
    let whole = whole.and_then(|rest| rest.strip_suffix(['.', ',']));
    whole.is_some_and(|whole| whole.parse::<u16>().is_ok_and(|n| n < 1000 && n % 8 == 5))
}

pub fn is_ellipsis(text: &str) -> bool {
    matches!(text, ".." | "..." | "…" | "⋮" | "+++" | "[+++]") || text.starts_with("<<")
}

/// Without this test, 2021-05-03 would be the difference 2013.
fn is_date(text: &str) -> bool {
    let lengths = text
        .split('-')
        .map(|part| is_digits(part).then_some(part.len()));
    let lengths: Option<Vec<usize>> = lengths.take(4).collect();
    matches!(
        lengths.as_deref(),
        Some([4, 2] | [4, 1..=2, 1..=2] | [1..=2, 1..=2, 2 | 4])
    )
}

/// `1.901,00` or `1 901` as `1901.00` or `1901`. Other text is left as it is.
fn without_locale(text: &str) -> Cow<'_, str> {
    let (mantissa, exponent) = text.split_at(text.find(['e', 'E']).unwrap_or(text.len()));
    let ungrouped = |whole: &str, full_stop_too: bool| {
        let mut marks = THOUSANDS_MARKS
            .into_iter()
            .chain(full_stop_too.then_some('.'));
        let mark = marks.find(|&mark| is_grouped(whole, mark));
        mark.map(|mark| whole.replace(mark, ""))
    };
    if exponent.is_empty()
        && let Some(digits) = ungrouped(mantissa, mantissa.matches('.').count() > 1)
    {
        return digits.into();
    }
    let Some((whole, fraction)) = mantissa.rsplit_once(['.', ',']) else {
        return text.into();
    };
    let point = &mantissa[whole.len()..=whole.len()];
    let whole = match ungrouped(whole, true) {
        Some(digits) if !whole.contains(point) => digits,
        _ if is_digits(whole) && point == "," => whole.into(),
        _ => return text.into(),
    };
    format!("{whole}.{fraction}{exponent}").into()
}

/// Whether a floating-point literal has lost the last digit, which in a d is odd.
fn has_lost_digits(literal: &str, value: u64) -> bool {
    if is_digits(literal) || literal.parse::<f64>().is_err() {
        return false;
    }
    let (mantissa, exponent) = literal.split_once(['e', 'E']).unwrap_or((literal, "0"));
    let places = mantissa.split_once('.').map_or(0, |parts| parts.1.len());
    exponent.parse().is_ok_and(|power: usize| power > places)
        || value >= DOUBLES_ARE_EVEN && value.is_multiple_of(2)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_locale_spells_the_same_number() {
        for text in [
            "1901",
            "01901",
            "1,901",
            "1 901",
            "1\u{a0}901",
            "1'901",
            "1901.",
            "1901.000",
            "1901,00",
            "1.901,00",
            "1,901.00",
            "1 901,0",
            "1.901E+03",
            "1,901E+03",
            "'1901",
            "=\"1901\"",
            "d = 1901",
            "1.901000000000000000e+03",
            "2.2.1901.1",
            "19*100+1",
            "-99+2000",
            "https://www.lmfdb.org/NumberField/2.2.1901.1",
        ] {
            assert_eq!(parse(text), Ok(Value::Integer(1901)), "{text}");
        }
        assert_eq!(parse("1.000.005"), Ok(Value::Integer(1_000_005)));
        assert_eq!(parse("-3"), Ok(Value::Negative));
        assert_eq!(parse("3.3.229.1"), Ok(Value::OtherField));
    }

    #[test]
    fn a_refusal_quotes_the_cell_and_names_the_cause() {
        for (text, cause) in [
            ("1.00E+11", "rounded"),
            ("1,23457E+11", "rounded"),
            ("9007199254740996.0", "rounded"),
            ("1.901", "thousands mark"),
            ("37,000", "thousands mark"),
            ("37,5", "not a whole number"),
            ("2021-05-03", "date"),
            ("...", "left out"),
            ("2.2.37.2", "not a number"),
        ] {
            let refusal = parse(text).unwrap_err().to_string();
            assert!(refusal.starts_with(&format!("'{text}'")), "{refusal}");
            assert!(refusal.contains(cause), "{refusal}");
        }
        assert_eq!(integer("9007199254740990.0"), Some((1 << 53) - 2));
        assert_eq!(integer("9007199254740997.0"), Some((1 << 53) + 5));
    }
}
