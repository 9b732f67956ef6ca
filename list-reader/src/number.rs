//! Numbers as mathematicians type them: `1e11`, `2^37`, `3*10^6`, `1e11-1e8`, `100,000`.
//!
//! No float is involved, so a number is either read exactly or refused.

mod decimal;
mod grammar;
mod real;

use std::fmt;

pub use real::Real;

pub(crate) const ROUNDED: &str = "rounded when it was saved; save d as an integer or as text";

/// Text that is not a number of the wanted kind from 0 to 2^64 − 1.
#[derive(Debug, PartialEq, Eq)]
pub struct BadNumber {
    text: String,
    pub(crate) fault: Fault,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    Syntax,
    Grouping,
    AmbiguousPoint,
    Fraction,
    Negative,
    Overflow,
    DivisionByZero,
    // These two are found only in real numbers.
    NearInteger,
    TooLong,
    // The rest are found only in saved lists.
    Ellipsis,
    Date,
    AmbiguousMark,
    Rounded,
}

impl BadNumber {
    pub(crate) fn new(text: &str, fault: Fault) -> Self {
        let text = excerpt(text);
        Self { text, fault }
    }
}

impl fmt::Display for BadNumber {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let reason = match self.fault {
            Fault::Syntax => "is not a number; write it like 1000000, 1e6, 10^6 or 2e6-1e6",
            Fault::Grouping => "has a comma that does not mark off three digits",
            Fault::AmbiguousPoint => "may have a decimal point or a thousands mark; leave it out",
            Fault::Fraction => "is not a whole number",
            Fault::Negative => "is negative",
            Fault::Overflow => "is too large: ranges end at 10^15, and a single d at 10^18",
            Fault::DivisionByZero => "divides by zero",
            Fault::NearInteger => "is an integer, or too near one to be rounded; write the integer",
            Fault::TooLong => "has too many digits to be worked out exactly",
            Fault::Ellipsis => {
                "stands for terms that were left out in printing; save the whole list"
            }
            Fault::Date => "is a date, not a number",
            Fault::AmbiguousMark => "may have a decimal mark or a thousands mark; leave it out",
            Fault::Rounded => &format!("was {ROUNDED}"),
        };
        write!(f, "'{}' {reason}", self.text)
    }
}

impl std::error::Error for BadNumber {}

/// Reads a whole number, written as a sum of products of powers of decimal literals.
pub fn parse(text: &str) -> Result<u64, BadNumber> {
    let value = text.parse().or_else(|_| decimal::evaluate(text));
    value.map_err(|fault| BadNumber::new(text, fault))
}

/// Whether `digits` has its thousands marked off by `mark`, as in `1,234,567`.
pub fn is_grouped(digits: &str, mark: char) -> bool {
    let all_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    digits.split_once(mark).is_some_and(|(head, tail)| {
        (1..=3).contains(&head.len())
            && !head.starts_with('0')
            && all_digits(head)
            && tail.split(mark).all(|g| g.len() == 3 && all_digits(g))
    })
}

/// Input made fit to quote: one short line without control characters.
pub(crate) fn excerpt(text: &str) -> String {
    const LONGEST: usize = 60;
    let printable = |c: char| if c.is_control() { '\u{fffd}' } else { c };
    let mut shown: String = text.chars().take(LONGEST).map(printable).collect();
    if text.chars().nth(LONGEST).is_some() {
        shown.push('…');
    }
    shown
}

/// The first few of a list, to quote.
pub(crate) fn preview(mut items: impl Iterator<Item: ToString>) -> String {
    let mut shown: Vec<String> = items.by_ref().take(3).map(|n| n.to_string()).collect();
    shown.extend(items.next().map(|_| "…".into()));
    excerpt(&shown.join(", "))
}

#[cfg(test)]
mod tests;
