//! Real numbers, for the ends of a range: `2.5`, `10^4.5`, `1e11-2^0.5`.
//!
//! A rational value is held exactly. Any other is enclosed between two rationals, and is rounded only if
//! no integer lies between those. So a floor is right, or the number is refused.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Pow, Signed, ToPrimitive, Zero};

use super::{
    BadNumber, Fault,
    grammar::{self, Arithmetic, Literal, Sign},
};

/// The binary places of an irrational power. Below 2^64 that leaves it uncertain by under 10^−50.
const PLACES: u64 = 256;

/// The most bits in a numerator or denominator, some 2,400 digits. It keeps `9^99999999` from taking
/// hours, and has room for a product of thirty irrational powers.
const MOST_BITS: u64 = 8192;

/// A real number x with 0 ≤ x ≤ 2^64 − 1.
#[derive(Clone, Debug)]
pub struct Real {
    floor: u64,
    ceiling: u64,
    bounds: Box<Bounds>,
}

impl Real {
    /// Reads what [`parse`](super::parse) does, and also fractions and their powers.
    pub fn parse(text: &str) -> Result<Self, BadNumber> {
        let bounds = match super::parse(text) {
            Ok(whole) => Ok(Bounds::exactly(BigInt::from(whole).into())),
            Err(_) => grammar::evaluate(text),
        };
        (bounds.and_then(Self::within)).map_err(|fault| BadNumber::new(text, fault))
    }

    fn within(bounds: Bounds) -> Result<Self, Fault> {
        let Bounds { low, high } = &bounds;
        if high.is_negative() {
            return Err(Fault::Negative);
        }
        let integer = |whole: BigRational| whole.to_u64().ok_or(Fault::Overflow);
        let ceiling = integer(high.ceil())?;
        if low != high && low.ceil() <= *high {
            return Err(Fault::NearInteger);
        }
        Ok(Self {
            floor: integer(low.floor())?,
            ceiling,
            bounds: Box::new(bounds),
        })
    }

    /// The greatest integer ≤ x.
    pub fn floor(&self) -> u64 {
        self.floor
    }

    /// The least integer ≥ x.
    pub fn ceiling(&self) -> u64 {
        self.ceiling
    }

    /// Whether x is certainly the greater. It is certain if an integer lies between the two.
    pub fn exceeds(&self, other: &Self) -> bool {
        self.bounds.low > other.bounds.high
    }
}

/// A value from `low` to `high`.
#[derive(Clone, Debug)]
struct Bounds {
    low: BigRational,
    high: BigRational,
}

impl Bounds {
    fn exactly(value: BigRational) -> Self {
        Self {
            low: value.clone(),
            high: value,
        }
    }

    fn new(low: BigRational, high: BigRational) -> Result<Self, Fault> {
        let fits = bits(&low).max(bits(&high)) <= MOST_BITS;
        fits.then_some(Self { low, high }).ok_or(Fault::TooLong)
    }
}

impl Arithmetic for Bounds {
    const IS_REAL: bool = true;

    fn literal(literal: Literal) -> Result<Self, Fault> {
        let digits = literal
            .digits()
            .fold(BigInt::zero(), |n, digit| n * 10 + digit);
        let scale = whole_power(&BigInt::from(10).into(), &literal.exponent()?.into())?;
        let value = scale * digits;
        Self::new(value.clone(), value)
    }

    fn plus(self, sign: Sign, other: Self) -> Result<Self, Fault> {
        match sign {
            Sign::Plus => Self::new(self.low + other.low, self.high + other.high),
            Sign::Minus => Self::new(self.low - other.high, self.high - other.low),
        }
    }

    /// The grammar has no brackets, so no factor is negative.
    fn times(self, other: Self) -> Result<Self, Fault> {
        Self::new(self.low * other.low, self.high * other.high)
    }

    fn to_the(self, sign: Sign, power: Self) -> Result<Self, Fault> {
        // Only a literal such as 1e0.5 is inexact here.
        if self.low != self.high || power.low != power.high {
            return Err(Fault::Syntax);
        }
        let (base, power) = match sign {
            Sign::Plus => (self.low, power.low),
            Sign::Minus => (self.low, -power.low),
        };
        if base.is_zero() && power.is_negative() {
            return Err(Fault::DivisionByZero);
        }
        if base.is_one() || base.is_zero() && power.is_positive() {
            return Ok(Self::exactly(base));
        }
        if let Some(root) = rational_root(&base, power.denom()) {
            return whole_power(&root, power.numer()).map(Self::exactly);
        }
        let (base, power) = if base < One::one() {
            (base.recip(), -power)
        } else {
            (base, power)
        };
        let whole = power.floor();
        let rest = fractional_power(&base, &(power - &whole));
        Self::exactly(whole_power(&base, whole.numer())?).times(rest)
    }
}

fn bits(value: &BigRational) -> u64 {
    value.numer().bits().max(value.denom().bits())
}

fn whole_power(base: &BigRational, power: &BigInt) -> Result<BigRational, Fault> {
    // The result has more bits than this product, so nothing that would fit is refused.
    let is_short = |power: &i32| (bits(base) - 1) * u64::from(power.unsigned_abs()) < MOST_BITS;
    let power = power.to_i32().filter(is_short).ok_or(Fault::TooLong)?;
    Ok(Pow::pow(base, power))
}

/// The `degree`-th root of `base`, if that is rational.
fn rational_root(base: &BigRational, degree: &BigInt) -> Option<BigRational> {
    let root = |whole: &BigInt| {
        if *whole <= One::one() {
            return Some(whole.clone());
        }
        let degree = degree.to_u32().filter(|&n| u64::from(n) < whole.bits())?;
        Some(whole.nth_root(degree)).filter(|root| Pow::pow(root, degree) == *whole)
    };
    Some(BigRational::new(root(base.numer())?, root(base.denom())?))
}

/// `base`^`fraction`, for `base` ≥ 1 and 0 ≤ `fraction` < 1. It is the product of base^(1/2^i) over the
/// binary digits i of the fraction that are 1. Each step is rounded down for the lower bound, and up for
/// the upper one.
fn fractional_power(base: &BigRational, fraction: &BigRational) -> Bounds {
    let unit = BigInt::one() << PLACES;
    let digits = (fraction * &unit).to_integer();
    let bound = |rounding: u8| {
        let (mut root, mut product) = ((base * &unit).to_integer() + rounding, unit.clone());
        for place in (0..PLACES).rev() {
            root = (root << PLACES).sqrt() + rounding;
            if digits.bit(place) {
                product = ((product * &root) >> PLACES) + rounding;
            }
        }
        (product, root)
    };
    let ((low, _), (high, last_root)) = (bound(0), bound(1));
    // The digits that were cut off are worth less than one more factor of the last root.
    let high = ((high * last_root) >> PLACES) + 1;
    Bounds {
        low: BigRational::new(low, unit.clone()),
        high: BigRational::new(high, unit),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::tests::seeded;

    fn rounded(text: &str) -> Result<[u64; 2], Fault> {
        let real = Real::parse(text).map_err(|error| error.fault)?;
        Ok([real.floor(), real.ceiling()])
    }

    /// The floors of the powers are those of PARI/GP at 200 digits.
    #[test]
    fn a_number_between_two_integers_is_placed_exactly() {
        for (text, floor) in [
            ("1.5", 1),
            ("0.125", 0),
            ("1234.567", 1234),
            ("1e-99", 0),
            ("10^-1", 0),
            ("2^0.5", 1),
            ("10^4.5", 31_622),
            ("10**4.125", 13_335),
            ("1e3.5", 3162),
            ("2e-0.5", 0),
            ("3*10^14.5", 948_683_298_050_513),
            ("10^10.333333333333333333", 21_544_346_900),
            ("0.5^-20.25", 1_246_974),
            ("1e11-2.5", 99_999_999_997),
            ("1e15-2^0.5", 999_999_999_999_998),
            ("36.99999999999999999999999999999999999999999999", 36),
            ("1e15+1e-99", 1_000_000_000_000_000),
            // A float would take each of these for an integer.
            ("999999999999999999999999999999^0.5", 999_999_999_999_999),
            ("1000000000000000000000000000001^0.5", 1_000_000_000_000_000),
            (
                "10^14.99999999999999999999999999999999999999999999999999999999999999999",
                999_999_999_999_999,
            ),
            ("2^64-1.5", u64::MAX - 1),
        ] {
            assert_eq!(rounded(text), Ok([floor, floor + 1]), "{text}");
        }
    }

    #[test]
    fn a_whole_number_stays_whole_however_it_is_reached() {
        for (text, value) in [
            ("100,000", 100_000),
            ("1369^0.5", 37),
            ("1e30^0.5", 1_000_000_000_000_000),
            ("6.25^0.5*2", 5),
            ("0.0625^-0.75", 8),
            ("10^4.000", 10_000),
            ("1e3.0", 1000),
            ("50*10^-1", 5),
            ("0^0.5", 0),
            ("1^0.123456789012345", 1),
            ("0*2^0.5+5", 5),
            ("2^8191*0.5^8191", 1),
        ] {
            assert_eq!(rounded(text), Ok([value; 2]), "{text}");
        }
    }

    #[test]
    fn what_is_unclear_or_out_of_reach_is_refused() {
        for (fault, texts) in [
            (
                Fault::AmbiguousPoint,
                &["100.000", "1.901", "2.500+1e6", "10^4.5+1.000"][..],
            ),
            (
                Fault::NearInteger,
                &["2^0.5*2^0.5", "10^4.5-10^4.5", "37*2^1e-99"],
            ),
            (Fault::Negative, &["-0.5", "-10^4.5", "1-2^0.5"]),
            (Fault::Overflow, &["2^64-0.5", "10^19.5", "1e400"]),
            (Fault::DivisionByZero, &["0^-1", "0.0^-2.5"]),
            (
                Fault::TooLong,
                &[
                    "2^8192*0.5^8192",
                    "9^99999999.5",
                    "1e-99999",
                    "1e-999999999999",
                ],
            ),
            (
                Fault::Syntax,
                &["", ".5", "10^", "2^0.5^2", "1e0.5^2", "1e3.", "nan"],
            ),
        ] {
            for text in texts {
                assert_eq!(rounded(text), Err(fault), "{text}");
            }
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 64, ..seeded() })]

        /// n ≤ b^(p/100) exactly when n^100 ≤ b^p.
        #[test]
        fn powers_agree_with_integer_arithmetic(b in 2..2000_u32, p in 0..500_u32) {
            let [floor, ceiling] = rounded(&format!("{b}^{}.{:02}", p / 100, p % 100)).unwrap();
            let (power, raised) = (BigInt::from(b).pow(p), |n| BigInt::from(n).pow(100_u32));
            prop_assert!(raised(floor) <= power && power < raised(floor + 1));
            prop_assert_eq!(ceiling, floor + u64::from(raised(floor) != power));
        }

        #[test]
        fn the_bounds_of_a_root_enclose_it_tightly(n in 1..u64::MAX, degree in 2..12_i32) {
            let base = BigRational::new(BigInt::from(n) + 7, 7.into());
            let Bounds { low, high } = fractional_power(&base, &BigRational::new(1.into(), degree.into()));
            prop_assert!(Pow::pow(&low, degree) <= base && base <= Pow::pow(&high, degree));
            prop_assert!((high - low) * BigInt::from(10).pow(60_u32) < One::one());
        }

        #[test]
        fn any_text_gives_neighbouring_integers_or_an_error(text in "[0-9.]{1,4}([-+*^e]-?[0-9.]{1,4}){0,3}") {
            if let Ok([floor, ceiling]) = rounded(&text) {
                prop_assert!(ceiling - floor <= 1);
            }
        }
    }
}
