//! `verify` across interruptions. The library's tests stop it, and a repair, at exact points.

use std::{fs, os::unix::fs::PermissionsExt, path::Path};

use serde_json::Value;

use super::{Running, STORE, Sandbox, assert_says, read_files, wait_until};

/// A check that takes minutes, but soon has its first block done.
const SLOW: &str = "verify --sample 3e6 --kernel continued-fraction --threads 1 --backend cpu";

fn has_checkpoint(folder: &Path) -> bool {
    let mut entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries.any(|entry| {
        let name = entry.file_name().into_string().unwrap();
        name.starts_with("PROGRESS-") && !name.contains('.')
    })
}

fn start(sandbox: &Sandbox) -> Running {
    Running::start(
        sandbox
            .command(SLOW)
            .env("XDG_STATE_HOME", sandbox.path("state")),
    )
}

fn sandbox_with_store() -> (Sandbox, Value) {
    let sandbox = Sandbox::new();
    sandbox.succeed("run 2e8");
    let digest = sandbox.digest(STORE);
    (sandbox, digest)
}

#[test]
fn a_killed_check_goes_on() {
    let (sandbox, digest) = sandbox_with_store();
    let check = start(&sandbox);
    wait_until(|| has_checkpoint(&sandbox.path(STORE)));
    check.kill();
    // Opening the store to write, with nothing to add, is what a requeued job does first.
    sandbox.succeed("run 2e8");
    assert_says(&start(&sandbox).wait_for_line("resuming"), "of 200 blocks");
    assert_eq!(sandbox.digest(STORE), digest);
}

#[test]
fn a_read_only_store_stays_unwritten_and_its_check_goes_on() {
    let (sandbox, _) = sandbox_with_store();
    let set_mode =
        |mode| fs::set_permissions(sandbox.path(STORE), fs::Permissions::from_mode(mode));
    set_mode(0o555).unwrap();
    let files = read_files(&sandbox.path(STORE));
    let check = start(&sandbox);
    wait_until(|| has_checkpoint(&sandbox.path("state/eisenstein")));
    check.signal(libc::SIGTERM);
    let output = check.finish();
    assert_eq!(output.status.code(), Some(130));
    assert_says(
        &String::from_utf8_lossy(&output.stderr),
        "to resume, run the same",
    );
    start(&sandbox).wait_for_line("resuming");
    assert_eq!(read_files(&sandbox.path(STORE)), files);
    set_mode(0o755).unwrap();
}
