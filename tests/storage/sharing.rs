//! Other processes beside a run, and stores that may not be written.

use std::{
    fs,
    os::unix::{fs::PermissionsExt, process::CommandExt},
    path::Path,
    process::Command,
};

use super::{STORE, Sandbox, assert_says, read_files};
use crate::support::{failure, stdout};

fn queries_work_during_a_run_and_a_second_writer_is_turned_away(sandbox: Sandbox) {
    sandbox.succeed("run 1e6 --store other.db");
    let expected = sandbox.succeed("count 1500000 --no-store");
    let run = sandbox.start_and_reach(2);
    assert_eq!(sandbox.succeed("count 1500000 --stored-only"), expected);
    sandbox.succeed("verify --sample 100");
    sandbox.succeed("merge eisenstein.db --store other.db");
    for command in ["run 1e6", "merge other.db", "verify --repair"] {
        assert_says(&sandbox.stderr(command, 1), "is in use");
    }
    run.kill();
    sandbox.assert_true_prefix();
}

/// Each short run opens, flushes, compacts and deletes files, which is all that can upset a reader.
fn readers_are_right_while_writers_come_and_go(sandbox: Sandbox) {
    sandbox.succeed("run 1e6");
    let expected = sandbox.succeed("count 999000");
    std::thread::scope(|scope| {
        let writers =
            scope.spawn(|| (2..30).for_each(|end| drop(sandbox.succeed(&format!("run {end}e6")))));
        let mut seen = 0;
        while !writers.is_finished() {
            assert_eq!(sandbox.succeed("count 999000 --stored-only"), expected);
            sandbox.succeed("verify --sample 0");
            let blocks = sandbox.blocks();
            assert!(blocks >= seen);
            seen = blocks;
        }
    });
}

fn set_modes(path: &Path, folder_mode: u32) {
    let is_folder = path.is_dir();
    let mode = if is_folder {
        folder_mode
    } else {
        folder_mode & 0o666
    };
    fs::set_permissions(path, fs::Permissions::from_mode(mode)).unwrap();
    for entry in fs::read_dir(path).into_iter().flatten() {
        set_modes(&entry.unwrap().path(), folder_mode);
    }
}

#[test]
fn a_read_only_store_answers_even_after_a_kill() {
    const NOBODY: u32 = 65534;
    let sandbox = Sandbox::new();
    let expected = sandbox.succeed("count 1500000");
    sandbox.start_and_reach(2).kill();
    let before = read_files(&sandbox.path(STORE));
    // Root ignores permissions, and another user may not be able to reach the build folder.
    let copied = Command::new("cp")
        .arg(env!("CARGO_BIN_EXE_eisenstein"))
        .arg(sandbox.path(""))
        .status();
    assert!(copied.unwrap().success());
    fs::set_permissions(sandbox.path(""), fs::Permissions::from_mode(0o755)).unwrap();
    let unprivileged = |line: &str| {
        let mut command = Command::new(sandbox.path("eisenstein"));
        command
            .args(line.split(' '))
            .arg("--store")
            .arg(sandbox.path(STORE));
        // SAFETY: `geteuid` has no preconditions.
        if unsafe { libc::geteuid() } == 0 {
            command.uid(NOBODY).gid(NOBODY);
        }
        command
    };

    set_modes(&sandbox.path(STORE), 0o555);
    assert_eq!(
        stdout(&mut unprivileged("count 1500000 --stored-only")),
        expected
    );
    assert_says(&stdout(&mut unprivileged("verify --sample 10")), "sound");
    assert_says(
        &failure(&mut unprivileged("run 1e9"), 1),
        "Permission denied",
    );
    set_modes(&sandbox.path(STORE), 0o755);
    assert_eq!(read_files(&sandbox.path(STORE)), before);

    // A file that may not be read is not damaged, and no repair is advised.
    let log = sandbox.path(STORE).join(super::largest(&before, "log"));
    fs::set_permissions(log, fs::Permissions::from_mode(0o000)).unwrap();
    assert_says(
        &failure(&mut unprivileged("verify"), 1),
        "could not read the store",
    );
}

in_every_mode!(
    queries_work_during_a_run_and_a_second_writer_is_turned_away,
    readers_are_right_while_writers_come_and_go
);
