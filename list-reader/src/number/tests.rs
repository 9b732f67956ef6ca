use proptest::prelude::*;

use super::{Fault, parse};
use crate::tests::seeded;

#[test]
fn every_spelling_is_read_exactly() {
    for (text, value) in [
        ("0", 0),
        ("100000000000", 100_000_000_000),
        ("1e11", 100_000_000_000),
        ("2.5E10", 25_000_000_000),
        ("1.0e+11", 100_000_000_000),
        ("10^11", 100_000_000_000),
        ("10**11", 100_000_000_000),
        ("2^37", 1 << 37),
        ("3*10^6", 3_000_000),
        ("2.5*10^6", 2_500_000),
        ("1.234×10^6", 1_234_000),
        ("1e11-1e8", 99_900_000_000),
        (" 7e10 + 3e6 ", 70_003_000_000),
        ("100_000", 100_000),
        ("100,000", 100_000),
        ("37.0", 37),
        ("370e-1", 37),
        ("0e999", 0),
        ("1e18-3", 999_999_999_999_999_997),
        ("9.007199254740993e15", (1 << 53) + 1),
        ("2^64-1", u64::MAX),
    ] {
        assert_eq!(parse(text), Ok(value), "{text}");
    }
}

#[test]
fn a_refusal_quotes_the_input_and_names_the_fault() {
    for (fault, texts) in [
        (
            Fault::Syntax,
            &["", "ten", "1e", "1 000", "0x25", "2^3^2", "5-", "_5", "inf"][..],
        ),
        (
            Fault::Grouping,
            &["1,5", "1,0000", "1000,000", "37,", "0,100"],
        ),
        (Fault::AmbiguousPoint, &["100.000", "1.901"]),
        (
            Fault::Fraction,
            &["1.5", "1e-3", "1.25e1", "10^-1", "4^0.5", "1e-99"],
        ),
        (Fault::Negative, &["-5", "1e8-1e11", "−1"]),
        (
            Fault::Overflow,
            &["2^64", "1e20", "1e400", "9^99999", "1e99999999999"],
        ),
    ] {
        for text in texts {
            let error = parse(text).expect_err(text);
            assert_eq!(error.fault, fault, "{text}");
            assert!(error.to_string().starts_with(&format!("'{text}'")));
        }
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_text_gives_a_number_or_a_short_error(text in "[-+*^eE.,_ 0-9]{0,40}|[0-9]{0,400}|\\PC{0,200}") {
        if let Err(error) = parse(&text) {
            prop_assert!(error.to_string().chars().count() < 150);
        }
    }

    #[test]
    fn expressions_agree_with_integer_arithmetic(a: u16, b in 0..40u32, c in 0..14u32, d: u64, e in 0..20u32) {
        let exact = i128::from(a) * i128::from(b).pow(c) - i128::from(d) + 10i128.pow(e);
        prop_assert_eq!(parse(&format!("{a}*{b}^{c}-{d}+1e{e}")).ok(), u64::try_from(exact).ok());
    }

    #[test]
    fn scientific_notation_loses_no_digit(n: u64) {
        prop_assert_eq!(parse(&format!("{n:e}")), Ok(n));
    }
}
