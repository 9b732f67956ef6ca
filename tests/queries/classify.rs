//! `classify`.

use std::fs;

use super::{ask, assert_refused, folder_with};
use crate::support::{eisenstein, json, stdout};

const VERDICTS: &str = "13\t2\tnot-eisenstein\n37\t0\teisenstein\n5\t1\tnot-eisenstein\n";

#[test]
fn arguments_files_and_standard_input_keep_their_order() {
    let folder = folder_with(&[]);
    assert_eq!(ask(&folder, "classify 13 37 5"), VERDICTS);

    let path = folder.path().join("list.txt");
    let text = "\u{feff}d\r\n# from a spreadsheet\r\n37\r\n\r\n5\r\n";
    fs::write(
        &path,
        text.encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<u8>>(),
    )
    .unwrap();
    assert_eq!(ask(&folder, "classify 13 --file list.txt"), VERDICTS);
    let mut piped = eisenstein(folder.path(), "classify 13 --file -");
    assert_eq!(stdout(piped.stdin(fs::File::open(path).unwrap())), VERDICTS);
}

#[test]
fn what_list_prints_is_read_back() {
    let folder = folder_with(&[]);
    for format in ["", "--b-file", "--json"] {
        fs::write(
            folder.path().join("saved"),
            ask(&folder, &format!("list 1000 {format}")),
        )
        .unwrap();
        let verdicts = ask(&folder, "classify --file saved");
        assert_eq!(
            verdicts.replace("\t0\teisenstein", ""),
            ask(&folder, "list 1000")
        );
    }
}

#[test]
fn json_has_an_object_for_each_d() {
    let expected = serde_json::json!([{ "d": 13, "residue": 2, "eisenstein": false }]);
    assert_eq!(
        json(&mut eisenstein(folder_with(&[]).path(), "classify 13")),
        expected
    );
}

#[test]
fn a_d_outside_the_family_is_refused_with_its_reason_and_line() {
    let folder = folder_with(&[]);
    assert_refused(&folder, "classify 37 41", 2, "41 is not 5 mod 8");
    assert_refused(&folder, "classify 245", 2, "7^2 = 49 divides it");
    fs::write(folder.path().join("list.txt"), "37\n\n# next\n45\n").unwrap();
    assert_refused(
        &folder,
        "classify --file list.txt",
        2,
        "list.txt, line 4: 45 is not squarefree",
    );
    assert_refused(
        &folder,
        "classify --file absent.txt",
        2,
        "cannot read absent.txt",
    );
    assert_refused(&folder, "classify", 2, "required");
}

#[test]
fn single_d_reach_10_to_the_18() {
    let folder = folder_with(&["1e6"]);
    // d = n² + 4 has the unit (n + √d)/2, which is ω + 1 mod 2 when n is 3 mod 4.
    assert_eq!(
        ask(&folder, "classify 999999995^2+4"),
        "999999990000000029\t2\tnot-eisenstein\n"
    );
    assert_refused(&folder, "classify 1e18+5", 2, "limit of 10^18");
}

#[test]
fn the_papers_examples_are_explained() {
    let folder = folder_with(&[]);
    let explained = json(&mut eisenstein(
        folder.path(),
        "classify 1901 7053 13 --explain",
    ));
    for (i, expected) in [[3, 1, 0, 1], [3, 1, 3, -2], [1, 0, 0, 0]]
        .into_iter()
        .enumerate()
    {
        let found =
            ["h3", "cubic_fields_d", "cubic_fields_4d", "delta"].map(|name| &explained[i][name]);
        assert_eq!(found.map(|value| value.as_i64().unwrap()), expected);
    }
    let text = ask(&folder, "classify 7053 --explain");
    assert!(
        text.starts_with("7053\t0\teisenstein\n  h* = 3\n  δ(d) = -2\n"),
        "{text}"
    );
    assert_eq!(text.matches("x^3").count(), 4);
    assert_refused(
        &folder,
        "classify 37 999999995^2+4 --explain",
        2,
        "limit of 10^14",
    );
}
