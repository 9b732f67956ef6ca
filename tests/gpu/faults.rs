//! Whatever goes wrong with a GPU, the user is told what, and no wrong bit is kept.

use std::time::{Duration, Instant};

use super::{Machine, Printed, ptx};

const RUN: &str = "run 4e6 --method infrastructure --threads 1";

/// With this little memory a block takes two launches or more, so this one comes in mid-run.
const SMALL_GPU: &str = "memory=8000000";
const LATE_LAUNCH: u32 = 9;

/// Checks that the fault stops a run with `message`, and that the store then completes correctly.
fn check_fault_in_mid_run(fault: &str, message: &str) {
    let machine = Machine::new(&format!("{SMALL_GPU},{fault}={LATE_LAUNCH}"));
    let mut run = machine.command(&format!("{RUN} --backend cuda"));
    if fault == "hang-launch" {
        run.env("EISENSTEIN_LAUNCH_TIMEOUT", "4");
    }
    let started = Instant::now();
    Printed::by(&mut run, 1).says("GPU 0").says(message);
    assert!(
        started.elapsed() < Duration::from_secs(55),
        "the process waited for the GPU"
    );
    machine.exits(1, "count 4e6 --stored-only");
    machine.stdout("verify --full --backend cpu");
    machine.stdout(&format!("{RUN} --backend cpu"));
    machine.stdout(&format!("{RUN} --backend cpu --store unbroken"));
    assert_eq!(
        machine.json("info")["digest"],
        machine.json("info --store unbroken")["digest"]
    );
}

#[test]
fn a_wrong_answer_stops_the_run() {
    check_fault_in_mid_run("corrupt-launch", "spot check");
}

#[test]
fn a_failed_launch_stops_the_run() {
    check_fault_in_mid_run("fail-launch", "launch failure (CUDA error 719)");
}

#[test]
fn a_launch_that_does_nothing_stops_the_run() {
    check_fault_in_mid_run("skip-launch", "it answered 0");
}

#[test]
fn a_hung_launch_stops_the_run() {
    check_fault_in_mid_run("hang-launch", "hung");
    let machine = Machine::new("");
    Printed::by(
        machine
            .command("selftest")
            .env("EISENSTEIN_LAUNCH_TIMEOUT", "soon"),
        1,
    )
    .says("a number of seconds, not 'soon'");
}

#[test]
fn a_gpu_that_cannot_serve_is_refused_with_the_reason() {
    for (settings, reason) in [
        ("devices=0", "sees no GPU"),
        (
            "capability=61",
            "compute capability is 6.1, and 7.0 or later",
        ),
        ("version=10020", "offers CUDA 10.2, and 11.0 or later"),
        ("init-error=803", "do not match (CUDA error 803)"),
        ("init-error=34", "stub"),
        ("init-error=4242", "unknown error (CUDA error 4242)"),
        ("memory=10000", "too little free memory"),
        ("fail-allocation=5", "too little free memory"),
        ("corrupt-launch=1", "failed the self-test"),
    ] {
        let machine = Machine::new(settings);
        machine.exits(1, "run 1e6 --backend cuda").says(reason);
        machine.exits(1, "count 37 --stored-only");
    }
    assert_eq!(
        Machine::new("capability=70,version=11000").stdout("count 37 --backend cuda"),
        "1\n"
    );
}

#[test]
fn auto_passes_over_an_unusable_gpu_but_stops_at_a_wrong_one() {
    let count = "count 1000 --no-store";
    Machine::new("").exits(0, count).says("Stand-in");
    Machine::new("capability=61")
        .exits(0, count)
        .says("too old")
        .says("Using the CPU");
    let mixed = Machine::new("devices=2,first-capability=61");
    mixed.exits(0, count).says("Using the other GPUs");
    mixed
        .exits(1, &format!("{count} --device 0"))
        .says("too old");
    assert!(
        !Machine::new("devices=0")
            .exits(0, count)
            .stderr
            .contains("GPU")
    );
    Machine::new("corrupt-launch=1")
        .exits(1, count)
        .says("self-test");
}

#[test]
fn breaking_one_instruction_fails_the_self_test() {
    let (machine, ptx) = (Machine::new(""), ptx());
    machine.write("sound.ptx", &ptx);
    machine.stdout("selftest --ptx sound.ptx");
    // The first 4.0 in the kernel scales what a baby step adds to the residue. It becomes 8.0.
    let (before, tuned) = ptx.split_at(ptx.find(".entry tuned(").unwrap());
    machine.write(
        "broken.ptx",
        before.to_owned() + &tuned.replacen("0f40800000", "0f41000000", 1),
    );
    machine
        .exits(1, "selftest --ptx broken.ptx")
        .says("failed the self-test of the tuned kernel: for d =");
    machine
        .exits(1, "run 1e6 --ptx broken.ptx")
        .says("failed the self-test");

    let entries = ptx.match_indices(".entry ").map(|(start, _)| start);
    for start in entries {
        let kernel = ptx[start + 7..]
            .split('(')
            .next()
            .unwrap()
            .replace('_', "-");
        // The shift that puts an answer in its place is the last before the answer is written.
        let end = start + ptx[start..].find("\n}").unwrap();
        let shift = start + ptx[start..end].rfind("shl.b32").unwrap();
        machine.write(
            "broken.ptx",
            [&ptx[..shift], "shr.u32", &ptx[shift + 7..]].concat(),
        );
        let mut selftest = machine.command(&format!("selftest --ptx broken.ptx --kernel {kernel}"));
        Printed::by(selftest.env("EISENSTEIN_LAUNCH_TIMEOUT", "5"), 1).says("GPU 0");
    }
}

#[test]
fn a_file_that_is_not_the_kernels_is_refused_with_the_reason() {
    let (machine, ptx) = (Machine::new("capability=75"), ptx());
    machine
        .exits(2, "selftest --ptx missing.ptx")
        .says("cannot read the PTX file missing.ptx");
    for (contents, code, reason) in [
        (String::new(), 2, "is not PTX"),
        ("\x7fELF\0.version".into(), 2, "is not PTX"),
        (
            ptx.replacen("add.s32", "frob.s32", 1),
            1,
            "unknown opcode: frob.s32",
        ),
        (
            ptx.replace(".target sm_70", ".target sm_90"),
            1,
            "newer than the device",
        ),
        (
            ptx.replace(".version 6", ".version 9"),
            1,
            "driver is too old",
        ),
        (
            ptx.replace(".entry paper", ".entry other"),
            1,
            "no entry point named paper",
        ),
    ] {
        machine.write("other.ptx", contents);
        machine.exits(code, "selftest --ptx other.ptx").says(reason);
    }
    machine.write(
        "saved.ptx",
        format!("\u{feff}{}\0", ptx.replace('\n', "\r\n")),
    );
    machine.stdout("selftest --ptx saved.ptx --kernel tuned");
}
