//! What `auto` chooses, and what it does about GPUs that cannot serve.

use std::{
    io::{BufRead, BufReader},
    process::Stdio,
};

use super::{Machine, Printed};

/// Far too long for the CPU to be taken without a trial.
const LONG_JOB: &str = "count 1e9 1e10 --no-store --threads 1";

/// All that a long job says until it has named its method and hardware. It is then killed.
fn opening_words(settings: &str, flags: &str) -> Printed {
    let machine = Machine::new(&format!("native=1,{settings}"));
    let mut command = machine.command(&format!("{LONG_JOB} {flags}"));
    let mut job = command.stderr(Stdio::piped()).spawn().unwrap();
    let mut stderr = String::new();
    for line in BufReader::new(job.stderr.take().unwrap())
        .lines()
        .map(Result::unwrap)
    {
        stderr = stderr + &line + "\n";
        if line.starts_with("method ") {
            break;
        }
    }
    job.kill().unwrap();
    job.wait().unwrap();
    let stdout = String::new();
    Printed { stdout, stderr }
}

#[test]
fn auto_takes_the_route_that_it_finds_fastest_and_says_so() {
    opening_words("slowdown=0.0001", "")
        .says("chose the route device-sieve")
        .says("on cuda (Stand-in PTX interpreter)\n");
    opening_words("slowdown=1000", "")
        .says("chose the route cpu")
        .says("on cpu (");
    // As on a card with little FP64.
    opening_words(
        "slowdown=1000,slow-kernel=mark_rows",
        "--backend cuda --method cubic",
    )
    .says("chose the route host-sieve")
    .says("with the sieves on cpu (");
}

#[test]
fn a_forced_route_is_taken_however_slow() {
    let said = opening_words("slowdown=1000", "--route device-sieve --method cubic");
    assert!(!said.says("on cuda (").stderr.contains("chose"));
    opening_words("slowdown=1000", "--backend cuda").says("on cuda (");
}

#[test]
fn a_job_that_the_cpu_ends_sooner_opens_no_gpu() {
    // Any use of this driver would bring a warning.
    let machine = Machine::new("init-error=803");
    for line in ["classify 1901", "count 1e6 --no-store", "run 2e6"] {
        let printed = machine.exits(0, line);
        assert!(!printed.stderr.contains("NVIDIA"), "{}", printed.stderr);
    }
    opening_words("init-error=803", "")
        .says("NVIDIA driver could not start")
        .says("Using the CPU");
}

#[test]
fn a_gpu_that_cannot_be_opened_is_passed_over() {
    for (fault, reason) in [
        ("open-error=46", "CUDA error 46"),
        ("open-error=2", "too little free memory"),
        ("load-error=221", "CUDA error 221"),
        ("fail-allocation=1", "too little free memory"),
    ] {
        opening_words(fault, "")
            .says(reason)
            .says("Using the CPU")
            .says("on cpu (");
        let machine = Machine::new(&format!("native=1,devices=2,faulty-device=0,{fault}"));
        let count = "count 1000 --no-store --backend cuda";
        let printed = machine.exits(0, count);
        assert_eq!(
            printed.says(reason).says("Using the other GPUs").stdout,
            "25\n"
        );
        machine
            .exits(1, &format!("{count} --device 0,1"))
            .says(reason);
        let gpus = &machine.json("devices")["gpus"];
        assert!(gpus[0]["error"].as_str().unwrap().contains(reason) && gpus[1]["error"].is_null());
        Machine::new(fault)
            .exits(1, "devices --backend cuda")
            .says(reason);
    }
    opening_words("capability=61", "")
        .says("too old")
        .says("Using the CPU");
    assert!(!opening_words("devices=0", "").stderr.contains("GPU"));
}

#[test]
fn a_wrong_answer_is_fatal_even_beside_a_sound_gpu() {
    for kernel in ["lenstra", "pack"] {
        let machine = Machine::new(&format!(
            "native=1,devices=2,faulty-device=1,corrupt-kernel={kernel}"
        ));
        machine
            .exits(1, LONG_JOB)
            .says("GPU 1 (GPU-")
            .says(") failed")
            .says("Do not trust");
    }
}
