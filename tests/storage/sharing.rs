//! Other processes beside a run, and stores that may not be written.

use std::{
    fs,
    os::unix::{fs::PermissionsExt, process::CommandExt},
    path::Path,
    process::Command,
    time::Instant,
};

use super::{
    STORE, Sandbox, assert_says,
    bad_disk::{Held, Trap},
    named, read_files, set_lease,
};
use crate::support::{Printed, failure, stdout};

/// A command on a node whose locks reach no other.
fn on_node(sandbox: &Sandbox, host: &str, line: &str) -> Command {
    let mut command = sandbox.on_bad_disk(line);
    command.env("BAD_LOCKS", "1").env("BAD_HOST", host);
    command
}

/// A run on the node `first`, held as it stores its first block.
fn held_run(sandbox: &Sandbox) -> Held {
    let mut run = on_node(sandbox, "first", "run 2e6");
    let run = Held::at(Trap("write", "*.log", 1), STORE, &mut run);
    assert!(run.is_caught);
    run
}

#[test]
fn a_second_writer_is_told_who_holds_the_store() {
    let sandbox = Sandbox::new();
    sandbox.succeed("run 1e6 --store other");
    let run = held_run(&sandbox);
    for (host, line) in [
        ("second", "run 1e6"),
        ("first", "merge other"),
        ("first", "verify --repair"),
    ] {
        let refusal = Printed::by(&mut on_node(&sandbox, host, line), 1);
        refusal
            .says("is in use")
            .says("first")
            .says(&run.running.id().to_string());
    }
    assert!(run.finish().status.success());
}

#[test]
fn a_killed_writer_holds_up_only_other_nodes_and_only_for_its_lease() {
    // The first lease outlasts the time that `bad_disk.c` allows a command.
    for (host, lease, wait) in [("first", 3600, 0), ("second", 2, 2)] {
        let sandbox = Sandbox::new();
        held_run(&sandbox).running.kill();
        set_lease(&named(&sandbox.path(STORE), "OWNER-")[0], lease);
        let began = Instant::now();
        stdout(&mut on_node(&sandbox, host, "run 2e6"));
        assert!(began.elapsed().as_secs() >= wait);
    }
}

#[test]
fn an_ousted_repair_leaves_no_salvage_for_the_next_to_trust() {
    let sandbox = Sandbox::new();
    sandbox.succeed("run 2e6");
    fs::remove_file(sandbox.path(STORE).join("rocksdb-1/CURRENT")).unwrap();
    let mut repair = on_node(&sandbox, "first", "verify --repair");
    let repair = Held::at(Trap("write", "scratch/salvage/*", 1), STORE, &mut repair);
    repair.freeze();
    set_lease(&sandbox.path(STORE).join("OWNER-1"), 0);
    Printed::by(&mut on_node(&sandbox, "second", "run 3e6"), 1).says("is damaged");
    let said = String::from_utf8(repair.finish().stderr).unwrap();
    assert_says(&said, "another writer has taken the store");
    let repair = sandbox.json("verify --repair --sample 0");
    assert_eq!(repair["recomputed"].to_string(), "[]");
}

#[test]
fn a_reader_on_nfs_misses_no_log_that_becomes_tables_while_it_opens() {
    for read in [1, 5, 9] {
        let sandbox = Sandbox::new();
        sandbox.succeed("run 1e6");
        let run = Held::at(
            Trap("write", "*.sst", 1),
            STORE,
            &mut sandbox.on_bad_disk("run 2e6"),
        );
        let mut check = sandbox.on_bad_disk("verify --sample 0");
        let check = Held::at(
            Trap("read", "*.sst", read),
            STORE,
            check.env("BAD_STAT", "1"),
        );
        assert!(run.is_caught && check.is_caught);
        for output in [run.finish(), check.finish()] {
            assert!(output.status.success(), "read {read}: {output:?}");
        }
    }
}

#[test]
fn a_file_that_a_reader_on_nfs_holds_open_stops_no_repair() {
    let sandbox = Sandbox::new();
    sandbox.succeed("run 1e6");
    let reader = Held::at(
        Trap("read", "*.sst", 1),
        STORE,
        &mut sandbox.on_bad_disk("info"),
    );
    let old = sandbox.path(STORE).join("rocksdb-1");
    fs::remove_file(old.join("CURRENT")).unwrap();
    let mut repair = sandbox.on_bad_disk("verify --repair --sample 0");
    stdout(repair.env("BAD_READER", reader.running.id().to_string()));
    assert!(!named(&old, ".nfs").is_empty());
    assert!(reader.finish().status.success());
    sandbox.succeed("run 2e6");
    assert!(!old.exists());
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
    sandbox.leave_in_log("run 2e6");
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
