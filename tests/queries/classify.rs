//! `classify`.

use std::fs;

use super::folder_with;
use crate::support::{Sandbox, failure, json, stdout};

const VERDICTS: &str = "13\t2\tnot-eisenstein\n37\t0\teisenstein\n5\t1\tnot-eisenstein\n";

/// The standard output and error of a command that must succeed on `input`.
fn piped(folder: &Sandbox, line: &str, input: &str) -> (String, String) {
    let mut command = assert_cmd::Command::from_std(folder.command(line));
    let outcome = command.write_stdin(input).assert().success();
    let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
    (
        text(&outcome.get_output().stdout),
        text(&outcome.get_output().stderr),
    )
}

#[test]
fn arguments_files_and_standard_input_keep_their_order() {
    let folder = folder_with(&[]);
    assert_eq!(folder.succeed("classify 13 37 5"), VERDICTS);

    let path = folder.path("list.txt");
    let text = "\u{feff}d\r\n# from a spreadsheet\r\n37\r\n\r\n5\r\n";
    fs::write(
        &path,
        text.encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<u8>>(),
    )
    .unwrap();
    assert_eq!(folder.succeed("classify 13 --file list.txt"), VERDICTS);
    let mut piped = folder.command("classify 13 --file -");
    assert_eq!(stdout(piped.stdin(fs::File::open(path).unwrap())), VERDICTS);
}

#[test]
fn what_list_prints_is_read_back() {
    let folder = folder_with(&[]);
    for format in ["", "--b-file", "--json"] {
        fs::write(
            folder.path("saved"),
            folder.succeed(&format!("list 1000 {format}")),
        )
        .unwrap();
        let verdicts = folder.succeed("classify --file saved");
        assert_eq!(
            verdicts.replace("\t0\teisenstein", ""),
            folder.succeed("list 1000")
        );
    }
}

#[test]
fn what_classify_prints_is_read_back() {
    let folder = folder_with(&[]);
    for format in ["", "--json", "--explain", "--explain --json"] {
        let printed = folder.succeed(&format!("classify 13 37 5 {format}"));
        assert_eq!(piped(&folder, "classify", &printed).0, VERDICTS);
    }
}

#[test]
fn a_dash_reads_a_pipe_in_its_place_and_labels_are_d() {
    let folder = folder_with(&[]);
    assert_eq!(
        piped(&folder, "classify 2.2.13.1 - 5", "2.2.37.1").0,
        VERDICTS
    );
    folder.refuses("classify 2.2.8.1", 2, "'2.2.8.1': 8 is not 5 mod 8");
    folder.refuses("classify 3.3.229.1", 2, "not real quadratic");
}

#[test]
fn a_column_is_chosen_by_name_or_number() {
    let folder = folder_with(&[]);
    let table = "p,q\n101,13\n141,37\n197,5\n";
    for column in ["q", "2"] {
        assert_eq!(
            piped(&folder, &format!("classify --column {column}"), table).0,
            VERDICTS
        );
    }
    fs::write(folder.path("t.csv"), table).unwrap();
    folder.refuses(
        "classify -f t.csv --column r",
        2,
        "no column is named 'r' (of p, q)",
    );
    folder.refuses("classify -f t.csv --column 3", 2, "column 3");
    folder.refuses("classify -f t.csv --column 0", 2, "counted from 1");
    folder.refuses("classify 37 --column 1", 2, "needs a list");
}

#[test]
fn the_flag_that_a_refusal_names_reads_the_list() {
    let folder = folder_with(&[]);
    fs::write(folder.path("dput.txt"), "c(13L, 37L, 5L)\n").unwrap();
    let advice = "--every-number reads 13, 37, 5";
    folder.refuses("classify -f dput.txt", 2, advice);
    assert_eq!(
        folder.succeed("classify -f dput.txt --every-number"),
        VERDICTS
    );
    folder.refuses(
        "classify -f dput.txt --every-number --column 1",
        2,
        "cannot be used with",
    );

    fs::write(folder.path("indexed.txt"), "13 37\n110 1093\n").unwrap();
    folder.refuses("classify -f indexed.txt", 2, "--column 2 reads 37, 1093");
}

#[test]
fn a_formula_in_a_cell_draws_a_warning() {
    let (verdicts, remarks) = piped(&folder_with(&[]), "classify --quiet", "13\n37\n29-24\n");
    assert_eq!(verdicts, VERDICTS);
    assert_eq!(
        remarks,
        "warning: standard input, line 3: '29-24' is worked out as 5\n"
    );
}

#[test]
fn numbers_outside_the_family_are_skipped_and_counted() {
    let folder = folder_with(&[]);
    let line = "classify 13 7 - --skip-invalid --quiet";
    let (verdicts, remarks) = piped(&folder, line, "45\n37\n-3\n2.0.4.1\n5\n");
    assert_eq!(verdicts, VERDICTS);
    assert_eq!(remarks, "skipped 4 of 7 numbers as outside the family\n");
}

#[test]
fn a_comma_in_an_argument_marks_thousands_with_a_warning() {
    let (verdict, remarks) = piped(&folder_with(&[]), "classify 37,101 --quiet", "");
    assert!(verdict.starts_with("37101\t"), "{verdict}");
    assert!(remarks.starts_with("warning: '37,101' is read as the one number 37101"));
}

#[test]
fn a_list_past_the_limit_is_refused_unread() {
    let folder = folder_with(&[]);
    let sparse = fs::File::create(folder.path("huge")).unwrap();
    sparse.set_len((1 << 30) + 1).unwrap();
    folder.refuses("classify --file huge", 2, "limit of 1 GiB");
}

#[test]
#[cfg(target_os = "linux")]
fn a_list_that_exhausts_memory_is_refused() {
    let folder = folder_with(&[]);
    let script = format!(
        "ulimit -v 300000; yes 37 | '{}' classify",
        env!("CARGO_BIN_EXE_eisenstein")
    );
    let mut shell = std::process::Command::new("sh");
    let message = failure(
        shell
            .current_dir(folder.folder.path())
            .args(["-c", &script]),
        2,
    );
    assert!(message.contains("out of memory: the list"), "{message}");
}

#[test]
fn json_has_an_object_for_each_d() {
    let expected = serde_json::json!([{ "d": 13, "residue": 2, "eisenstein": false }]);
    assert_eq!(json(&mut folder_with(&[]).command("classify 13")), expected);
}

#[test]
fn a_d_outside_the_family_is_refused_with_its_reason_and_line() {
    let folder = folder_with(&[]);
    folder.refuses("classify 37 41", 2, "41 is not 5 mod 8");
    folder.refuses("classify 245", 2, "7^2 = 49 divides it");
    fs::write(folder.path("list.txt"), "37\n\n# next\n45\n").unwrap();
    folder.refuses(
        "classify --file list.txt",
        2,
        "list.txt, line 4: 45 is not squarefree",
    );
    folder.refuses("classify --file absent.txt", 2, "cannot read absent.txt");
    folder.refuses("classify", 2, "required");
}

#[test]
fn single_d_reach_10_to_the_18() {
    let folder = folder_with(&["1e6"]);
    // d = n² + 4 has the unit (n + √d)/2, which is ω + 1 mod 2 when n is 3 mod 4.
    assert_eq!(
        folder.succeed("classify 999999995^2+4"),
        "999999990000000029\t2\tnot-eisenstein\n"
    );
    folder.refuses("classify 1e18+5", 2, "limit of 10^18");
}

#[test]
fn the_papers_examples_are_explained() {
    let folder = folder_with(&[]);
    let explained = folder.json("classify 1901 7053 13 --explain");
    for (i, expected) in [[3, 1, 0, 1], [3, 1, 3, -2], [1, 0, 0, 0]]
        .into_iter()
        .enumerate()
    {
        let found =
            ["h3", "cubic_fields_d", "cubic_fields_4d", "delta"].map(|name| &explained[i][name]);
        assert_eq!(found.map(|value| value.as_i64().unwrap()), expected);
    }
    let text = folder.succeed("classify 7053 --explain");
    assert!(
        text.starts_with("7053\t0\teisenstein\n  h* = 3\n  δ(d) = -2\n"),
        "{text}"
    );
    assert_eq!(text.matches("x^3").count(), 4);
    folder.refuses("classify 37 999999995^2+4 --explain", 2, "limit of 10^14");
}
