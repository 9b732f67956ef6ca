//! What each release offered still works. The files in `recorded/` came from the binary of commit
//! cc28ec5, and those in each folder there from that commit's. Add a folder for a new release, and
//! change a file only to correct a wrong result. `python/tests/test_released.py` replays `python.txt`.

mod library;
pub mod transcript;

use std::fs;

use crate::support::{eisenstein, stdout};

#[test]
fn queries_print_what_they_did() {
    transcript::replay(include_str!("recorded/queries.txt"));
    let lists = [
        ("table.csv", include_str!("recorded/18ea9f9/table.csv")),
        ("vector.gp", include_str!("recorded/18ea9f9/vector.gp")),
    ];
    transcript::replay_beside(&lists, include_str!("recorded/18ea9f9/queries.txt"));
    let lists = [("prose.txt", include_str!("recorded/3bee8f7/prose.txt"))];
    let folder = transcript::replay_beside(&lists, include_str!("recorded/3bee8f7/queries.txt"));
    let plot = fs::read_to_string(folder.path().join("classes.svg")).unwrap();
    assert!(plot.contains("<svg"));
}

#[test]
fn storage_commands_print_what_they_did() {
    transcript::replay(include_str!("recorded/storage.txt"));
    transcript::replay(include_str!("recorded/18ea9f9/storage.txt"));
    transcript::replay(include_str!("recorded/3bee8f7/storage.txt"));
}

#[test]
fn hardware_commands_print_what_they_did() {
    transcript::replay(include_str!("recorded/hardware.txt"));
    transcript::replay(include_str!("recorded/18ea9f9/hardware.txt"));
    transcript::replay(include_str!("recorded/3bee8f7/hardware.txt"));
}

#[test]
fn the_analysis_prints_and_writes_what_it_did() {
    transcript::replay(include_str!("recorded/18ea9f9/analysis.txt"));
    let folder = transcript::replay(include_str!("recorded/analysis.txt"));
    let added = include_str!("recorded/18ea9f9/report.txt").lines();
    for line in include_str!("recorded/report.txt").lines().chain(added) {
        let (name, columns) = line.split_once(' ').unwrap_or((line, ""));
        let written = fs::read_to_string(folder.path().join("web").join(name)).expect(name);
        assert!(
            written.starts_with(columns) && !written.is_empty(),
            "{name}"
        );
    }
}

#[test]
fn every_command_keeps_its_flags() {
    assert_keeps_flags(include_str!("recorded/flags.txt"));
    assert_keeps_flags(include_str!("recorded/18ea9f9/flags.txt"));
    assert_keeps_flags(include_str!("recorded/3bee8f7/flags.txt"));
}

/// The first line has the flags of every command, and each later line one command and its own.
fn assert_keeps_flags(recorded: &str) {
    let mut lines = recorded.lines();
    let shared = lines.next().unwrap().split(' ').skip(1);
    for line in lines {
        let mut words = line.split(' ');
        let command = words.next().unwrap();
        for flag in words.chain(shared.clone()) {
            // A help leaves out the flags that change nothing, so the parser is asked.
            let mut asking = eisenstein(".".as_ref(), &format!("{command} {flag} --help"));
            let said = String::from_utf8(asking.output().unwrap().stderr).unwrap();
            assert!(
                said.is_empty() || said.contains("value") && !said.contains("unexpected"),
                "{command} has lost {flag}: {said}"
            );
        }
    }
}

#[test]
fn every_shell_keeps_its_completions() {
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        let line = format!("completions {shell}");
        assert!(stdout(&mut eisenstein(".".as_ref(), &line)).contains("stored-only"));
    }
}
