//! `devices`, `selftest` and `bench`, with a driver and without.

use eisenstein_engine::Kernel;

use super::{Launch, Machine, Printed};
use crate::support::{eisenstein, json};

#[test]
fn without_a_gpu_the_binary_starts_and_says_what_is_missing() {
    let folder = tempfile::tempdir().unwrap();
    let command = |line| {
        let mut command = eisenstein(folder.path(), line);
        // On a machine that has GPUs, this hides them.
        command
            .env("CUDA_VISIBLE_DEVICES", "")
            .env_remove("LD_LIBRARY_PATH");
        command
    };
    let found = json(&mut command("devices"));
    assert_eq!(found["gpus"], serde_json::json!([]));
    let reason = found["cuda_error"].as_str().unwrap();
    assert!(reason.contains("NVIDIA driver"), "{reason}");
    for line in [
        "count 37 --backend cuda",
        "selftest --backend cuda",
        "bench --device 0",
        "devices --backend cuda",
    ] {
        Printed::by(&mut command(line), 1).says(reason);
    }
    assert_eq!(Printed::by(&mut command("count 37"), 0).stdout, "1\n");
    assert!(
        Printed::by(&mut command("selftest"), 0)
            .stdout
            .contains("paper passed")
    );
}

#[test]
fn devices_lists_each_gpu_and_what_is_wrong_with_it() {
    let machine = Machine::new("devices=2,first-capability=61");
    let text = machine.succeed("devices");
    assert!(
        text.contains("CUDA 12.4") && text.contains("GPU 1: Stand-in") && text.contains("too old"),
        "{text}"
    );
    let gpus = &machine.json("devices --backend cuda")["gpus"];
    assert!(gpus[0]["error"].is_string() && gpus[1]["error"].is_null());
    assert_eq!(
        (&gpus[1]["capability"], &gpus[1]["memory"]),
        (&"8.9".into(), &(1 << 30).into())
    );
    Machine::new("capability=61")
        .exits(1, "devices --backend cuda")
        .says("too old");
}

#[test]
fn selftest_covers_every_variant_on_the_chosen_gpu() {
    let machine = Machine::new("devices=2");
    let report = machine.json("selftest --backend cuda --device 1");
    let kernels = report["passed"]
        .as_array()
        .unwrap()
        .iter()
        .map(|row| row["kernel"].as_str().unwrap());
    assert!(kernels.eq(Kernel::ALL.iter().map(|kernel| kernel.name())));
    assert!(report["sieves"][0]["marks"].as_u64().unwrap() > 1000);
    assert!(
        machine
            .take_launches()
            .iter()
            .all(|launch| launch.number("device") == 1)
    );
    machine
        .exits(2, "selftest --device 2")
        .says("there is no GPU 2");
}

#[test]
fn bench_sweeps_block_sizes_on_a_gpu() {
    let machine = Machine::new("");
    let report = machine.json("bench 1e7 1e7+1000 --backend cuda --repeats 1");
    let (rows, launches) = (report["rows"].as_array().unwrap(), machine.take_launches());
    let mut shapes: Vec<_> = launches
        .iter()
        .map(|launch| {
            (
                launch.0["kernel"].replace('_', "-"),
                launch.number("threads"),
            )
        })
        .collect();
    shapes.dedup();
    // Blocks of 256 are among them, though they need more than 48 KB of shared memory.
    assert_eq!(rows.len(), 4 * Kernel::ALL.len());
    for (row, (kernel, threads)) in rows.iter().zip(shapes) {
        assert_eq!(
            (&row["kernel"], &row["block_size"]),
            (&kernel.into(), &threads.into())
        );
        assert!(
            row["d_per_second"].as_f64().unwrap() > 0.0
                && row["ratio_to_paper"].as_f64().unwrap() > 0.0
        );
    }
    Machine::new("corrupt-kernel=tuned")
        .exits(1, "bench 1e7 1e7+2000 --backend cuda --kernels tuned")
        .says("spot check");
}

#[test]
fn a_block_opts_in_to_the_shared_memory_that_its_gpu_has() {
    let bench =
        "bench 1e15-300 1e15 --backend cuda --kernels lenstra --block-sizes 256 --repeats 1";
    let machine = Machine::new("native=1,capability=80");
    machine.succeed(bench);
    assert!(machine.take_launches()[0].number("shared") > 48 << 10);
    Machine::new("native=1,capability=75")
        .exits(0, bench)
        .says("does not fit in blocks of 256");
}

#[test]
fn bench_gives_a_slow_kernel_short_launches() {
    let machine = Machine::new("native=1,slowdown=1000000,resident-threads=64");
    machine.succeed("bench 1e11-1e4 1e11 --backend cuda --kernels continued-fraction --block-sizes 64 --repeats 1");
    let launches = machine.take_launches();
    let slow = launches
        .iter()
        .filter(|launch| launch.0["kernel"] == "continued_fraction");
    // One d for each resident thread.
    assert_eq!(slow.map(Launch::discriminants).max(), Some(64));
}

#[test]
fn bench_times_whole_runs_by_route_and_names_the_card() {
    let machine = Machine::new("native=1");
    let report = machine.json("bench 1e8 1e8+4e6 --routes device-sieve,host-sieve,cpu,auto");
    let runs = report["runs"].as_array().unwrap();
    let routes: Vec<_> = runs.iter().map(|run| &run["route"]).collect();
    assert_eq!(routes, ["device-sieve", "host-sieve", "cpu", "cpu"]);
    for (run, marks) in runs.iter().zip([true, false]) {
        let gpu = &run["gpus"][0];
        assert_eq!(
            gpu["marking_seconds"].as_f64().unwrap() > 0.0,
            marks,
            "{run}"
        );
        assert!(gpu["searched"].as_u64().unwrap() > 30_000 && run["limit"].is_string());
    }
    assert_eq!(
        (&runs[2]["limit"], &runs[2]["squarefree"]),
        (&"host".into(), &runs[0]["squarefree"])
    );
    assert_eq!(report["machine"]["cuda_version"], "12.4");
    let text = machine.succeed("bench 1e6 --routes device-sieve");
    for words in [
        "driver for CUDA 12.4",
        "GPU 0: Stand-in",
        "FP64 at 1/64",
        "\ndevice-sieve ",
    ] {
        assert!(text.contains(words), "{text}");
    }
}

#[test]
fn bench_prints_a_table_on_the_cpu_and_refuses_bad_plans() {
    let machine = Machine::new("devices=0");
    let table = machine.succeed("bench 1e8 1e8+1e4");
    let paper = table
        .lines()
        .find(|line| line.starts_with("paper"))
        .unwrap();
    assert!(
        paper.contains(" 1.00 ") && table.contains("\ntuned "),
        "{table}"
    );
    machine.exits(2, "bench 4").says("holds no squarefree d");
    machine.exits(2, "bench 2e9").says("10^9");
    machine
        .exits(2, "bench --block-sizes 48")
        .says("multiple of 32");
    machine
        .exits(2, "bench --kernels fastest")
        .says("no kernel is named");
}
