//! Killing or holding a command at a chosen system call, and disks that misbehave, by way of `bad_disk.c`.

use std::{
    fs,
    io::Read,
    os::unix::process::ExitStatusExt,
    process::{Command, Output, Stdio},
    sync::LazyLock,
};

use serde_json::json;

use super::{Running, STORE, Sandbox, assert_says, manifest, read_files, write_files};

/// What the library says when a trap springs.
const SPRUNG: &str = "the disk has gone bad";

/// The source is built in, so that a long test outlasts changes to the checkout.
static LIBRARY: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let sandbox = Sandbox::new();
    sandbox.write("bad_disk.c", include_str!("bad_disk.c"));
    let mut compiler = Command::new("cc");
    compiler.args("-shared -fPIC -pthread -o bad_disk.so bad_disk.c -ldl".split(' '));
    assert!(
        compiler
            .current_dir(sandbox.path(""))
            .status()
            .unwrap()
            .success()
    );
    fs::read(sandbox.path("bad_disk.so")).unwrap()
});

/// A kind of system call, a pattern for paths within a store, and which such call is meant, from 1.
#[derive(Clone, Copy, Debug)]
pub(super) struct Trap(pub &'static str, pub &'static str, pub u64);

impl Trap {
    pub fn set(self, command: &mut Command, store: &str, fate: &str) {
        command.env("BAD_CALL", self.0).env("BAD_FATE", fate);
        command.env("BAD_PATH", format!("*{store}/{}", self.1));
        command.env("BAD_NTH", self.2.to_string());
    }
}

/// A command that hangs in a trap until it is let go, unless it ended without meeting that.
pub(super) struct Held {
    pub running: Running,
    pub is_caught: bool,
    said: Vec<u8>,
}

impl Held {
    pub fn at(trap: Trap, store: &str, command: &mut Command) -> Self {
        trap.set(command, store, "hang");
        command.stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
        let (log, mut said, mut byte) = (child.stderr.as_mut().unwrap(), Vec::new(), [0]);
        while !said.ends_with(SPRUNG.as_bytes()) && log.read(&mut byte).unwrap() == 1 {
            said.extend(byte);
        }
        Self {
            running: Running(Some(child)),
            is_caught: said.ends_with(SPRUNG.as_bytes()),
            said,
        }
    }

    /// Stops its other threads too, as when a whole node hangs.
    pub fn freeze(&self) {
        self.running.signal(libc::SIGSTOP);
        let events = libc::WSTOPPED | libc::WEXITED | libc::WNOWAIT;
        // SAFETY: zeros are a valid `siginfo_t`, which is all that `waitid` writes to.
        let waited = unsafe {
            libc::waitid(
                libc::P_PID,
                self.running.id(),
                &mut std::mem::zeroed(),
                events,
            )
        };
        assert_eq!(waited, 0);
    }

    pub fn finish(self) -> Output {
        self.running.signal(libc::SIGCONT);
        // Waiting closes its standard input.
        let mut output = self.running.finish();
        output.stderr.splice(..0, self.said);
        output
    }
}

impl Sandbox {
    pub(super) fn preload(&self, command: &mut Command) {
        let library = self.path("bad_disk.so");
        if !library.exists() {
            fs::write(&library, &*LIBRARY).unwrap();
        }
        command.env("LD_PRELOAD", library);
    }

    pub(super) fn on_bad_disk(&self, line: &str) -> Command {
        let mut command = self.command(line);
        self.preload(&mut command);
        command
    }

    /// Makes the default store by a run that is killed once it has noted its blocks in `COVERAGE`,
    /// and before it moves them out of the log.
    pub(super) fn leave_in_log(&self, line: &str) {
        let mut run = self.on_bad_disk(line);
        Trap("write", "*.sst", 1).set(&mut run, STORE, "kill");
        assert_eq!(run.output().unwrap().status.signal(), Some(libc::SIGKILL));
    }
}

fn a_read_that_fails_is_named_and_no_repair_discards_a_block_for_it(sandbox: Sandbox) {
    sandbox.succeed("run 3e6");
    let (digest, sound) = (sandbox.digest(STORE), read_files(&sandbox.path(STORE)));
    let mut broken = sound.clone();
    broken.remove(&manifest(&sound));
    for files in [sound, broken] {
        let mut refusals = 0;
        for read in (1..).step_by(7) {
            write_files(&sandbox.path(STORE), &files);
            let mut repair = sandbox.on_bad_disk("verify --repair --sample 0 --json");
            // Long enough that trying again at once does not always help.
            let failing = if read % 2 == 1 { "1" } else { "40" };
            Trap("read", "*.sst", read).set(&mut repair, STORE, failing);
            let output = repair.output().unwrap();
            let said = String::from_utf8_lossy(&output.stderr);
            let repair = if output.status.success() {
                serde_json::from_slice(&output.stdout).unwrap()
            } else {
                assert_says(&said, "Input/output error");
                assert!(!said.contains("is damaged"), "read {read}: {said}");
                refusals += 1;
                sandbox.json("verify --repair --sample 0")
            };
            assert_eq!(repair["recomputed"], json!([]), "read {read}");
            assert_eq!(sandbox.digest(STORE), digest);
            if !said.contains(SPRUNG) {
                break;
            }
        }
        assert!(refusals > 0);
    }
}

in_every_mode!(a_read_that_fails_is_named_and_no_repair_discards_a_block_for_it);
