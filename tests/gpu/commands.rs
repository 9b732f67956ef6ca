//! `devices`, `selftest` and `bench`, with a driver and without.

use eisenstein_engine::Kernel;

use super::{Machine, Printed};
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
    let text = machine.stdout("devices");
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
    let report = machine.json("bench 1e7 1e7+2000 --backend cuda --repeats 2");
    let (rows, launches) = (report["rows"].as_array().unwrap(), machine.take_launches());
    assert_eq!(launches.len(), 3 * rows.len());
    for (row, launch) in rows.iter().zip(launches.iter().step_by(3)) {
        assert_eq!(row["block_size"], launch.number("threads"));
        assert_eq!(row["kernel"], launch.0["kernel"].replace('_', "-"));
        assert!(
            row["d_per_second"].as_f64().unwrap() > 0.0
                && row["ratio_to_paper"].as_f64().unwrap() > 0.0
        );
    }
    for kernel in Kernel::ALL {
        assert!(
            rows.iter()
                .filter(|row| row["kernel"] == kernel.name())
                .count()
                >= 3,
            "{kernel}"
        );
    }
    Machine::new("corrupt-launch=2")
        .exits(1, "bench 1e7 1e7+2000 --backend cuda")
        .says("spot check");
}

#[test]
fn bench_prints_a_table_on_the_cpu_and_refuses_bad_plans() {
    let machine = Machine::new("devices=0");
    let table = machine.stdout("bench 1e8 1e8+1e4");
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
