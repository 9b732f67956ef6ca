//! What all commands share: numbers, limits, exit status, pipes and signals.

use std::{
    fs::File,
    io::{BufRead, BufReader},
    process::{Child, Stdio},
};

use super::folder_with;
use crate::support::{Sandbox, failure};

/// An endless listing that has printed its first line.
fn listing(folder: &Sandbox) -> (Child, impl Iterator<Item = String>) {
    let mut command = folder.command("list 1e15 --quiet");
    let mut child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap())
        .lines()
        .map(Result::unwrap);
    assert_eq!(lines.next().unwrap(), "37");
    (child, lines)
}

#[test]
fn flags_may_stand_anywhere() {
    let folder = folder_with(&[]);
    for line in [
        "count 10^2 1e3 --primes",
        "count 100 --primes 1,000",
        "--threads 1 -q count --primes 1e2 2*500",
    ] {
        assert_eq!(folder.succeed(line), "14\n");
    }
}

#[test]
fn bad_usage_exits_with_2_and_quotes_the_input() {
    let folder = folder_with(&[]);
    for (line, reason) in [
        ("nth 1.5", "'1.5' is not a whole number"),
        ("count -5", "'-5' is negative"),
        ("series 10 --step -10^5", "'-10^5' is negative"),
        ("count 1e30", "STOP '1e30' is too large"),
        ("count x 9", "START 'x' is not a number"),
        ("info x", "STOP 'x' is not a number"),
        ("count 1e-999999999999", "too many digits"),
        ("nth 1e-999999999999", "is not a whole number"),
        ("count 0^-1", "divides by zero"),
        ("nth 0^-1", "divides by zero"),
        ("count 2e3 1e3", "'2e3'"),
        ("count", "STOP is missing"),
        ("count 1 2 3", "'3'"),
        ("count 100 --threads 0", "from 1 to"),
        ("count 100 --kernel fast", "continued-fraction"),
        (
            "count 100 --no-store --stored-only",
            "nothing to answer from",
        ),
        ("list 100 --b-file --json", "either"),
    ] {
        folder.refuses(line, 2, reason);
    }
}

#[test]
fn ranges_end_at_10_to_the_15() {
    let folder = folder_with(&[]);
    let listed = folder.succeed("list 1e15-400 1e15");
    assert_eq!(
        folder.succeed("count 1e15-400 1e15"),
        format!("{}\n", listed.lines().count())
    );
    let verdicts = folder.succeed(&format!("classify {listed}"));
    assert_eq!(verdicts.replace("\t0\teisenstein", ""), listed);
    for command in [
        "count",
        "list",
        "table",
        "classes --mod 7",
        "fit",
        "series --step 1e14",
        "report --out r",
    ] {
        folder.refuses(&format!("{command} 1e15+1"), 2, "limit of 10^15");
    }
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = folder_with(&[]);
    let (child, lines) = listing(&folder);
    drop(lines);
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(0));
    // The listing would take years, and says so.
    let remarks = String::from_utf8(output.stderr).unwrap();
    assert!(
        remarks
            .lines()
            .all(|line| line.starts_with("warning: this will compute")),
        "{remarks}"
    );
}

#[test]
#[cfg(target_os = "linux")]
fn output_that_cannot_be_written_is_an_error() {
    let folder = folder_with(&[]);
    for line in ["count 100", "list 100", "series 100 --step 10"] {
        let full = File::options().write(true).open("/dev/full").unwrap();
        let message = failure(folder.command(line).stdout(full), 1);
        assert!(
            message.contains("cannot write to standard output"),
            "{message}"
        );
    }
}

#[test]
fn a_signal_ends_a_query_with_130_after_a_whole_line() {
    let folder = folder_with(&[]);
    for signal in [libc::SIGINT, libc::SIGTERM] {
        let (mut child, lines) = listing(&folder);
        // SAFETY: the child has not been waited for, so the id is still its own.
        assert_eq!(unsafe { libc::kill(child.id() as i32, signal) }, 0);
        assert!(lines.map(|line| line.parse::<u64>().unwrap()).is_sorted());
        assert_eq!(child.wait().unwrap().code(), Some(130));
    }
}

#[test]
fn the_manual_has_every_command_and_its_flags() {
    let folder = folder_with(&[]);
    let manual = folder.succeed("man").replace("\\-", "-");
    let overview = folder.succeed("-h");
    let commands = overview
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1);
    let commands = commands
        .take_while(|line| !line.is_empty())
        .filter(|line| !line.starts_with("   "));
    let commands: Vec<&str> = commands
        .filter_map(|line| line.split_whitespace().next())
        .collect();
    assert!(commands.contains(&"classify"));
    for command in commands.into_iter().filter(|&command| command != "help") {
        assert!(manual.contains(&format!("\n.SS {command}\n")), "{command}");
        let help = folder.succeed(&format!("{command} -h"));
        let words = help
            .lines()
            .filter_map(|line| line.split_whitespace().next());
        for flag in words.filter(|word| word.starts_with("--")) {
            assert!(
                manual.contains(flag.trim_end_matches([',', '.', ';'])),
                "{command} {flag}"
            );
        }
    }
}

#[test]
fn completions_know_the_commands_and_flags() {
    let folder = folder_with(&[]);
    for shell in ["bash", "zsh", "fish"] {
        let script = folder.succeed(&format!("completions {shell}"));
        assert!(
            ["classify", "stored-only", "b-file"]
                .iter()
                .all(|word| script.contains(word))
        );
    }
}

#[test]
fn the_help_and_the_manual_page_name_every_variable_that_the_program_reads() {
    let folder = folder_with(&[]);
    let (help, manual) = (folder.succeed("--help"), folder.succeed("man"));
    let mut search = std::process::Command::new("grep");
    search.current_dir(env!("CARGO_MANIFEST_DIR"));
    search.args([
        "-rhoE",
        r#""(EISENSTEIN|SLURM|XDG)_[A-Z_]+""#,
        "src",
        "../engine/src",
    ]);
    let names = crate::support::stdout(&mut search).replace('"', "");
    assert!(names.contains("EISENSTEIN_SIMD"));
    for name in names.lines() {
        assert!(help.contains(name) && manual.contains(name), "{name}");
    }
}
