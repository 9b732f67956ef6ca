//! The searches give the CPU's answers through the binary. `tests/driver/src/kernels` launches each
//! alone, on more d.

use eisenstein_engine::Kernel;

use super::{Launch, Machine, ptx_with_few_steps, tuned_kernels};
use crate::support::known_residues;

const APPROXIMATIONS: [&str; 4] = ["nearest", "high", "low", "mixed"];

/// Each d with the residue that `kernel` finds.
fn classify(machine: &Machine, ds: impl Iterator<Item = u64>, kernel: Kernel) -> Vec<(u64, u8)> {
    machine.write("list", ds.map(|d| format!("{d}\n")).collect::<String>());
    let printed = machine.succeed(&format!(
        "classify --file list --backend cuda --kernel {kernel}"
    ));
    let parse = |line: &str| {
        let fields: Vec<_> = line.split('\t').collect();
        (fields[0].parse().unwrap(), fields[1].parse().unwrap())
    };
    printed.lines().map(parse).collect()
}

fn check_known_residues(kernel: Kernel, largest: u64) {
    let machine = Machine::new("approx=mixed,resident-threads=64");
    let mut known = known_residues();
    known.retain(|&(d, _)| d <= largest);
    assert_eq!(
        classify(&machine, known.iter().map(|(d, _)| *d), kernel),
        known,
        "{kernel}"
    );
}

#[test]
fn every_kernel_for_residues_finds_the_known_ones() {
    check_known_residues(Kernel::ContinuedFraction, 10_u64.pow(10));
    check_known_residues(Kernel::Paper, u64::MAX);
    for (kernel, _) in tuned_kernels().filter(|(_, entry)| entry.finds_residues) {
        check_known_residues(kernel, u64::MAX);
    }
}

/// `bench` checks every d against the first variant, and says how many the GPU left to the CPU.
#[test]
fn the_tuned_kernels_agree_with_the_paper_kernel_at_the_edges_of_approximation() {
    let kernels: Vec<_> = tuned_kernels().map(|(kernel, _)| kernel.name()).collect();
    let ranges = [
        "1e6 1e6+2e4",
        "1e9-1e4 1e9",
        "1e11-5e3 1e11",
        "1e12-3e3 1e12",
    ];
    for (approximation, range) in APPROXIMATIONS.into_iter().zip(ranges) {
        let machine = Machine::new(&format!("approx={approximation},resident-threads=32"));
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
fn the_hard_cases_are_right_and_go_to_the_gpu_up_to_ten_to_the_fifteenth() {
    let rows = include_str!("../fixtures/hard.tsv").lines();
    let hard: Vec<(u64, bool)> = rows
        .filter(|row| !row.starts_with('#'))
        .map(|row| row.split('\t').collect::<Vec<_>>())
        .map(|fields| (fields[0].parse().unwrap(), fields[1] == "1"))
        .filter(|&(d, _)| d <= 10_u64.pow(15))
        .collect();
    let machine = Machine::new("approx=mixed,resident-threads=64");
    let residues = classify(&machine, hard.iter().map(|(d, _)| *d), Kernel::TunedHash);
    let verdicts = residues.into_iter().map(|(d, residue)| (d, residue == 0));
    assert_eq!(verdicts.collect::<Vec<_>>(), hard);
    let launched: u64 = machine
        .take_launches()
        .iter()
        .map(Launch::discriminants)
        .sum();
    assert!(launched >= hard.len() as u64);
}

#[test]
fn the_wide_kernels_take_over_at_two_to_the_forty_fourth() {
    let machine = Machine::new("approx=mixed,resident-threads=64");
    for (range, wide) in [("2^44-600 2^44-1", false), ("2^44-300 2^44+300", true)] {
        let list = format!("list {range} --no-store --method infrastructure --backend");
        assert_eq!(
            machine.succeed(&format!("{list} cuda")),
            machine.succeed(&format!("{list} cpu"))
        );
        let launches = machine.take_launches();
        let ran_wide = launches
            .iter()
            .any(|launch| launch.0["kernel"] == "lenstra_wide");
        assert_eq!(ran_wide, wide, "{range}");
    }
}

#[test]
fn what_a_kernel_declines_is_answered_by_the_cpu() {
    let machine = Machine::new("");
    machine.write("few.ptx", ptx_with_few_steps(60));
    let bench = "bench 1e11-2000 1e11 --kernels paper,tuned --block-sizes 32 --repeats 1";
    let declined =
        machine.json(&format!("{bench} --ptx few.ptx"))["rows"][1]["left_to_cpu"].as_u64();
    assert!((10..150).contains(&declined.unwrap()), "{declined:?}");
    let list = "list 1e11-2e4 1e11 --no-store --kernel tuned";
    assert_eq!(
        machine.succeed(&format!("{list} --ptx few.ptx")),
        machine.succeed(&format!("{list} --backend cpu"))
    );
    machine.write("one.ptx", ptx_with_few_steps(1));
    machine
        .exits(1, "selftest --kernel tuned --ptx one.ptx")
        .says("it declined");
}
