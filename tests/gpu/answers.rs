//! The GPU gives the CPU's answers.

use eisenstein_engine::Kernel;

use super::{Launch, Machine};
use crate::support::known_residues;

const APPROXIMATIONS: [&str; 4] = ["nearest", "high", "low", "mixed"];

/// The variants that use `.approx` instructions.
fn tuned_kernels() -> impl Iterator<Item = Kernel> {
    let exact = [Kernel::ContinuedFraction, Kernel::Paper];
    Kernel::ALL
        .iter()
        .copied()
        .filter(move |kernel| !exact.contains(kernel))
}

fn check_known_residues(kernel: Kernel, largest: u64, settings: &str) {
    let machine = Machine::new(settings);
    let known: Vec<_> = known_residues()
        .into_iter()
        .filter(|&(d, _)| d <= largest)
        .collect();
    machine.write(
        "list",
        known
            .iter()
            .map(|(d, _)| format!("{d}\n"))
            .collect::<String>(),
    );
    let printed = machine.stdout(&format!(
        "classify --file list --backend cuda --kernel {kernel}"
    ));
    let parse = |line: &str| {
        let fields: Vec<_> = line.split('\t').collect();
        (fields[0].parse().unwrap(), fields[1].parse().unwrap())
    };
    assert_eq!(
        printed.lines().map(parse).collect::<Vec<(u64, u8)>>(),
        known,
        "{kernel}, {settings}"
    );
}

#[test]
fn every_variant_finds_the_known_residues() {
    check_known_residues(Kernel::ContinuedFraction, 10_u64.pow(10), "");
    check_known_residues(Kernel::Paper, u64::MAX, "");
    for kernel in tuned_kernels() {
        check_known_residues(kernel, u64::MAX, "approx=mixed");
    }
}

/// `bench` checks every d against the first variant, and says how many the GPU left to the CPU.
#[test]
fn the_tuned_kernels_agree_with_the_paper_kernel_at_the_edges_of_approximation() {
    let kernels: Vec<_> = tuned_kernels().map(Kernel::name).collect();
    let ranges = [
        "1e6 1e6+2e4",
        "1e9-1e4 1e9",
        "1e11-5e3 1e11",
        "1e12-3e3 1e12",
    ];
    for (approximation, range) in APPROXIMATIONS.into_iter().zip(ranges) {
        let machine = Machine::new(&format!("approx={approximation}"));
        let flags = format!(
            "--backend cuda --repeats 1 --block-sizes 32 --kernels paper,{}",
            kernels.join(",")
        );
        let report = machine.json(&format!("bench {range} {flags}"));
        let rows = report["rows"].as_array().unwrap();
        assert_eq!(rows.len(), 1 + kernels.len());
        for row in rows {
            assert!(
                row["left_to_cpu"].as_u64().unwrap() * 50 <= report["squarefree"].as_u64().unwrap(),
                "{row}"
            );
        }
    }
}

#[test]
fn a_run_on_two_gpus_stores_the_bits_of_the_cpu() {
    for method in ["--method infrastructure --residues", "--method cubic"] {
        let machine = Machine::new("devices=2,memory=8000000");
        let counts = ["cpu", "cuda"].map(|backend| {
            machine.json(&format!(
                "run 2e6 {method} --backend {backend} --store {backend}"
            ))
        });
        assert_eq!(counts[0], counts[1]);
        let [on_cpu, on_gpu] =
            ["cpu", "cuda"].map(|store| machine.json(&format!("info --store {store}")));
        assert!(on_cpu["digest"].is_string());
        assert_eq!(on_cpu["digest"], on_gpu["digest"]);
        assert!(
            on_gpu.to_string().contains("cuda (2 × Stand-in"),
            "{on_gpu}"
        );
        // Merging compares the blocks bit by bit, residues included.
        machine.stdout("merge cuda --store cpu");

        // Two launches on each are its self-test.
        let launches = machine.take_launches();
        for device in [0, 1] {
            let own = launches
                .iter()
                .filter(|launch| launch.number("device") == device);
            assert!(own.count() > 2, "{method}, device {device}");
        }
    }
}

/// The stand-in does a stream's work late, so a buffer shared by the two would give wrong counts.
#[test]
fn two_batches_are_in_flight_on_one_gpu() {
    let machine = Machine::new("approx=mixed");
    let line = "count 1e11-4e6 1e11 --no-store --method cubic";
    assert_eq!(
        machine.stdout(&format!("{line} --backend cuda")),
        machine.stdout(&format!("{line} --backend cpu"))
    );
    let launches = machine.take_launches();
    assert_eq!(
        launches
            .iter()
            .map(|launch| launch.number("in_flight"))
            .max(),
        Some(2)
    );
}

#[test]
fn the_cpu_takes_over_exactly_at_the_limit_of_the_tuned_kernels() {
    let machine = Machine::new("approx=mixed");
    let list = |range: &str, backend| {
        machine.stdout(&format!(
            "list {range} --no-store --method infrastructure --backend {backend}"
        ))
    };
    let launched = || {
        machine
            .take_launches()
            .iter()
            .map(Launch::discriminants)
            .sum::<u64>()
    };
    list("2^40 2^40+4000", "cuda");
    let self_test = launched();
    assert_eq!(
        list("2^40-4000 2^40+4000", "cuda"),
        list("2^40-4000 2^40+4000", "cpu")
    );
    let below = machine.json("count 2^40-4000 2^40 --no-store --backend cpu");
    assert_eq!(below["squarefree"], launched() - self_test);
}

#[test]
fn batches_and_grids_fit_a_small_memory() {
    let machine = Machine::new("memory=4000000,multiprocessors=64");
    let line = "count 1e9 1e9+3e5 --no-store --method infrastructure";
    let count = machine.stdout(&format!("{line} --backend cuda"));
    assert_eq!(count, machine.stdout(&format!("{line} --backend cpu")));
    let launches = machine.take_launches();
    assert!(launches.iter().map(Launch::discriminants).sum::<u64>() > 30_000);
    assert!(
        launches
            .iter()
            .all(|launch| launch.discriminants() < 32_000 && launch.number("blocks") < 64)
    );
}

#[test]
fn what_a_kernel_declines_is_answered_by_the_cpu() {
    let (machine, ptx) = (Machine::new(""), super::ptx());
    // With the limit on giant steps cut from 2^16 to a few, the longer cycles are declined.
    let (before, tuned) = ptx.split_at(ptx.find(".entry tuned(").unwrap());
    let limited =
        |steps| before.to_owned() + &tuned.replacen(", 65536;", &format!(", {steps};"), 1);
    machine.write("few.ptx", limited(60));
    let bench = "bench 1e11-2000 1e11 --kernels paper,tuned --block-sizes 32 --repeats 1";
    let declined =
        machine.json(&format!("{bench} --ptx few.ptx"))["rows"][1]["left_to_cpu"].as_u64();
    assert!((10..150).contains(&declined.unwrap()), "{declined:?}");
    let list = "list 1e11-2e4 1e11 --no-store --kernel tuned";
    assert_eq!(
        machine.stdout(&format!("{list} --ptx few.ptx")),
        machine.stdout(&format!("{list} --backend cpu"))
    );
    machine.write("one.ptx", limited(1));
    machine
        .exits(1, "selftest --kernel tuned --ptx one.ptx")
        .says("it declined");
}
