//! What the kernels cost in warp instructions. These are counts, not timings.
//!
//! `docs/gpu.md` quotes what this prints under `--nocapture --include-ignored`. The marking is
//! counted in `tests/driver/src/kernels/marking.rs`.

use std::collections::HashMap;

use eisenstein_engine::Kernel;

use super::{Launch, Machine, tuned_kernels};

fn sum<'a>(launches: impl IntoIterator<Item = &'a Launch>, key: &str) -> f64 {
    launches
        .into_iter()
        .map(|launch| launch.number(key) as f64)
        .sum()
}

struct Cost {
    instructions_per_d: f64,
    active_lanes: f64,
}

/// On one warp, over every squarefree d among the `width` integers below `stop`.
fn search_cost(kernel: Kernel, stop: &str, width: u64) -> Cost {
    let entry = kernel.name().replace('-', "_");
    // The device seems quick, so that the launches grow until one takes all the d.
    let settings = "native=1,resident-threads=32,slowdown=0.001";
    let machine = Machine::new(&format!("{settings},interpret={entry}+{entry}_wide"));
    let flags = format!("--backend cuda --kernels {kernel} --block-sizes 32 --repeats 1");
    let report = machine.json(&format!("bench {stop}-{width} {stop} {flags}"));
    let mut launches = machine.take_launches();
    launches.retain(|launch| launch.number("threads") == 32);
    let longest = launches
        .iter()
        .max_by_key(|launch| launch.discriminants())
        .unwrap();
    let number = |key| longest.number(key) as f64;
    let (weighted, searched) = (number("weighted"), number("count"));
    let cost = Cost {
        instructions_per_d: weighted / searched,
        active_lanes: number("weighted_lanes") / (32.0 * weighted),
    };
    let declined = report["rows"][0]["left_to_cpu"].as_f64().unwrap();
    println!(
        "{kernel} below {stop}: {:.0} instructions per d, {:.0}% of lanes active; \
         {searched} d in the launch, {declined} left to the CPU",
        cost.instructions_per_d,
        100.0 * cost.active_lanes,
    );
    // Most cards are 32 or 64 times slower in FP64.
    assert_eq!(number("weighted_f64"), 0.0);
    // What a kernel leaves to the CPU it does not pay for.
    assert!(200.0 * declined < searched);
    cost
}

/// All that a run does after the marking, per squarefree d among the `width` integers below `stop`.
fn run_cost(stop: &str, width: u64) -> f64 {
    const KERNELS: [&str; 5] = ["sum_marks", "strike", "pick", "lenstra", "pack"];
    let interpreted = KERNELS.join("+");
    let machine = Machine::new(&format!(
        "native=1,interpret={interpreted},resident-threads=64,slowdown=0.001"
    ));
    let flags = "--no-store --route device-sieve --method cubic --threads 1";
    let report = machine.json(&format!("count {stop}-{width} {stop} {flags}"));
    let squarefree = report["squarefree"].as_f64().unwrap();
    let mut launches = machine.take_launches();
    // The self-tests end before the run's own marking does.
    let marked = launches
        .iter()
        .rposition(|launch| launch.0["kernel"] == "mark_rows");
    launches.drain(..=marked.unwrap());
    println!(
        "{squarefree} squarefree d below {stop}, of which {} are searched",
        sum(&launches, "count")
    );
    for kernel in KERNELS {
        let own = launches
            .iter()
            .filter(|launch| launch.0["kernel"] == kernel);
        let cost = sum(own, "weighted") / squarefree;
        println!("  {kernel}: {cost:.2} instructions per squarefree d");
        assert!(cost > 0.0, "{kernel}");
    }
    sum(&launches, "weighted") / squarefree
}

#[test]
fn the_tuned_kernels_keep_warps_full_and_need_a_tenth_of_the_instructions() {
    let paper = search_cost(Kernel::Paper, "1e11", 2500);
    for (kernel, _) in tuned_kernels() {
        let tuned = search_cost(kernel, "1e11", 30_000);
        assert!(tuned.active_lanes >= 0.65, "{kernel}");
        assert!(
            tuned.instructions_per_d <= paper.instructions_per_d / 10.0,
            "{kernel}"
        );
    }
}

/// The margin is for another compiler. A lower count fails too, since it may have missed a launch.
#[track_caller]
fn assert_near(cost: f64, quoted: f64) {
    assert!((cost / quoted - 1.0).abs() < 0.05, "{cost}, not {quoted}");
}

#[test]
fn all_but_the_marking_near_ten_to_the_eleventh_costs_what_the_manual_says() {
    assert_near(run_cost("1e11", 1_000_000), 92.0);
}

#[test]
#[ignore = "it takes a minute"]
fn the_counts_grow_slowly_with_height() {
    assert_near(run_cost("1e13", 1_000_000), 180.0);
    let costs = |stop| {
        let cost = |(kernel, _)| (kernel, search_cost(kernel, stop, 10_000).instructions_per_d);
        HashMap::<_, _>::from_iter(tuned_kernels().map(cost))
    };
    let narrow = costs("1e13");
    assert!(narrow[&Kernel::Lenstra] < narrow[&Kernel::Tuned] / 2.0);
    assert_near(costs("1e14")[&Kernel::Lenstra], 2750.0);
    let highest = search_cost(Kernel::Lenstra, "1e15", 10_000);
    assert_near(highest.instructions_per_d, 4860.0);
    search_cost(Kernel::ContinuedFraction, "1e11", 2500);
}
