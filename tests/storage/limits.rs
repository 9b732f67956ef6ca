//! Limits on memory, threads and open files: a command works, or it says which limit to raise.

use std::{fs, process::Stdio, thread, time::Duration};

use super::{Sandbox, assert_says};
use crate::support::{failure, stdout};

#[test]
fn a_small_run_fits_in_400_mb_of_address_space() {
    let sandbox = Sandbox::new();
    for line in ["run 1e6", "count 2e6", "verify --sample 100 --threads 2"] {
        stdout(&mut sandbox.after("ulimit -v 400000", line));
    }
}

#[test]
fn too_little_memory_never_aborts() {
    let sandbox = Sandbox::new();
    let mut refusals = 0;
    sandbox.succeed("run 1e6");
    for option in ["-v", "-d"] {
        for megabytes in [40, 55, 70, 90, 110, 140, 200] {
            for line in ["run 2e7 --threads 64", "verify --sample 100 --threads 64"] {
                let setup = format!("ulimit {option} {megabytes}000");
                let output = sandbox.after(&setup, line).output().unwrap();
                let message = String::from_utf8_lossy(&output.stderr);
                let explained = ["ulimit", "--threads", "--memory"]
                    .iter()
                    .any(|remedy| message.contains(remedy));
                let refused = output.status.code() == Some(1) && explained;
                assert!(
                    output.status.success() || refused,
                    "{setup}; {line}: {output:?}"
                );
                refusals += u32::from(refused);
            }
        }
    }
    assert!(refusals > 0);
    sandbox.succeed("run 2e7");
    sandbox.assert_true_prefix();
}

#[test]
fn stacks_too_large_for_the_address_space_are_named() {
    let run = Sandbox::new();
    let message = failure(&mut run.after("ulimit -s 512000 -v 1000000", "run 1e6"), 1);
    assert_says(&message, "lower `ulimit -s`");
    stdout(&mut run.after("ulimit -s 64000 -v 1000000", "run 1e6"));
}

#[test]
fn a_store_of_more_files_than_may_be_open_is_merged_and_verified() {
    const RUNS: u64 = 70;
    let sandbox = Sandbox::new();
    for end in 1..=RUNS {
        sandbox.succeed(&format!("run {end}e6 --store source --threads 1"));
    }
    sandbox.succeed("run 1e6");
    for line in [
        "merge source",
        "merge source",
        "verify --sample 0 --store source",
    ] {
        stdout(&mut sandbox.after("ulimit -n 64", line));
    }
    assert_eq!(sandbox.blocks(), RUNS);
    let message = failure(
        &mut sandbox.after("ulimit -n 12", "merge source --store other"),
        1,
    );
    assert_says(&message, "raise `ulimit -n`");
}

#[test]
fn a_segment_that_fills_the_memory_is_gone_before_the_next_begins() {
    // This holds 108 million candidates in 100 MB. No d here has such a class group, so none is searched.
    let line = "fields 1e11-2.5e9 1e11 --h3 2187 --no-store --memory 200MB --threads 2 --quiet";
    let sandbox = Sandbox::new();
    let mut child = sandbox.command(line).stdout(Stdio::null()).spawn().unwrap();
    let (status, mut peak) = (format!("/proc/{}/status", child.id()), 0);
    while child.try_wait().unwrap().is_none() {
        let text = fs::read_to_string(&status).unwrap_or_default();
        let line = text.lines().find_map(|line| line.strip_prefix("VmHWM:"));
        let kilobytes = line.and_then(|line| line.trim_end_matches("kB").trim().parse().ok());
        peak = kilobytes.unwrap_or(peak);
        thread::sleep(Duration::from_millis(10));
    }
    assert!(child.wait().unwrap().success());
    assert!((90_000..160_000).contains(&peak), "{peak} kB");
}
