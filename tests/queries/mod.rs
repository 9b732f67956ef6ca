//! The commands that answer questions, with a store and without.

mod classify;
mod conventions;
mod stored;
mod table;
mod terms;

use tempfile::TempDir;

use crate::support::{eisenstein, stdout};

/// A folder in which each of `runs` has been made into the default store.
pub fn folder_with(runs: &[&str]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for run in runs {
        stdout(&mut eisenstein(folder.path(), &format!("run {run}")));
    }
    folder
}

/// What a command that must succeed prints.
pub fn ask(folder: &TempDir, line: &str) -> String {
    stdout(&mut eisenstein(folder.path(), line))
}

/// Checks that a command exits with `code`, prints no result, and says `reason`.
pub fn assert_refused(folder: &TempDir, line: &str, code: i32, reason: &str) {
    let output = eisenstein(folder.path(), line).output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(code), "{line}: {message}");
    assert!(output.stdout.is_empty(), "{line}");
    assert!(message.contains(reason), "{line}: {message}");
}

fn numbers(text: &str) -> Vec<u64> {
    text.lines().map(|line| line.parse().unwrap()).collect()
}
