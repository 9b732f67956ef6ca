//! Sums of products of powers of decimal literals, evaluated in any arithmetic.

use super::{Fault, is_grouped};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sign {
    Plus = 1,
    Minus = -1,
}

/// `whole`.`fraction` · 10^`power_of_ten`.
#[derive(Clone, Copy)]
pub(super) struct Literal<'a> {
    whole: &'a str,
    fraction: &'a str,
    pub power_of_ten: i32,
}

impl<'a> Literal<'a> {
    fn new(whole: &'a str, fraction: &'a str, power_of_ten: i32) -> Self {
        Self {
            whole,
            fraction: fraction.trim_end_matches('0'),
            power_of_ten,
        }
    }

    /// Its digits, without the point and the marks.
    pub fn digits(self) -> impl Iterator<Item = u32> {
        let characters = self.whole.chars().chain(self.fraction.chars());
        characters.filter_map(|c| c.to_digit(10))
    }

    /// The power of ten that the last of the digits stands for.
    pub fn exponent(self) -> Result<i32, Fault> {
        let places = i32::try_from(self.fraction.len()).ok();
        let exponent = places.and_then(|places| self.power_of_ten.checked_sub(places));
        exponent.ok_or(Fault::Overflow)
    }
}

pub(super) trait Arithmetic: Sized {
    /// Whether it has fractional powers, so that a point in an exponent is a decimal point.
    const IS_REAL: bool;

    fn literal(literal: Literal) -> Result<Self, Fault>;
    fn plus(self, sign: Sign, other: Self) -> Result<Self, Fault>;
    fn times(self, other: Self) -> Result<Self, Fault>;
    fn to_the(self, sign: Sign, power: Self) -> Result<Self, Fault>;
}

pub(super) fn evaluate<N: Arithmetic>(text: &str) -> Result<N, Fault> {
    let mut parser = Parser { rest: text };
    let value = parser.sum()?;
    parser
        .rest
        .trim()
        .is_empty()
        .then_some(value)
        .ok_or(Fault::Syntax)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Base,
    Exponent,
}

struct Parser<'a> {
    rest: &'a str,
}

impl<'a> Parser<'a> {
    fn sum<N: Arithmetic>(&mut self) -> Result<N, Fault> {
        let mut total = N::literal(Literal::new("0", "", 0))?;
        let mut sign = self.sign().or(Some(Sign::Plus));
        while let Some(next) = sign {
            total = total.plus(next, self.product()?)?;
            sign = self.sign();
        }
        Ok(total)
    }

    fn product<N: Arithmetic>(&mut self) -> Result<N, Fault> {
        let mut product: N = self.power()?;
        while self.operator(&["*", "×", "·"]) {
            product = product.times(self.power()?)?;
        }
        Ok(product)
    }

    fn power<N: Arithmetic>(&mut self) -> Result<N, Fault> {
        let base: N = self.literal(Place::Base)?;
        if !self.operator(&["^", "**"]) {
            return Ok(base);
        }
        let sign = self.sign().unwrap_or(Sign::Plus);
        base.to_the(sign, self.literal(Place::Exponent)?)
    }

    fn literal<N: Arithmetic>(&mut self, place: Place) -> Result<N, Fault> {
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
        if self.symbol(&["e", "E"]) {
            return self.scaled(whole, fraction);
        }
        // In much of the world 100.000 is 10^5. As a term of a real sum, either reading makes sense.
        let mut ahead = Parser { rest: self.rest };
        let is_last = self.rest.trim().is_empty();
        let is_in_doubt = if N::IS_REAL {
            place == Place::Base && (is_last || ahead.sign().is_some())
        } else {
            is_last
        };
        if is_in_doubt && is_grouped(&format!("{whole}.{fraction}"), '.') {
            return Err(Fault::AmbiguousPoint);
        }
        N::literal(Literal::new(whole, fraction, 0))
    }

    /// The literal with these digits, and the power of ten that follows its `e`.
    fn scaled<N: Arithmetic>(&mut self, whole: &str, fraction: &str) -> Result<N, Fault> {
        let is_negative = !self.symbol(&["+"]) && self.symbol(&["-"]);
        let sign = if is_negative { Sign::Minus } else { Sign::Plus };
        // Any larger exponent is as far out of reach, on the side of its sign.
        let size =
            (self.some_digits()?.parse()).map_or(i32::MAX / 2, |size: i32| size.min(i32::MAX / 2));
        let value = N::literal(Literal::new(whole, fraction, sign as i32 * size))?;
        if !(N::IS_REAL && self.symbol(&["."])) {
            return Ok(value);
        }
        let rest = N::literal(Literal::new("0", self.some_digits()?, 0))?;
        value.times(N::literal(Literal::new("10", "", 0))?.to_the(sign, rest)?)
    }

    fn sign(&mut self) -> Option<Sign> {
        if self.operator(&["+"]) {
            return Some(Sign::Plus);
        }
        self.operator(&["-", "−"]).then_some(Sign::Minus)
    }

    fn some_digits(&mut self) -> Result<&'a str, Fault> {
        Some(self.digits())
            .filter(|digits| !digits.is_empty())
            .ok_or(Fault::Syntax)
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
