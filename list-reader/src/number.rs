//! Whole numbers as mathematicians type them: `1e11`, `2^37`, `3*10^6`, `1e11-1e8`, `100,000`.
//!
//! No float is involved, so a number is either read exactly or refused.

use std::fmt;

pub(crate) const ROUNDED: &str = "rounded when it was saved; save d as an integer or as text";

/// Text that is not a whole number from 0 to 2^64 − 1.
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

/// Reads a sum of products of powers of decimal literals.
pub fn parse(text: &str) -> Result<u64, BadNumber> {
    let value = text.parse().or_else(|_| evaluate(text));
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

fn evaluate(text: &str) -> Result<u64, Fault> {
    let mut parser = Parser { rest: text };
    let value = parser.sum()?;
    if !parser.rest.trim().is_empty() {
        return Err(Fault::Syntax);
    }
    if value.digits < 0 {
        return Err(Fault::Negative);
    }
    u64::try_from(value.whole()?).map_err(|_| Fault::Overflow)
}

/// `digits` · 10^`exponent`, with no trailing zero in `digits`, so that `2.5*10^6` is exact.
#[derive(Clone, Copy)]
struct Decimal {
    digits: i128,
    exponent: i32,
}

impl Decimal {
    fn new(digits: Option<i128>, exponent: Option<i32>) -> Result<Self, Fault> {
        let (mut digits, mut exponent) = digits.zip(exponent).ok_or(Fault::Overflow)?;
        if digits == 0 {
            exponent = 0;
        }
        while digits != 0 && digits % 10 == 0 {
            digits /= 10;
            exponent = exponent.checked_add(1).ok_or(Fault::Overflow)?;
        }
        Ok(Self { digits, exponent })
    }

    /// The value in units of 10^`exponent`, which must not exceed `self.exponent`.
    fn in_units_of(self, exponent: i32) -> Option<i128> {
        let scale = 10i128.checked_pow(self.exponent.abs_diff(exponent))?;
        self.digits.checked_mul(scale)
    }

    fn whole(self) -> Result<i128, Fault> {
        if self.exponent < 0 {
            return Err(Fault::Fraction);
        }
        self.in_units_of(0).ok_or(Fault::Overflow)
    }

    fn plus(self, sign: i128, other: Self) -> Result<Self, Fault> {
        let exponent = self.exponent.min(other.exponent);
        let terms = self.in_units_of(exponent).zip(other.in_units_of(exponent));
        let sum = terms.and_then(|(a, b)| a.checked_add(b.checked_mul(sign)?));
        Self::new(sum, Some(exponent))
    }

    fn times(self, other: Self) -> Result<Self, Fault> {
        Self::new(
            self.digits.checked_mul(other.digits),
            self.exponent.checked_add(other.exponent),
        )
    }

    fn to_the(self, power: Self) -> Result<Self, Fault> {
        let power = u16::try_from(power.whole()?).map_err(|_| Fault::Overflow)?;
        Self::new(
            self.digits.checked_pow(power.into()),
            self.exponent.checked_mul(power.into()),
        )
    }
}

struct Parser<'a> {
    rest: &'a str,
}

impl<'a> Parser<'a> {
    fn sum(&mut self) -> Result<Decimal, Fault> {
        let mut total = Decimal::new(Some(0), Some(0))?;
        let mut sign = self.sign().or(Some(1));
        while let Some(next) = sign {
            total = total.plus(next, self.product()?)?;
            sign = self.sign();
        }
        Ok(total)
    }

    fn product(&mut self) -> Result<Decimal, Fault> {
        let mut product = self.power()?;
        while self.operator(&["*", "×", "·"]) {
            product = product.times(self.power()?)?;
        }
        Ok(product)
    }

    fn power(&mut self) -> Result<Decimal, Fault> {
        let base = self.literal()?;
        if !self.operator(&["^", "**"]) {
            return Ok(base);
        }
        if self.sign() == Some(-1) {
            return Err(Fault::Fraction);
        }
        base.to_the(self.literal()?)
    }

    fn literal(&mut self) -> Result<Decimal, Fault> {
        self.rest = self.rest.trim_start();
        let whole = self.take(|c| c.is_ascii_digit() || c == '_' || c == ',');
        if whole.is_empty() || whole.starts_with('_') || whole.ends_with('_') {
            return Err(Fault::Syntax);
        }
        if whole.contains(',') && !is_grouped(whole, ',') {
            return Err(Fault::Grouping);
        }
        let fraction = if self.symbol(&["."]) {
            self.digits()
        } else {
            ""
        };
        let exponent = if self.symbol(&["e", "E"]) {
            self.exponent()?
        } else if is_grouped(&format!("{whole}.{fraction}"), '.') && self.rest.trim().is_empty() {
            // In much of the world 100.000 is 10^5.
            return Err(Fault::AmbiguousPoint);
        } else {
            0
        };
        let fraction = fraction.trim_end_matches('0');
        let mut digits = whole
            .chars()
            .chain(fraction.chars())
            .filter_map(|c| c.to_digit(10));
        let value = digits.try_fold(0i128, |n, digit| {
            n.checked_mul(10)?.checked_add(digit.into())
        });
        let places = i32::try_from(fraction.len()).ok();
        Decimal::new(
            value,
            places.and_then(|places| exponent.checked_sub(places)),
        )
    }

    fn exponent(&mut self) -> Result<i32, Fault> {
        let negative = !self.symbol(&["+"]) && self.symbol(&["-"]);
        let size: i32 = match self.digits() {
            "" => return Err(Fault::Syntax),
            digits => digits.parse().map_err(|_| Fault::Overflow)?,
        };
        match size {
            // No i128 has so many digits that this power of ten leaves it whole.
            39.. if negative => Err(Fault::Fraction),
            _ if negative => Ok(-size),
            _ => Ok(size),
        }
    }

    fn sign(&mut self) -> Option<i128> {
        if self.operator(&["+"]) {
            return Some(1);
        }
        self.operator(&["-", "−"]).then_some(-1)
    }

    fn operator(&mut self, spellings: &[&str]) -> bool {
        self.rest = self.rest.trim_start();
        self.symbol(spellings)
    }

    fn symbol(&mut self, spellings: &[&str]) -> bool {
        let after = spellings.iter().find_map(|s| self.rest.strip_prefix(s));
        self.rest = after.unwrap_or(self.rest);
        after.is_some()
    }

    fn digits(&mut self) -> &'a str {
        self.take(|c| c.is_ascii_digit())
    }

    fn take(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let end = self.rest.find(|c| !wanted(c)).unwrap_or(self.rest.len());
        let (taken, rest) = self.rest.split_at(end);
        self.rest = rest;
        taken
    }
}

#[cfg(test)]
mod tests;
