//! What `scripts/slurm/submit` asks of Slurm for GPUs, and on a site with several clusters. A script plays
//! Slurm's commands.

use std::{fs, os::unix::fs::PermissionsExt, process::Command};

use super::{Machine, Printed, root};
use crate::support::{Setting, assert_says};

/// Notes its call. It refuses a job for the partition `absent`, and queues one that may go to `far` there.
const SLURM: &str = r#"#!/bin/sh
echo "${0##*/} $*" >>calls
case "${0##*/} $*" in
scontrol*) echo "MaxArraySize = 10" ;;
*absent*) exit 1 ;;
sbatch*far*) echo "7;far" ;;
sbatch*) echo 7 ;;
esac
"#;

/// The calls of `sbatch` and `scancel` by a `submit` that exits with `code`.
fn calls(card: &str, options: &str, code: i32) -> Vec<String> {
    let machine = Machine::new(&format!("native=1,{card}"));
    for name in ["sbatch", "scancel", "scontrol"] {
        machine.write(name, SLURM);
        fs::set_permissions(machine.path(name), fs::Permissions::from_mode(0o755)).unwrap();
    }
    let mut submit = Command::new(root().join("scripts/slurm/submit"));
    let path = format!("{}:/usr/bin:/bin", machine.folder.path().display());
    submit
        .args(format!("{options} shards 2e9 2e9+4e6").split(' '))
        .current_dir(&machine.folder)
        .env("PATH", path)
        .env("EISENSTEIN", env!("CARGO_BIN_EXE_eisenstein"));
    machine.setting.apply(&mut submit, "");
    let printed = Printed::by(&mut submit, code);
    assert_eq!(printed.stdout, if code == 0 { "7 7\n" } else { "" });
    let calls = fs::read_to_string(machine.path("calls")).unwrap();
    let calls = calls.lines().filter(|call| !call.starts_with("scontrol"));
    calls.map(Into::into).collect()
}

#[test]
fn a_task_on_a_gpu_asks_for_the_cores_of_its_plan_unless_the_user_has_chosen() {
    let cores = |card, options| {
        let array = calls(card, options, 0).remove(0);
        let asked = array.split(' ').filter(|word| word.starts_with("--cpus"));
        asked.collect::<Vec<_>>().join(" ")
    };
    assert_eq!(cores("search-time=1000000", "--gpu"), "--cpus-per-task=1");
    assert_eq!(cores("devices=0", "--gpu"), "--cpus-per-task=4");
    assert_eq!(
        cores("devices=0", "--gpu --sbatch --cpus-per-gpu=6"),
        "--cpus-per-gpu=6"
    );
    assert_eq!(cores("devices=0", "--gpu --sbatch -c6"), "");
    assert_eq!(cores("devices=0", "--shards 2"), "");
}

#[test]
fn the_merge_and_the_cancellation_go_to_the_cluster_of_the_array() {
    const ABSENT: &str = "--merge-sbatch --partition=absent";
    // This cluster's limit on arrays says nothing of another's.
    let far = calls(
        "",
        &format!("--shards 20 --sbatch --clusters=near,far {ABSENT}"),
        1,
    );
    assert_says(&far[1], " --clusters=far ");
    assert_eq!(far[2], "scancel --clusters=far 7");
    let near = calls("", ABSENT, 1);
    assert!(!near[1].contains("--clusters"), "{}", near[1]);
    assert_eq!(near[2], "scancel 7");
}
