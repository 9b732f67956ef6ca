//! Running the binary, and reading the fixtures.

use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
};

use tempfile::TempDir;

/// The binary with the words of `line` as arguments, run in `folder` and blind to the user's store.
pub fn eisenstein(folder: &Path, line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_eisenstein"));
    command
        .current_dir(folder)
        .env_remove("EISENSTEIN_STORE")
        .args(line.split_whitespace());
    command
}

/// What a [`Sandbox`] adds to each of its commands.
pub trait Setting {
    fn apply(&self, _command: &mut Command, _line: &str) {}
}

impl Setting for () {}

/// A new folder in which commands run.
pub struct Sandbox<S = ()> {
    pub folder: TempDir,
    pub setting: S,
}

/// What a command printed.
pub struct Printed {
    pub stdout: String,
    pub stderr: String,
}

impl<S: Setting> Sandbox<S> {
    pub fn with(setting: S) -> Self {
        let folder = TempDir::new().unwrap();
        Self { folder, setting }
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = eisenstein(self.folder.path(), line);
        self.setting.apply(&mut command, line);
        command
    }

    /// Runs a command that must exit with `code`, having broken none of the stand-in driver's rules.
    #[track_caller]
    pub fn exits(&self, code: i32, line: &str) -> Printed {
        let printed = Printed::by(&mut self.command(line), code);
        assert!(
            !printed.stderr.contains("violation"),
            "{line}: {}",
            printed.stderr
        );
        printed
    }

    /// The standard output of a command that must succeed.
    #[track_caller]
    pub fn succeed(&self, line: &str) -> String {
        self.exits(0, line).stdout
    }

    /// The standard error of a command that must exit with `code`.
    #[track_caller]
    pub fn stderr(&self, line: &str, code: i32) -> String {
        self.exits(code, line).stderr
    }

    #[track_caller]
    pub fn json(&self, line: &str) -> serde_json::Value {
        serde_json::from_str(&self.succeed(&format!("{line} --json"))).unwrap()
    }

    /// Checks that a command exits with `code`, prints no result, and says `reason`.
    #[track_caller]
    pub fn refuses(&self, line: &str, code: i32, reason: &str) {
        assert_eq!(self.exits(code, line).says(reason).stdout, "", "{line}");
    }
}

impl Printed {
    #[track_caller]
    pub fn by(command: &mut Command, code: i32) -> Self {
        let output = command.output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(output.status.code(), Some(code), "{command:?}: {stderr}");
        Self { stdout, stderr }
    }

    #[track_caller]
    pub fn says(&self, words: &str) -> &Self {
        assert_says(&self.stderr, words);
        self
    }
}

#[track_caller]
pub fn assert_says(text: &str, phrase: &str) {
    assert!(text.contains(phrase), "{phrase:?} is not in {text:?}");
}

/// The standard output of a command that must succeed.
pub fn stdout(command: &mut Command) -> String {
    Printed::by(command, 0).stdout
}

/// The standard error of a command that must exit with `code`.
pub fn failure(command: &mut Command, code: i32) -> String {
    Printed::by(command, code).stderr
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
