use proptest::prelude::*;

use super::{Entry, read};
use crate::input::seeded;

fn values(bytes: impl AsRef<[u8]>) -> Vec<u64> {
    let list = read(bytes.as_ref()).unwrap();
    list.entries.iter().map(|entry| entry.value).collect()
}

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

#[test]
fn every_layout_gives_the_same_list() {
    for text in [
        "37\n1901\n7053\n",
        "\u{feff}37\r\n\r\n1901\r\n7053",
        "37\r1901\r7053\r",
        "# examples\n37 # the first\n  1901\t\n7053 \\\\ splits\n",
        "d\n37\n1901\n7053\n",
        "Values of d\n\n37\n1901\n7053\n",
        "Table 2\nvalue\n37\n1901\n7053\n",
        "37,1901,7053",
        "37, 1901,\n7053,\n",
        "37 1901;7053",
        "[37, 1901, 7053]\n",
        "%1 = [37, 1901,\\\n 7053]~;\n",
        "[\n  37,\n  1901,\n  7053\n]\n",
        "{37, 1901, 7053}",
        "(37, 1901, 7053)",
        "A108160 ,37,1901,7053,",
        "# b-file\n1 37\n2 1901\n3 7053\n",
        "5 37\n6 1901\n7 7053\n",
        "n a(n)\n1 37\n42 1901\n99 7053\n",
        "\"\",\"x\"\n\"1\",37\n\"2\",1901\n\"3\",7053\n",
        ",d\n0,37\n1,1901\n2,7053\n",
        "note;D;h\nfirst one;37;1\n;1901;3\n;;\n\"a;b\";7053;3\n",
        "d\tresidue\n37\t0\n1901\t0\n7053\t0\n",
        "37\t0\teisenstein\n1901\t0\teisenstein\n7053\t0\teisenstein\n",
        "37\n\"1,901\"\n\"7,053\"\n",
        "37\n1,901\n7,053\n",
        "37\n1 901\n7\u{202f}053\n",
        "n,d\n-,integer\n#N/A,37\n2,1901\n3,7053\n",
        "```\n37\n1901\n7053\n```\n",
        "37.0\n1.901e3\n7e3+53\n",
    ] {
        assert_eq!(values(text), [37, 1901, 7053], "{text:?}");
    }
}

#[test]
fn commas_separate_wherever_the_parts_could_be_d() {
    assert_eq!(values("37,101"), [37, 101]);
    assert_eq!(values("37,101\n141,197\n"), [37, 101, 141, 197]);
    assert_eq!(values("37,100,141"), [37, 100, 141]);
    assert_eq!(values("\"37,101\""), [37_101]);
    assert_eq!(values("7,053"), [7053]);
}

#[test]
fn every_encoding_gives_the_same_list() {
    for text in ["d\r\n37\r\n101\r\n", "\u{feff}d\r\n37\r\n101\r\n"] {
        assert_eq!(values(utf16(text, u16::to_le_bytes)), [37, 101]);
        assert_eq!(values(utf16(text, u16::to_be_bytes)), [37, 101]);
    }
    assert_eq!(values(b"# f\xfcr Eisenstein\n37\n101\n"), [37, 101]);
}

#[test]
fn a_list_may_be_empty() {
    for text in ["", "\n# nothing\n", "[]", "d\n"] {
        assert_eq!(values(text), [0; 0], "{text:?}");
    }
}

#[test]
fn a_fault_is_reported_with_its_line() {
    for (text, message) in [
        ("37\r\n\r\n1o1\r\n", "line 3: '1o1' is not a number"),
        ("3y\n101\n", "line 1: '3y' is not a number"),
        ("-37\n101\n", "line 1: '-37' is negative"),
        ("d 37\n101\n", "line 1: 'd' is not a number"),
        ("only words\n", "line 1: 'only' is not a number"),
        ("d\n37\nd\n", "line 3: 'd' is not a number"),
        (
            "n,d\n1,37\n2,\n",
            "line 3: column 2, which holds d, is empty",
        ),
        ("n,d\n1,37\n2,1,901\n", "line 3: there are more columns"),
        ("PK\x03\x04\x14\0", "line 1: this is not text"),
        ("37\n#REF!\n", "line 2: '#REF!' is not a number"),
        ("d,note\n37,\"two\nlines\"\n", "line 2: a quotation mark"),
        ("1 37\n2 101\n141\n", "line 3: column 2"),
    ] {
        let error = read(text.as_bytes()).expect_err(text).to_string();
        assert!(error.starts_with(message), "{text:?}: {error}");
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_bytes_give_no_more_entries_than_bytes(
        bytes in prop_oneof![
            prop::collection::vec(any::<u8>(), 0..300),
            "([-0-9,;\t\r\n #\"\\[\\]=de^é\u{a0}]|A1 |eisenstein){0,60}".prop_map(String::into_bytes),
        ]
    ) {
        match read(&bytes) {
            Ok(list) => prop_assert!(list.entries.len() <= bytes.len()),
            Err(error) => prop_assert!(error.to_string().chars().count() < 200),
        }
    }

    #[test]
    fn a_saved_list_comes_back_with_its_line_numbers(
        steps in prop::collection::vec(prop_oneof![0..130u64, 0..1u64 << 56], 0..20),
        per_line in 1..5usize,
        separator in "(, |,|;| |\t)",
        newline in "(\n|\r\n|\r)",
    ) {
        let numbers: Vec<String> = steps.iter().map(|k| (8 * k + 5).to_string()).collect();
        let lines: Vec<String> = numbers.chunks(per_line).map(|line| line.join(&separator)).collect();
        let expected: Vec<Entry> = (0..).zip(&steps)
            .map(|(i, k)| Entry { line: i / per_line + 1, value: 8 * k + 5 })
            .collect();
        prop_assert_eq!(read(lines.join(&newline).as_bytes()).unwrap().entries, expected);
    }
}
