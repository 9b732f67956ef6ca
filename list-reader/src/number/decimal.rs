//! The arithmetic of whole numbers, which may be written with decimals.

use super::{
    Fault,
    grammar::{self, Arithmetic, Literal, Sign},
};

pub(super) fn evaluate(text: &str) -> Result<u64, Fault> {
    let value: Decimal = grammar::evaluate(text)?;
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
}

impl Arithmetic for Decimal {
    const IS_REAL: bool = false;

    fn literal(literal: Literal) -> Result<Self, Fault> {
        // No i128 has so many digits that this power of ten leaves it whole.
        if literal.power_of_ten <= -39 {
            return Err(Fault::Fraction);
        }
        let value = literal.digits().try_fold(0i128, |n, digit| {
            n.checked_mul(10)?.checked_add(digit.into())
        });
        Self::new(value, Some(literal.exponent()?))
    }

    fn plus(self, sign: Sign, other: Self) -> Result<Self, Fault> {
        let exponent = self.exponent.min(other.exponent);
        let terms = self.in_units_of(exponent).zip(other.in_units_of(exponent));
        let sum = terms.and_then(|(a, b)| a.checked_add(b.checked_mul(sign as i128)?));
        Self::new(sum, Some(exponent))
    }

    fn times(self, other: Self) -> Result<Self, Fault> {
        Self::new(
            self.digits.checked_mul(other.digits),
            self.exponent.checked_add(other.exponent),
        )
    }

    fn to_the(self, sign: Sign, power: Self) -> Result<Self, Fault> {
        if sign == Sign::Minus && self.digits == 0 {
            return Err(Fault::DivisionByZero);
        } else if sign == Sign::Minus {
            return Err(Fault::Fraction);
        }
        let power = u16::try_from(power.whole()?).map_err(|_| Fault::Overflow)?;
        Self::new(
            self.digits.checked_pow(power.into()),
            self.exponent.checked_mul(power.into()),
        )
    }
}
