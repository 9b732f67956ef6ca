//! Writes that fail, and disks that are too small.

use std::{
    io::{self, BufRead, BufReader},
    os::unix::process::CommandExt,
};

use super::{ENDLESS_RUN, Sandbox, assert_says};
use crate::support::failure;

fn a_failed_write_gives_a_clear_error_and_a_store_that_resumes(sandbox: Sandbox) {
    // The marker, RocksDB's own first files, the first bits, and the log after some blocks.
    for bytes in [10, 2000, 30_000, 70_000] {
        let sandbox = Sandbox::with(sandbox.setting);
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
        sandbox.succeed(&format!("run {}e6", sandbox.blocks() + 2));
        sandbox.assert_true_prefix();
    }
}

#[test]
fn a_run_warns_at_once_if_the_disk_is_too_small() {
    let sandbox = Sandbox::new();
    // This needs 32 TB.
    let mut run = sandbox.start("run 1e15 --residues --threads 1 --backend cpu");
    let log = BufReader::new(run.0.as_mut().unwrap().stderr.take().unwrap());
    let warning = log.lines().next().unwrap().unwrap();
    assert_says(&warning, "warning: the disk is too small");
    assert_says(&warning, "With --counts-only it would need 240067.1 MB");
    run.kill();
    assert!(!sandbox.stderr("run 1e6", 0).contains("warning"));
}

in_every_mode!(a_failed_write_gives_a_clear_error_and_a_store_that_resumes);
