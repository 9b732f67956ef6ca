//! What `bench` times, in which order, and what it says of that. No test here looks at a speed.

use serde_json::Value;

use super::{Launch, Machine, ptx_with_few_steps};

fn column<'a>(report: &'a Value, key: &str) -> Vec<&'a Value> {
    let rows = report["rows"].as_array().unwrap();
    rows.iter().map(|row| &row[key]).collect()
}

#[test]
fn kernels_take_turns_on_the_open_d_and_every_time_is_kept() {
    let machine = Machine::new("native=1");
    let flags = "--kernels tuned,lenstra --block-sizes 64 --repeats 6 --baseline tuned";
    let report = machine.json(&format!("bench 1e8 1e8+1e6 --backend cuda {flags}"));
    let open = report["open"].as_u64().unwrap();
    assert!((12_000..15_000).contains(&open) && report["squarefree"] == 101_325);
    let mut launches = machine.take_launches();
    // The short launches at the end are the self-test of the card that the report describes.
    let short = launches
        .iter()
        .position(|launch| launch.discriminants() < 200);
    launches.truncate(short.unwrap());
    let turns = launches.chunk_by(|x, y| x.0["kernel"] == y.0["kernel"]);
    let searched =
        Vec::from_iter(turns.map(|turn| turn.iter().map(Launch::discriminants).sum::<u64>()));
    // The warm-up and each round have a change of kernel within them.
    assert!(
        searched.len() >= 8 && searched.iter().all(|count| count % open == 0),
        "{searched:?}"
    );

    let costs = column(&report, "samples").into_iter().map(|samples| {
        let cost =
            |one: &Value| one["seconds"].as_f64().unwrap() / one["searched"].as_f64().unwrap();
        Vec::from_iter(samples.as_array().unwrap().iter().map(cost))
    });
    let costs = Vec::from_iter(costs);
    let mut ratios = Vec::from_iter(
        costs[0]
            .iter()
            .zip(&costs[1])
            .map(|(tuned, lenstra)| tuned / lenstra),
    );
    ratios.sort_by(f64::total_cmp);
    let [none, ratio] = column(&report, "ratio")[..] else {
        panic!("{report}")
    };
    assert!(none.is_null() && ratio["baseline_row"] == 0 && ratios.len() == 6);
    for (stated, expected) in [
        (&ratio["interval"][0], ratios[0]),
        (&ratio["interval"][1], ratios[5]),
        (&ratio["value"], ratios[2].midpoint(ratios[3])),
    ] {
        assert!(
            (stated.as_f64().unwrap() / expected - 1.0).abs() < 1e-9,
            "{ratio}"
        );
    }
    assert_eq!(
        ratio["verdict"] == "cannot be told apart",
        (ratios[0]..=ratios[5]).contains(&1.0)
    );

    let cpu = &report["machine"]["cpu"];
    assert_eq!(
        cpu["name"],
        format!("cpu ({})", cpu["instruction_set"].as_str().unwrap())
    );
    assert!(
        cpu["model"].is_string() && report["threads"].is_u64() && report["arguments"][0] == "bench"
    );
}

#[test]
fn a_second_ptx_file_is_timed_beside_the_first_and_checked_against_it() {
    let machine = Machine::new("resident-threads=32");
    machine.write("few.ptx", ptx_with_few_steps(60));
    let bench = "bench 1e11-1000 1e11 --kernels tuned,lenstra --block-sizes 32 --repeats 1 --compare-ptx few.ptx";
    let report = machine.json(&format!("{bench} --backend cuda"));
    let gave_up = column(&report, "left_to_cpu")
        .into_iter()
        .map(|count| count != 0);
    assert!(gave_up.eq([false, false, true, false]), "{report}");
    let baselines = column(&report, "ratio")
        .into_iter()
        .map(|ratio| ratio["baseline_row"].as_u64());
    assert!(baselines.eq([Some(1), None, Some(0), Some(1)]), "{report}");
    assert!(
        column(&report, "hardware")[2]
            .as_str()
            .unwrap()
            .ends_with("with few.ptx")
    );
    machine
        .exits(2, &format!("{bench} --backend cpu"))
        .says("few.ptx holds kernels for a GPU");
}

#[test]
fn nothing_is_dropped_or_swapped_in_silence() {
    let machine = Machine::new("native=1");
    let bench = |flags: &str| format!("bench 1e6-1e4 1e6 --backend cpu --repeats 1 {flags}");
    let swapped = "lenstra-hash is timed as lenstra";
    for (kernels, timed) in [
        ("lenstra,lenstra-hash,tuned", &["tuned", "lenstra"][..]),
        ("lenstra-hash", &["lenstra"]),
        ("tuned --baseline lenstra-hash", &["tuned", "lenstra"]),
    ] {
        let line = bench(&format!("--kernels {kernels}"));
        machine.exits(0, &line).says(swapped);
        let report = machine.json(&line);
        assert_eq!(column(&report, "kernel"), timed);
        assert!(report["notes"][0].as_str().unwrap().starts_with(swapped));
    }
    let twice = machine.succeed(&bench("--kernels tuned,tuned"));
    assert!(
        twice.contains("no second kernel checked") && twice.contains("too few rounds"),
        "{twice}"
    );
    machine
        .exits(0, &bench("--kernels tuned --block-sizes 64"))
        .says("--block-sizes is for a GPU");
    let high = machine.succeed("bench 1e13-1e3 1e13 --backend cuda --kernels paper --repeats 1");
    assert!(high.contains("paper is left out"), "{high}");
}

#[test]
fn with_no_range_there_are_three_heights_and_a_slow_kernel_takes_a_part() {
    let machine = Machine::new("native=1,resident-threads=64");
    let bench = |flags| {
        machine.json(&format!(
            "bench --method infrastructure --repeats 1 {flags}"
        ))
    };
    let on_cpu = bench("--backend cpu --kernels paper,lenstra");
    let on_gpu = bench("--backend cuda --kernels lenstra --block-sizes 64");
    for report in [&on_cpu, &on_gpu] {
        let stops =
            [report, &report["higher"][0], &report["higher"][1]].map(|part| part["stop"].as_f64());
        assert_eq!(stops, [1e11, 1e13, 1e14].map(Some));
    }
    // All of them would take `paper` minutes.
    let highest = &on_cpu["higher"][1];
    assert!(column(highest, "d_per_thread")[0].as_f64() < highest["squarefree"].as_f64());
    assert!(on_gpu["squarefree"].as_u64().unwrap() >= 128 * 64);
}
