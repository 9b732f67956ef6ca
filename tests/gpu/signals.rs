//! Signals end the process even when a GPU has hung, or standard error is blocked.

use std::{
    fs::{self, File},
    io::{self, PipeReader, Write},
    mem,
    os::{fd::AsRawFd, unix::process::CommandExt},
    process::{Child, Command},
    ptr,
};

use super::{Machine, background::Background};
use crate::support::assert_says;

/// With this little memory each block is a batch.
const SMALL_GPU: &str = "native=1,memory=4000000,hold=held";

/// It says nothing until it is stopped, and takes minutes.
const LONG_RUN: &str = "run 1e10 --route device-sieve --method infrastructure --counts-only -q";

fn terminate(child: &Child) {
    // SAFETY: `kill` takes no pointer, and the id is that of our own child, not yet reaped.
    assert_eq!(unsafe { libc::kill(child.id() as i32, libc::SIGTERM) }, 0);
}

/// Gives `command` a full pipe as standard error, which stays blocked while the reader lives.
fn block_stderr(command: &mut Command) -> PipeReader {
    let (reader, mut writer) = io::pipe().unwrap();
    // SAFETY: this request takes no pointer, and the descriptor is open.
    let room = unsafe { libc::fcntl(writer.as_raw_fd(), libc::F_GETPIPE_SZ) };
    writer.write_all(&vec![0; room as usize]).unwrap();
    command.stderr(writer);
    reader
}

/// The deadline after a first signal is an alarm. Without it, only signals can end the process.
fn block_alarms(command: &mut Command) {
    // SAFETY: these calls are safe between fork and exec, and the set outlives them.
    unsafe {
        command.pre_exec(|| {
            let mut set = mem::zeroed();
            libc::sigemptyset(&mut set);
            libc::sigaddset(&mut set, libc::SIGALRM);
            libc::sigprocmask(libc::SIG_BLOCK, &set, ptr::null_mut());
            Ok(())
        })
    };
}

fn stored_blocks(machine: &Machine) -> u64 {
    let info = machine.command("info --json").output().unwrap();
    let info = serde_json::from_slice::<serde_json::Value>(&info.stdout);
    info.map_or(0, |info| info["blocks"].as_u64().unwrap())
}

/// Lets a run store some blocks, and then hangs its GPU for good.
fn start_and_hang(machine: &Machine, command: &mut Command) -> Background {
    let mut run = Background::start(command.env("EISENSTEIN_LAUNCH_TIMEOUT", "100000"));
    run.wait_until("a stored block", || stored_blocks(machine) > 0);
    machine.write("held", "");
    run.wait_until("a held search", || !machine.held().is_empty());
    run
}

#[test]
fn one_signal_ends_a_run_on_a_hung_gpu_and_keeps_its_blocks() {
    let machine = Machine::new(SMALL_GPU);
    let mut command = machine.command(LONG_RUN);
    command.stderr(File::create(machine.path("said")).unwrap());
    let mut run = start_and_hang(&machine, &mut command);
    let stored = stored_blocks(&machine);
    terminate(&run.0);
    assert_eq!(run.status(), Some(130));
    let said = fs::read_to_string(machine.path("said")).unwrap();
    assert_says(&said, "not stopped after 10 s; to resume");
    assert!(stored_blocks(&machine) >= stored);
    machine.succeed("verify --sample 100 --backend cpu");
}

#[test]
fn one_signal_ends_a_run_whose_last_message_is_blocked() {
    let machine = Machine::new(SMALL_GPU);
    let mut command = machine.command(LONG_RUN);
    let _reader = block_stderr(&mut command);
    let mut run = Background::start(&mut command);
    run.wait_until("a stored block", || stored_blocks(&machine) > 0);
    terminate(&run.0);
    assert_eq!(run.status(), Some(130));
}

#[test]
fn a_second_signal_waits_for_neither_the_gpu_nor_standard_error() {
    let machine = Machine::new(SMALL_GPU);
    let mut command = machine.command(LONG_RUN);
    let _reader = block_stderr(&mut command);
    block_alarms(&mut command);
    let mut run = start_and_hang(&machine, &mut command);
    // Signals in quick succession count as one, so repeat as a user would.
    assert_eq!(run.status_while(terminate), Some(130));
}

#[test]
fn one_signal_ends_a_query_that_is_blocked_in_a_note() {
    let machine = Machine::new("devices=0");
    let mut command = machine.command("count 1e13 --no-store");
    let _reader = block_stderr(&mut command);
    block_alarms(&mut command);
    let mut count = Background::start(&mut command);
    // That thread starts once the signals are caught.
    let threads = format!("/proc/{}/task", count.0.id());
    count.wait_until("a thread for signals", || {
        let mut threads = fs::read_dir(&threads).unwrap().flatten();
        threads.any(|thread| {
            fs::read(thread.path().join("comm")).is_ok_and(|name| name == b"signals\n")
        })
    });
    terminate(&count.0);
    assert_eq!(count.status(), Some(130));
}
