//! `run`, `info`, `verify` and `merge`, and what happens to a store when things go wrong.

/// Makes a test of each function for each [`Mode`], or for those of the modes that are named.
macro_rules! in_every_mode {
    ($($test:ident),+) => {
        $(in_every_mode!($test: slow, fast, counts_only_slow, counts_only_fast);)+
    };
    ($test:ident: $($mode:ident),+) => {
        mod $test {
            $(#[test]
            fn $mode() {
                super::$test(super::Sandbox::with(crate::storage::Mode::named(stringify!($mode))));
            })+
        }
    };
}

mod bad_disk;
mod counts_only;
mod crashes;
mod damage;
mod disk;
mod fixture;
mod gaps;
mod limits;
mod merging;
mod mishaps;
mod planning;
mod resuming;
mod running;
mod sharing;

use std::{
    collections::BTreeMap,
    fs,
    io::{BufRead, BufReader},
    path::{Path, PathBuf},
    process::{Child, Command, Output, Stdio},
    thread,
    time::{Duration, Instant},
};

use serde_json::Value;

use crate::support::{self, Setting, assert_says};

/// The default store, in a sandbox.
const STORE: &str = "eisenstein.db";

const MARKER: &str = "EISENSTEIN-FORMAT";

/// A run that would take hours, for tests that stop it.
const ENDLESS_RUN: &str = "run 1e13 --method infrastructure --threads 1 --backend cpu";

/// How the runs and merges of a sandbox write.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mode {
    counts_only: bool,
    /// Whether every batch counts as large, as it does when blocks come fast.
    is_fast: bool,
}

impl Mode {
    fn named(name: &str) -> Self {
        Self {
            counts_only: name.starts_with("counts_only"),
            is_fast: name.ends_with("fast"),
        }
    }
}

impl Setting for Mode {
    fn apply(&self, command: &mut Command, line: &str) {
        let writes = line.starts_with("run ") || line.starts_with("merge ");
        command.args((writes && self.counts_only).then_some("--counts-only"));
        command.env(
            "EISENSTEIN_BATCH_BLOCKS",
            if self.is_fast { "2" } else { "" },
        );
    }
}

type Sandbox = support::Sandbox<Mode>;

impl Sandbox {
    fn new() -> Self {
        Self::with(Mode::default())
    }

    fn digest(&self, store: &str) -> Value {
        self.json(&format!("info --store {store}"))["digest"].take()
    }

    fn start(&self, line: &str) -> Running {
        Running::start(&mut self.command(line))
    }

    /// The command, run by a shell after `setup`.
    fn after(&self, setup: &str, line: &str) -> Command {
        let mut shell = Command::new("bash");
        let script = format!("{setup} && exec \"$0\" {line}");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_eisenstein")]);
        shell.current_dir(self.folder.path());
        shell.env_remove("EISENSTEIN_STORE");
        shell
    }

    /// The blocks in the default store; none if it does not exist yet.
    fn blocks(&self) -> u64 {
        let output = self.command("info --json").output().unwrap();
        if String::from_utf8_lossy(&output.stderr).contains("there is no store") {
            return 0;
        }
        assert!(output.status.success(), "{output:?}");
        serde_json::from_slice::<Value>(&output.stdout).unwrap()["blocks"]
            .as_u64()
            .unwrap()
    }

    /// Starts the endless run, and waits until it has stored `blocks` blocks.
    fn start_and_reach(&self, blocks: u64) -> Running {
        let run = self.start(ENDLESS_RUN);
        wait_until(|| self.blocks() >= blocks);
        run
    }

    /// Checks that the default store's blocks, which must start at 0, are those of an unbroken run.
    fn assert_true_prefix(&self) {
        let stop = self.blocks() * 1_000_000;
        self.succeed(&format!("run {stop} --store unbroken.db"));
        assert_eq!(
            self.digest(STORE),
            self.json(&format!("info {stop} --store unbroken.db"))["digest"]
        );
        self.succeed("verify --sample 100");
    }
}

/// A child process, which is killed if the test ends first.
struct Running(Option<Child>);

impl Running {
    fn start(command: &mut Command) -> Self {
        let command = command.stdout(Stdio::null()).stderr(Stdio::piped());
        Self(Some(command.spawn().unwrap()))
    }

    /// The first line of standard error that has `phrase`. What follows it is lost.
    fn wait_for_line(&mut self, phrase: &str) -> String {
        let log = BufReader::new(self.0.as_mut().unwrap().stderr.as_mut().unwrap());
        let mut lines = log.lines().map(Result::unwrap);
        lines.find(|line| line.contains(phrase)).expect(phrase)
    }

    fn id(&self) -> u32 {
        self.0.as_ref().unwrap().id()
    }

    fn signal(&self, signal: i32) {
        // SAFETY: `kill` takes no pointer, and the id is that of our own child, not yet reaped.
        assert_eq!(unsafe { libc::kill(self.id() as i32, signal) }, 0);
    }

    fn finish(mut self) -> Output {
        self.0.take().unwrap().wait_with_output().unwrap()
    }

    fn kill(self) -> Output {
        self.signal(libc::SIGKILL);
        self.finish()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Some(mut child) = self.0.take() {
            let _ = child.kill();
            let _ = child.wait();
        }
    }
}

fn wait_until(mut condition: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(120);
    while !condition() {
        assert!(Instant::now() < deadline, "waited in vain");
        thread::sleep(Duration::from_millis(10));
    }
}

/// Every file under a folder, by its path within it.
type Files = BTreeMap<PathBuf, Vec<u8>>;

fn read_files(folder: &Path) -> Files {
    let mut files = Files::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = PathBuf::from(entry.file_name());
        if entry.path().is_dir() {
            files.extend(
                read_files(&entry.path())
                    .into_iter()
                    .map(|(path, bytes)| (name.join(path), bytes)),
            );
        } else {
            files.insert(name, fs::read(entry.path()).unwrap());
        }
    }
    files
}

/// Makes `folder` hold these files and no others.
fn write_files(folder: &Path, files: &Files) {
    let _ = fs::remove_dir_all(folder);
    for (path, bytes) in files {
        fs::create_dir_all(folder.join(path).parent().unwrap()).unwrap();
        fs::write(folder.join(path), bytes).unwrap();
    }
}

/// The largest file with this extension.
fn largest(files: &Files, extension: &str) -> PathBuf {
    let kind = files
        .iter()
        .filter(|(path, _)| path.extension().is_some_and(|e| e == extension));
    kind.max_by_key(|(_, bytes)| bytes.len()).unwrap().0.clone()
}

fn find(bytes: &[u8], wanted: &[u8]) -> Option<usize> {
    bytes.windows(wanted.len()).position(|some| some == wanted)
}

fn manifest(files: &Files) -> PathBuf {
    let is_manifest = |path: &&PathBuf| path.to_string_lossy().contains("MANIFEST");
    files.keys().rfind(is_manifest).unwrap().clone()
}

/// What a folder holds, of the names that begin with `prefix`.
fn named(folder: &Path, prefix: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let wanted = entries.filter(|entry| entry.file_name().to_string_lossy().starts_with(prefix));
    wanted.map(|entry| entry.path()).collect()
}

/// Changes how long a silent owner's record holds up the next writer.
fn set_lease(record: &Path, seconds: u64) {
    let text = fs::read_to_string(record).unwrap();
    let lease = format!("lease {seconds}\n");
    let text = if text.is_empty() {
        lease
    } else {
        text.replace("lease 10\n", &lease)
    };
    fs::write(record, text).unwrap();
}
