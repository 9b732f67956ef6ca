//! Running the binary, and reading the fixtures.

use std::{path::Path, process::Command};

use assert_cmd::assert::OutputAssertExt;

/// The binary with the words of `line` as arguments, run in `folder` and blind to the user's store.
pub fn eisenstein(folder: &Path, line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_eisenstein"));
    command
        .current_dir(folder)
        .env_remove("EISENSTEIN_STORE")
        .args(line.split_whitespace());
    command
}

/// The standard output of a command that must succeed.
pub fn stdout(command: &mut Command) -> String {
    String::from_utf8(command.assert().success().get_output().stdout.clone()).unwrap()
}

/// The standard error of a command that must exit with `code`.
pub fn failure(command: &mut Command, code: i32) -> String {
    String::from_utf8(command.assert().code(code).get_output().stderr.clone()).unwrap()
}

/// The JSON that a command prints.
pub fn json(command: &mut Command) -> serde_json::Value {
    serde_json::from_str(&stdout(command.arg("--json"))).unwrap()
}

/// Awkward d up to 10^18, each with its residue.
pub fn known_residues() -> Vec<(u64, u8)> {
    let rows = include_str!("fixtures/residues.tsv")
        .lines()
        .filter(|line| !line.starts_with('#'));
    rows.map(|row| {
        let fields: Vec<_> = row.split('\t').collect();
        (fields[0].parse().unwrap(), fields[1].parse().unwrap())
    })
    .collect()
}

/// The first terms of an OEIS sequence.
pub fn oeis(name: &str) -> Vec<u64> {
    let terms = include_str!("fixtures/oeis.txt")
        .lines()
        .find_map(|line| line.strip_prefix(name));
    terms
        .unwrap()
        .trim()
        .split(',')
        .map(|term| term.parse().unwrap())
        .collect()
}
