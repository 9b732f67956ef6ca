//! Every route stores what the CPU stores.

use super::{Launch, Machine, background::Background};

const GPU_ROUTES: [&str; 2] = ["device-sieve", "host-sieve"];

/// Stores a range on the CPU and by `route`, compares the two, and returns the latter's `info`.
fn check_run(machine: &Machine, arguments: &str, route: &str) -> String {
    let run =
        |store, flags: &str| machine.json(&format!("run {arguments} {flags} --store {store}"));
    assert_eq!(
        run("cpu", "--backend cpu"),
        run("gpu", &format!("--backend cuda --route {route}"))
    );
    let [on_cpu, on_gpu] =
        ["cpu", "gpu"].map(|store| machine.json(&format!("info --store {store}")));
    assert!(on_cpu["digest"].is_string());
    assert_eq!(on_cpu["digest"], on_gpu["digest"], "{arguments}, {route}");
    // Merging compares each block's bits, residues and tallies, those by rank included.
    machine.succeed("merge gpu --store cpu");
    on_gpu.to_string()
}

fn check_query(machine: &Machine, query: &str) {
    let answer = |flags| machine.succeed(&format!("{query} --no-store {flags}"));
    assert_eq!(
        answer("--backend cuda --route device-sieve"),
        answer("--backend cpu"),
        "{query}"
    );
}

fn searched_on(launches: &[Launch], device: u64) -> u64 {
    let own = launches
        .iter()
        .filter(|launch| launch.number("device") == device);
    own.map(Launch::discriminants).sum()
}

#[test]
fn every_route_stores_the_bits_and_tallies_of_the_cpu_on_one_gpu_and_on_two() {
    for (route, devices) in GPU_ROUTES
        .into_iter()
        .flat_map(|route| [(route, 1), (route, 2)])
    {
        let machine = Machine::new(&format!("devices={devices},seed={devices}"));
        let info = check_run(&machine, "2e6 --method cubic", route);
        assert!(
            info.contains("cuda (Stand-in PTX interpreter, GPU-"),
            "{info}"
        );
        assert_eq!(
            info.contains("sieves on cpu"),
            route == "host-sieve",
            "{info}"
        );
        let launches = machine.take_launches();
        // The self-test takes fewer than 1,000 d.
        let working = (0..devices as u64).filter(|&device| searched_on(&launches, device) > 1000);
        // The host's lists go to whichever GPU is idle, so one may get them all.
        let fewest = if route == "host-sieve" { 1 } else { devices };
        assert!(working.count() >= fewest, "{route}");
    }
}

#[test]
fn the_device_also_does_all_for_residues_and_without_the_cubic_sieve() {
    let machine = Machine::new("devices=2,approx=mixed");
    for method in ["infrastructure", "cubic --residues"] {
        // It begins and ends inside a word, and crosses the edge of a block.
        check_query(
            &machine,
            &format!("count 2987655 3012345 --json --method {method}"),
        );
    }
    check_query(&machine, "list 1e9-1e4 1e9+1e4 --method infrastructure");
    check_query(&machine, "list 0 5 --method cubic");
}

/// These are too long for the interpreter, so the kernels' source runs as host code.
#[test]
fn runs_of_many_segments_and_batches_agree() {
    for (arguments, settings) in [
        (
            "1e9 1e9+3e7 --method cubic --memory 3MB",
            "devices=3,decline=100",
        ),
        ("2e7 --method cubic --residues", "devices=2,memory=8000000"),
        ("5e6 --method infrastructure --residues", "devices=2"),
        (
            "5e6 --method infrastructure",
            "memory=4000000,multiprocessors=64",
        ),
    ] {
        for route in GPU_ROUTES {
            check_run(
                &Machine::new(&format!("native=1,{settings}")),
                arguments,
                route,
            );
        }
    }
}

#[test]
fn the_device_sieves_and_searches_at_every_height() {
    let machine = Machine::new("");
    for height in ["1e13", "2^44+500", "1e15"] {
        check_query(
            &machine,
            &format!("list {height}-1000 {height} --method infrastructure --kernel lenstra"),
        );
    }
    assert!(
        machine
            .take_launches()
            .iter()
            .any(|launch| launch.0["kernel"].ends_with("_wide"))
    );
}

#[test]
fn the_host_uploads_no_list_of_d() {
    let machine = Machine::new("native=1");
    let report = machine
        .json("count 3e7 --no-store --backend cuda --route device-sieve --method infrastructure");
    let launches = machine.take_launches();
    assert!(searched_on(&launches, 0) > report["squarefree"].as_u64().unwrap());
    assert!(
        launches
            .iter()
            .all(|launch| launch.number("all_uploaded") < 20_000)
    );
}

#[test]
fn two_batches_are_in_flight_on_each_gpu() {
    // No marking comes between its batches.
    const LONG_JOB: &str = "count 1e9 1e10 --no-store --method infrastructure --threads 2 -q";
    for route in GPU_ROUTES {
        // With this little memory each block is a batch.
        let machine = Machine::new("native=1,devices=2,memory=4000000,hold=held");
        machine.write("held", "");
        let mut job =
            Background::start(&mut machine.command(&format!("{LONG_JOB} --route {route}")));
        // All that are held are in flight at once. But a slot whose buffers must grow waits for the
        // other, so the searches are let go after ever longer waits, until none has to grow.
        let (mut looks, mut rounds) = (0, 1);
        job.wait_until(&format!("two searches on each GPU by {route}"), || {
            let held = machine.held();
            looks += usize::from(!held.is_empty());
            if looks > 10 * rounds {
                machine.write("held", "");
                (looks, rounds) = (0, rounds + 1);
            }
            held == [0, 0, 1, 1]
        });
    }
}

#[test]
fn blocks_beyond_a_kernel_are_credited_to_the_cpu() {
    let machine = Machine::new("native=1");
    machine.succeed("run 1e12 1e12+1e6 --method infrastructure --kernel paper --backend cuda");
    let info = machine.succeed("info");
    assert!(info.contains("cpu (") && !info.contains("cuda"), "{info}");
}

#[test]
fn a_route_must_suit_the_back_end() {
    let machine = Machine::new("");
    for flags in [
        "--route cpu --backend cuda",
        "--route device-sieve --backend cpu",
    ] {
        machine
            .exits(2, &format!("count 37 --no-store {flags}"))
            .says("cannot be taken on the back end");
    }
    Machine::new("devices=0")
        .exits(1, "count 37 --no-store --route host-sieve")
        .says("sees no GPU");
    machine
        .exits(0, "count 37 --no-store --route cpu")
        .says("on cpu (");
    assert!(machine.take_launches().is_empty());
}

#[test]
fn fields_sieves_on_the_host_and_searches_on_the_gpus_whatever_the_route() {
    let (machine, fields) = (Machine::new("native=1"), "fields 1e9 1e9+3e6 --no-store");
    for wanted in ["--primes", "--h3 3 --residues"] {
        let expected = machine.succeed(&format!("{fields} {wanted} --backend cpu"));
        for route in ["device-sieve", "host-sieve"] {
            assert!(machine.succeed(&format!("{fields} {wanted} --route {route}")) == expected);
            // More than the self-test searches.
            let launches = machine.take_launches();
            assert!(launches.iter().map(Launch::discriminants).sum::<u64>() > 5000);
        }
    }
}

#[test]
fn a_plan_on_the_gpus_follows_their_speed() {
    let seconds = |nanoseconds| {
        let machine = Machine::new(&format!("native=1,search-time={nanoseconds}"));
        let plan = "run 2e9 2e9+1e6 --plan --route device-sieve --method infrastructure";
        machine.json(plan)["seconds"].as_f64().unwrap()
    };
    assert!(seconds(3_000_000) > 5.0 * seconds(100_000));
}
