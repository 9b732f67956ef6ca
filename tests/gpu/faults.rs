//! Whatever goes wrong with a GPU, the user is told what, and no wrong bit is kept.

use eisenstein_engine::Kernel;

use super::{Machine, Printed, ptx};

const RUN: &str = "run 12e6 --method cubic --threads 1";

/// With this little memory each block is a batch, so that late launches come in mid-run.
const SMALL_GPU: &str = "native=1,memory=4000000";

/// Checks that the fault stops a run with `message`, and that the store then completes correctly.
fn check_fault_in_mid_run(route: &str, fault: &str, message: &str) {
    let machine = Machine::new(&format!("{SMALL_GPU},{fault}"));
    let mut run = machine.command(&format!("{RUN} --backend cuda --route {route}"));
    if fault.starts_with("hang-launch") {
        run.env("EISENSTEIN_LAUNCH_TIMEOUT", "2");
    }
    let printed = Printed::by(&mut run, 1);
    // The method is named only once the self-test has passed.
    printed.says("method cubic").says("GPU 0").says(message);
    machine.exits(1, "count 12e6 --stored-only");
    // Only a card that gives no wrong answer keeps its blocks, and an empty store does not pass.
    let is_empty = machine.json("info")["blocks"] == 0;
    if printed.stderr.contains("Do not trust") {
        assert!(is_empty, "{fault}");
    } else {
        printed
            .says("the finished blocks are kept")
            .says("--device");
    }
    machine.exits(is_empty.into(), "verify --full --backend cpu");
    machine.succeed(&format!("{RUN} --backend cpu"));
    machine.succeed(&format!("{RUN} --backend cpu --store unbroken"));
    assert_eq!(
        machine.json("info")["digest"],
        machine.json("info --store unbroken")["digest"]
    );
}

#[test]
fn a_wrong_answer_stops_the_run() {
    for route in ["device-sieve", "host-sieve"] {
        check_fault_in_mid_run(route, "corrupt-kernel=lenstra,fault-from=12", "spot check");
    }
}

#[test]
fn a_wrong_sieve_stops_the_run() {
    for (fault, message) in [
        ("corrupt-kernel=mark_rows,fault-from=3", "the checksum"),
        ("corrupt-kernel=strike,fault-from=12", "in its sieves"),
        ("corrupt-kernel=pack,fault-from=12", "in its sieves"),
    ] {
        check_fault_in_mid_run("device-sieve", fault, message);
    }
}

#[test]
fn a_failed_launch_stops_the_run() {
    for (route, launch) in [("device-sieve", 40), ("host-sieve", 22)] {
        check_fault_in_mid_run(
            route,
            &format!("fail-launch={launch}"),
            "launch failure (CUDA error 719)",
        );
    }
}

#[test]
fn a_launch_that_does_nothing_stops_the_run() {
    for (route, kernel, from, message) in [
        ("host-sieve", "lenstra", 12, "it answered 0"),
        ("device-sieve", "lenstra", 12, "it answered 0"),
        ("device-sieve", "list_rows", 3, "it looked at 0 of"),
        ("device-sieve", "mark_rows", 3, "and marked 0 of"),
        ("device-sieve", "sum_marks", 2, "the checksum"),
        ("device-sieve", "strike", 12, "wrong about whether"),
        ("device-sieve", "pick", 12, "Do not trust"),
        ("device-sieve", "pack", 12, "the check of its tallies"),
    ] {
        check_fault_in_mid_run(
            route,
            &format!("skip-kernel={kernel},fault-from={from}"),
            message,
        );
    }
}

#[test]
fn a_hung_launch_stops_the_run() {
    check_fault_in_mid_run("device-sieve", "hang-launch=40", "not ended after 2 s");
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
        ("corrupt-kernel=tuned", "failed the self-test"),
    ] {
        let machine = Machine::new(settings);
        machine.exits(1, "run 1e6 --backend cuda").says(reason);
        machine.exits(1, "count 37 --stored-only");
    }
    assert_eq!(
        Machine::new("capability=70,version=11000").succeed("count 37 --backend cuda"),
        "1\n"
    );
}

/// If `line` writes an answer, the same with the answer's two bits swapped. Only there is the result
/// of an atomic addition not used.
fn with_wrong_answer(line: &str, body: &str) -> Option<String> {
    let operands = line
        .trim()
        .strip_prefix("atom.global.add.u32 ")?
        .strip_suffix(';')?;
    let [old, place, bits] = operands.split(", ").collect::<Vec<_>>().try_into().ok()?;
    let words = body.split(|c: char| !c.is_alphanumeric() && c != '%');
    (words.filter(|&word| word == old).count() == 1).then(|| {
        format!(
            "{{ .reg .b32 low; .reg .b32 high; and.b32 low, {bits}, 1431655765; \
             xor.b32 high, {bits}, low; shl.b32 low, low, 1; shr.u32 high, high, 1; \
             or.b32 low, low, high; atom.global.add.u32 {old}, {place}, low; }}"
        )
    })
}

#[test]
fn breaking_one_instruction_fails_the_self_test() {
    let (machine, ptx) = (Machine::new(""), ptx());
    machine.write("sound.ptx", &ptx);
    machine.succeed("count 37 --ptx sound.ptx");
    for kernel in Kernel::ALL {
        let entry = format!(".entry {}(", kernel.name().replace('-', "_"));
        let start = ptx.find(&entry).unwrap();
        let body = &ptx[start..][..ptx[start..].find("\n}\n.visible").unwrap()];
        let lines = body
            .lines()
            .map(|line| with_wrong_answer(line, body).unwrap_or(line.into()));
        machine.write(
            "broken.ptx",
            ptx.replace(body, &lines.collect::<Vec<_>>().join("\n")),
        );
        for command in ["selftest", "run 1e6"] {
            machine
                .exits(1, &format!("{command} --ptx broken.ptx --kernel {kernel}"))
                .says(&format!(
                    "failed the self-test of the {kernel} kernel: for d ="
                ));
        }
    }
}

/// The known range at the start cannot show this fault, which a share of the rows high up does.
#[test]
fn marking_that_goes_wrong_only_high_up_fails_the_self_test() {
    let machine = Machine::new("");
    let (before, marking) = {
        let ptx = ptx();
        let start = ptx.find(".entry mark_rows(").unwrap();
        (ptx[..start].to_owned(), ptx[start..].to_owned())
    };
    // Each square root is rounded to 24 bits, which is too few once U passes 2^24.
    let coarse = marking.lines().map(|line| match line.trim().strip_prefix("sqrt.rn.f64 ").and_then(|operands| operands.split_once(',')) {
        Some((root, _)) => format!("{line}\n{{ .reg .f32 short; cvt.rn.f32.f64 short, {root}; cvt.f64.f32 {root}, short; }}\n"),
        None => format!("{line}\n"),
    });
    machine.write("coarse.ptx", before + &coarse.collect::<String>());
    machine.succeed("count 37 --ptx coarse.ptx");
    machine
        .exits(1, "selftest --kernel lenstra --ptx coarse.ptx")
        .says("it marked d = ");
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
            ptx.replace("eisenstein_interface_", "other_"),
            2,
            "other.ptx names no interface",
        ),
        (
            ptx.replace("eisenstein_interface_", "eisenstein_interface_9"),
            2,
            "other.ptx was built for interface 9",
        ),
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
    machine.succeed("count 37 --ptx saved.ptx");
}
