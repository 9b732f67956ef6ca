//! Writes that fail, and disks that are too small.

use std::{
    io::{self, BufRead, BufReader},
    os::unix::process::CommandExt,
};

use super::{ENDLESS_RUN, Sandbox, assert_says};
use crate::support::failure;

#[test]
fn a_failed_write_gives_a_clear_error_and_a_store_that_resumes() {
    // The marker, RocksDB's own first files, and the log after a few blocks.
    for bytes in [10, 2000, 70_000] {
        let sandbox = Sandbox::new();
        let mut command = sandbox.command(ENDLESS_RUN);
        let limit = libc::rlimit {
            rlim_cur: bytes,
            rlim_max: bytes,
        };
        // SAFETY: `setrlimit` is safe between fork and exec, and only reads the closure's own `limit`.
        unsafe {
            command.pre_exec(move || match libc::setrlimit(libc::RLIMIT_FSIZE, &limit) {
                0 => Ok(()),
                _ => Err(io::Error::last_os_error()),
            })
        };
        let message = failure(&mut command, 1);
        assert_says(&message, "could not write to the store");
        assert_says(&message, "File too large");
        assert_eq!(sandbox.blocks(), bytes / 17_000);
        sandbox.succeed("run 6e6");
        sandbox.assert_true_prefix();
    }
}

#[test]
fn a_run_warns_at_once_if_the_disk_is_too_small() {
    let sandbox = Sandbox::new();
    // This needs 32 TB.
    let mut run = sandbox.start("run 1e15 --residues --threads 1 --backend cpu");
    let log = BufReader::new(run.0.as_mut().unwrap().stderr.take().unwrap());
    assert_says(
        &log.lines().next().unwrap().unwrap(),
        "warning: the disk is too small",
    );
    run.kill();
    assert!(!sandbox.stderr("run 1e6", 0).contains("warning"));
}
