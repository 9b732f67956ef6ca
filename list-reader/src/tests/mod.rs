//! In `read.txt` and `refused.txt`, a line `=== TITLE` begins each sample.

mod typed;
mod written;

use proptest::prelude::*;

use crate::{Options, read, value::Value};

pub fn seeded() -> ProptestConfig {
    ProptestConfig {
        cases: 5000,
        rng_seed: proptest::test_runner::RngSeed::Fixed(5),
        failure_persistence: None,
        ..Default::default()
    }
}

const SKIPPING: Options = Options {
    column: None,
    skip_invalid: true,
    every_number: false,
};

fn samples(file: &str) -> impl Iterator<Item = (&str, &str)> {
    let samples = file.strip_prefix("=== ").unwrap().split("\n=== ");
    samples.map(|sample| sample.split_once('\n').unwrap())
}

fn values_with(bytes: impl AsRef<[u8]>, options: &Options) -> Result<Vec<u64>, String> {
    let list = read(bytes.as_ref().into(), options).map_err(|refusal| refusal.to_string())?;
    let integer = |value: &Value| match *value {
        Value::Integer(integer) => integer,
        Value::Negative | Value::OtherField => 0,
    };
    Ok(list.values.iter().map(integer).collect())
}

fn values(bytes: impl AsRef<[u8]>) -> Vec<u64> {
    values_with(bytes, &Options::default()).unwrap()
}

fn warnings(text: &str) -> String {
    let list = read(text.into(), &Options::default()).unwrap();
    list.remarks
        .warnings
        .iter()
        .map(ToString::to_string)
        .collect()
}

#[test]
fn every_layout_gives_the_same_list() {
    for (title, text) in samples(include_str!("read.txt")) {
        let column = title
            .strip_prefix("--column ")
            .map(|column| column.parse().unwrap());
        for (line_end, skip_invalid) in [("\n", false), ("\r\n", true), ("\r", false)] {
            let column = column.clone();
            let found = values_with(
                text.replace('\n', line_end),
                &Options {
                    column,
                    skip_invalid,
                    every_number: false,
                },
            );
            assert_eq!(found, Ok(vec![37, 1901, 7053]), "{title}, {skip_invalid}");
        }
    }
}

#[test]
fn a_refusal_gives_the_line_and_the_cause() {
    for (cause, text) in samples(include_str!("refused.txt")) {
        let refusal = values_with(text, &Options::default()).expect_err(text);
        assert!(refusal.starts_with(cause), "{text:?}: {refusal}");
    }
    let refusal = values_with("PK\x03\x04\x14\0", &SKIPPING).unwrap_err();
    assert!(refusal.starts_with("line 1: this is not text"));
}

#[test]
fn commas_separate_wherever_the_parts_could_be_d() {
    assert_eq!(values("37,101"), [37, 101]);
    assert_eq!(values("37,101\n141,197\n"), [37, 101, 141, 197]);
    assert_eq!(values("\"37,101\""), [37_101]);
    assert_eq!(values("7,053"), [7053]);
}

#[test]
fn a_number_with_two_points_settles_what_the_other_points_mean() {
    let german = |last| format!("name;d;regulator\na;37;2,49\nb;1.901;5,25\nc;{last};1.234,5\n");
    assert_eq!(values(german("1.000.000.021")), [37, 1901, 1_000_000_021]);
    for unsettled in [german("7.053"), german("1.000.000.021") + "d;101.0;1,5\n"] {
        let refusal = values_with(unsettled, &Options::default()).unwrap_err();
        assert!(
            refusal.contains("'1.901' may have a decimal point"),
            "{refusal}"
        );
    }
}

#[test]
fn of_several_records_in_json_only_the_text_is_kept() {
    let text = "[{\"d\": 37},\n{\"d\": 101}]";
    let lists = crate::json::read(crate::text::Span { line: 1, text }).unwrap();
    let is_closed = |item: &&crate::node::Node| matches!(item.kind, crate::node::Kind::Closed(_));
    assert!(lists[0].node.items().iter().all(is_closed));
    assert_eq!(values(text), [37, 101]);
}

#[test]
fn what_could_be_a_d_is_not_passed_over_in_silence() {
    for (text, warning) in [
        ("37,101", "line 1: '37,101' is read as separate numbers"),
        (
            "Table 5\nd,h\n37,1",
            "line 1: taken for a header, although '5'",
        ),
        (
            "n,d\n1,37\n# 2,101",
            "line 3: taken for a comment, although 101",
        ),
        ("d\n37\n\"\"\n101", "line 3: an empty cell"),
        ("[37, \"\", 101]", "line 1: an empty cell"),
        ("1093 5", "line 1: every number is read as a d"),
        ("1901 141\n37 101", "line 1: every number is read as a d"),
        ("1093 5\n3181 5", "line 1: every number is read as a d"),
        ("[[1093, 5]]", "line 1: every number is read as a d"),
        ("[37, 101]\n141", "line 2: every number is read as a d"),
        ("[37, 101\n13, 141]", "line 2: every number is read as a d"),
        (
            "37 101\n141 197 269",
            "line 1: '37 101' is read as separate",
        ),
        (
            "3 37\n101 1901\n712 7053",
            "line 1: d is read from column 2, although",
        ),
        (
            "d;h\n5;37;1",
            "line 2: the first column is taken for row names",
        ),
        ("37\n29-24", "line 2: '29-24' is worked out as 5"),
        (
            "d,h\n2000-1963,1",
            "line 2: '2000-1963' is worked out as 37",
        ),
        ("[5 * 17]", "line 1: '5 * 17' is worked out as 85"),
        (
            r#"{"d": [37], "e": [101, 141]}"#,
            "line 1: 'e' is passed over",
        ),
    ] {
        assert!(
            warnings(text).starts_with(warning),
            "{text:?}: {}",
            warnings(text)
        );
    }
    assert_eq!(warnings("d = 5 mod 8, from A130229\n37\n101"), "");
    assert_eq!(warnings("3.7e+01\n1.901*^3\n+101\n70530e-1"), "");
}

#[test]
fn a_mark_is_read_the_only_way_that_gives_d() {
    // 3141 is not squarefree.
    assert_eq!(values("1 101\n2 133\n3 141"), [101, 133, 141]);
    assert_eq!(values("37\n1 901\n3 181"), [37, 1901, 3181]);
    assert_eq!(values("d\n1 901\n3 181"), [1901, 3181]);
    for text in ["1 901", "1 901\n3 141", "1,901\n3,181"] {
        assert!(values_with(text, &SKIPPING).is_err(), "{text:?}");
    }
}

#[test]
fn a_wrapped_list_with_a_slip_is_no_table() {
    assert_eq!(
        values("37, 101\n141, 196\n269, 349"),
        [37, 101, 141, 196, 269, 349]
    );
}

#[test]
fn row_names_are_never_taken_for_d() {
    let sheet = "d\th\n4\t37\t1\n5\t40\t2\n6\t1093\t5";
    assert_eq!(values_with(sheet, &SKIPPING), Ok(vec![37, 40, 1093]));
    assert!(values_with("d\th\n37\t1\t2\n40\t2\t2", &SKIPPING).is_err());
}

#[test]
fn every_number_is_taken_whatever_the_layout() {
    let options = Options {
        every_number: true,
        ..Options::default()
    };
    for text in [
        "c(37L, 101L, 1901L)",
        "\\pmatrix{ 37&101&1901\\cr}",
        "A108160: 37, 101, 1901 (list; graph)",
        "p,q\n37,101\n# 1901",
        "Try **37**, d=101 and 1.901e3. R is 2.4918 as float64.",
    ] {
        assert_eq!(
            values_with(text, &options),
            Ok(vec![37, 101, 1901]),
            "{text:?}"
        );
    }
    assert!(
        values_with("37 1.00E+11", &options)
            .unwrap_err()
            .contains("rounded")
    );
    for word in ["1o1", "...", "1.901", "sqrt37", "053"] {
        let list = read(format!("37 {word}").into(), &options).unwrap();
        assert!(list.remarks.warnings[0].to_string().contains(word));
    }
}

#[test]
fn a_refusal_names_just_the_flags_that_read_the_text() {
    for (text, advice) in [
        ("1 901\n3 181", &["--column 2 reads 901, 181"][..]),
        ("c(37L, 101L)", &["--every-number reads 37, 101"]),
        (
            "37\n101\n5,901\n13,141",
            &["--every-number reads 37, 101, 5, …"],
        ),
        ("x,y\n37,1\n40,2", &["--column 1 --skip-invalid reads 37"]),
        (
            "p,q\n37,101",
            &[
                "--column 1 reads 37",
                "--column 2 reads 101",
                "--every-number reads 37, 101",
            ],
        ),
        ("37\n1o1", &[]),
        ("[37, 101, 141", &[]),
        ("[37, 101, ..., 7053]", &[]),
        ("37\n1.00E+11", &[]),
    ] {
        let refusal = values_with(text, &Options::default()).unwrap_err();
        let named: Vec<&str> = refusal.split("; or ").skip(1).collect();
        assert_eq!(named, advice, "{refusal}");
    }
    let list = read("13 37\n110 1093".into(), &Options::default()).unwrap();
    let refusal = list.refusal(2, "it is even").to_string();
    assert!(
        refusal.ends_with("; or --column 2 reads 37, 1093"),
        "{refusal}"
    );
}

#[test]
fn skipping_never_turns_other_columns_or_rounded_numbers_into_d() {
    assert_eq!(
        values_with("1 2 3\n4 5 6\n7", &SKIPPING),
        Ok((1..=7).collect())
    );
    assert_eq!(
        values_with("p,h\n401,5\n1093,5", &SKIPPING),
        Ok(vec![401, 1093])
    );
    assert_eq!(values_with("# d h\n4 1\n5 13", &SKIPPING), Ok(vec![4, 5]));
    for text in [
        "401 5\n1093 5\n37 1",
        "400 5\n401 5",
        "37\n1e+11",
        "37\n1234567890123450",
    ] {
        assert!(values_with(text, &SKIPPING).is_err(), "{text:?}");
    }
    for text in ["123456789012340", "1234567890123450\n1234567890123451"] {
        assert!(values_with(text, &SKIPPING).is_ok(), "{text:?}");
    }
}

#[test]
fn every_encoding_gives_the_same_list() {
    for text in ["d\r\n37\r\n101\r\n", "\u{feff}d\r\n37\r\n101\r\n"] {
        for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
            let bytes: Vec<u8> = text.encode_utf16().flat_map(to_bytes).collect();
            assert_eq!(values(bytes), [37, 101]);
        }
    }
    assert_eq!(values("\u{feff}37\n\u{feff}101\n\u{1a}"), [37, 101]);
    assert_eq!(values(b"# f\xfcr Eisenstein\n37\n1\xa0901\n"), [37, 1901]);
}

#[test]
fn a_list_may_be_empty() {
    for text in [
        "",
        "\n# nothing\n",
        "[]",
        "{}",
        "d\n",
        "d,h\n",
        "%1 = List([])",
    ] {
        assert_eq!(values(text), [0; 0], "{text:?}");
    }
}

#[test]
fn brackets_nest_32_deep() {
    assert_eq!(
        values(format!("{}37{}", "[".repeat(32), "]".repeat(32))),
        [37]
    );
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_bytes_give_a_list_or_a_short_refusal(
        bytes in prop_oneof![
            prop::collection::vec(any::<u8>(), 0..300),
            r##"([-0-9,;:|\t\n #"'\[\]{}()<>*\\=de^é\u{a0}]|37|%S |data|columns|\.000|In\[|List\(){0,30}"##
                .prop_map(String::into_bytes),
        ],
        skip_invalid: bool,
        every_number: bool,
    ) {
        match values_with(&bytes, &Options { column: None, skip_invalid, every_number }) {
            Ok(values) => prop_assert!(values.len() <= bytes.len()),
            Err(refusal) => prop_assert!(refusal.chars().count() < 300),
        }
    }
}
