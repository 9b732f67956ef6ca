//! Runs that are signalled, or lose the end of their log as in a power cut.

use std::{
    fs,
    os::unix::process::{CommandExt, ExitStatusExt},
    process::Command,
};

use super::{
    ENDLESS_RUN, Running, STORE, Sandbox, assert_says,
    bad_disk::{Held, Trap},
    largest, read_files, wait_until, write_files,
};

/// A power cut keeps any prefix of what was not synced, perhaps with zeros after it.
fn a_log_cut_short_loses_only_its_last_blocks(sandbox: Sandbox) {
    sandbox.succeed("run 0");
    let unsynced = fs::read(sandbox.path(STORE).join("COVERAGE")).unwrap();
    let run = sandbox.start_and_reach(1);
    let first_batch = sandbox.blocks();
    wait_until(|| sandbox.blocks() > first_batch);
    run.kill();
    let (mut files, mut blocks) = (read_files(&sandbox.path(STORE)), sandbox.blocks());
    files.insert("COVERAGE".into(), unsynced);
    let log = largest(&files, "log");
    let (mut rng, length) = (fastrand::Rng::with_seed(1), files[&log].len());
    let mut kept = length - 1;
    for zeros in [0, 4096, 0, 50_000] {
        let mut files = files.clone();
        let bytes = files.get_mut(&log).unwrap();
        bytes.truncate(kept);
        bytes.resize(kept + zeros, 0);
        write_files(&sandbox.path(STORE), &files);
        let before = std::mem::replace(&mut blocks, sandbox.blocks());
        assert!(blocks <= before && (blocks > 0 || kept < length - 1));
        let audit = sandbox.command("verify --sample 0").output().unwrap();
        assert_eq!(audit.status.success(), blocks > 0);
        sandbox.succeed("run 5e6");
        sandbox.assert_true_prefix();
        kept = rng.usize(..=kept.min(length - 2));
    }
}

/// The endless run, with this disposition of SIGHUP whatever the tests' own is.
fn start_with_hangup(sandbox: &Sandbox, disposition: libc::sighandler_t) -> Running {
    let mut command = sandbox.command(ENDLESS_RUN);
    // SAFETY: `signal` is safe between fork and exec, and installs no handler here.
    unsafe {
        command.pre_exec(move || {
            libc::signal(libc::SIGHUP, disposition);
            Ok(())
        })
    };
    Running::start(&mut command)
}

fn a_run_under_nohup_outlives_its_terminal(sandbox: Sandbox) {
    let run = start_with_hangup(&sandbox, libc::SIG_IGN);
    wait_until(|| sandbox.blocks() >= 1);
    run.signal(libc::SIGHUP);
    let blocks = sandbox.blocks() + 10;
    wait_until(|| sandbox.blocks() >= blocks);
    assert_eq!(run.kill().status.signal(), Some(libc::SIGKILL));
}

#[test]
fn commands_with_nothing_to_save_end_at_the_first_signal() {
    let sandbox = Sandbox::new();
    sandbox.succeed("run 1e6");
    // A pipe in place of this file holds up whoever reads the store.
    let pipe = sandbox.path(STORE).join("EISENSTEIN-FORMAT");
    fs::remove_file(&pipe).unwrap();
    assert!(
        Command::new("mkfifo")
            .arg(&pipe)
            .status()
            .unwrap()
            .success()
    );
    for line in ["info", "run 1e9 --plan", "run 1e6 --stored-only"] {
        let reader = sandbox.start(line);
        let _held_open = fs::File::create(&pipe).unwrap();
        reader.signal(libc::SIGINT);
        assert_eq!(reader.finish().status.code(), Some(130), "{line}");
    }
}

fn the_first_signal_keeps_the_finished_blocks_and_says_how_to_resume(sandbox: Sandbox) {
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
        let blocks = sandbox.blocks() + 2;
        let run = start_with_hangup(&sandbox, libc::SIG_DFL);
        wait_until(|| sandbox.blocks() >= blocks);
        run.signal(signal);
        let output = run.finish();
        assert_eq!(output.status.code(), Some(130));
        assert_says(
            &String::from_utf8_lossy(&output.stderr),
            "to resume, run the same command again",
        );
        assert!(sandbox.blocks() >= blocks);
    }
    sandbox.assert_true_prefix();
}

fn a_second_signal_does_not_wait_for_a_disk_that_hangs(sandbox: Sandbox) {
    sandbox.succeed("run 1e6");
    let mut command = sandbox.on_bad_disk(ENDLESS_RUN);
    let mut run = Held::at(Trap("write", "*.log", 1), STORE, &mut command).running;
    run.signal(libc::SIGINT);
    run.wait_for_line("interrupt again");
    // Signals in quick succession count as one, so repeat as a user would.
    wait_until(|| {
        run.signal(libc::SIGINT);
        run.0.as_mut().unwrap().try_wait().unwrap().is_some()
    });
    assert_eq!(run.finish().status.code(), Some(130));
    sandbox.assert_true_prefix();
}

in_every_mode!(
    a_log_cut_short_loses_only_its_last_blocks,
    a_run_under_nohup_outlives_its_terminal,
    the_first_signal_keeps_the_finished_blocks_and_says_how_to_resume,
    a_second_signal_does_not_wait_for_a_disk_that_hangs
);
