//! What the kernels cost in warp instructions near 10^11. These are counts, not timings.
//!
//! `docs/gpu.md` quotes what this prints under `--nocapture`.

use eisenstein_engine::Kernel;

use super::Machine;

struct Cost {
    instructions_per_d: f64,
    active_lanes: f64,
}

/// On one warp, over the `width` integers below 10^11.
fn cost(kernel: Kernel, width: u64) -> Cost {
    let machine = Machine::new("");
    let flags = format!("--backend cuda --kernels {kernel} --block-sizes 32 --repeats 1");
    let report = machine.json(&format!("bench 1e11-{width} 1e11 {flags}"));
    let launch = machine.take_launches().remove(0);
    let (weighted, discriminants) = (launch.number("weighted") as f64, launch.discriminants());
    let cost = Cost {
        instructions_per_d: weighted / discriminants as f64,
        active_lanes: launch.number("weighted_lanes") as f64 / (32.0 * weighted),
    };
    let declined = report["rows"][0]["left_to_cpu"].as_u64().unwrap();
    println!(
        "{kernel}: {:.0} weighted warp instructions per d, {:.1}% of lanes active, \
         {} shared bytes per thread; {declined} of {discriminants} d left to the CPU",
        cost.instructions_per_d,
        100.0 * cost.active_lanes,
        launch.number("shared") / 32,
    );
    // What a kernel leaves to the CPU it does not pay for.
    assert!(declined * 1000 <= discriminants);
    cost
}

#[test]
fn the_tuned_kernels_keep_warps_full_and_need_a_tenth_of_the_instructions() {
    cost(Kernel::ContinuedFraction, 2500);
    let paper = cost(Kernel::Paper, 10_000);
    for &kernel in Kernel::ALL
        .iter()
        .skip_while(|&&kernel| kernel != Kernel::Tuned)
    {
        let tuned = cost(kernel, 30_000);
        assert!(tuned.active_lanes >= 0.7, "{kernel}");
        assert!(
            tuned.instructions_per_d <= paper.instructions_per_d / 10.0,
            "{kernel}"
        );
    }
}
