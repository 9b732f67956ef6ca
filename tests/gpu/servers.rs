//! Machines with many cores, large cards or several: the route, its launches and the cards' shares.

use std::{
    io::{BufRead, BufReader, Lines},
    process::{ChildStderr, Stdio},
};

use super::{Launch, Machine, background::Background};

/// It has as many threads as an A100.
const LARGE_CARD: &str = "native=1,multiprocessors=108,resident-threads=768,memory=20000000000";
const RESIDENT: u64 = 108 * 768;

/// About twice as long as a job must be to get a trial on 256 cores, which leaves room to fit the cost model again.
const LONG_JOB: &str = "count 1e10 2e11 --no-store --method cubic";

/// A command that is read as it runs, and killed once it is dropped.
struct Running {
    _child: Background,
    lines: Lines<BufReader<ChildStderr>>,
}

impl Running {
    fn start(machine: &Machine, cores: u32, line: &str) -> Self {
        let mut command = machine.command(&format!("{line} --threads {cores}"));
        command.env("EISENSTEIN_CORES", cores.to_string());
        let mut child = Background::start(command.stderr(Stdio::piped()));
        let lines = BufReader::new(child.0.stderr.take().unwrap()).lines();
        Self {
            _child: child,
            lines,
        }
    }

    fn line_with(&mut self, words: &str) -> String {
        let mut lines = self.lines.by_ref().map(Result::unwrap);
        let found = lines.find(|line| line.contains(words));
        found.unwrap_or_else(|| panic!("it ended without saying {words:?}"))
    }
}

#[test]
fn the_route_suits_the_card_on_any_number_of_cores() {
    for cores in [2, 32, 256] {
        for (card, route) in [
            ("slowdown=1000", "cpu"),
            ("slowdown=0.00001", "device-sieve"),
            (
                "search-time=0.001,slowdown=1000,slow-kernel=mark_rows",
                "host-sieve",
            ),
        ] {
            // Against a card that searches and marks at once, only the host's own work counts. So many
            // cores may do all the work sooner than a few of them see to the card's batches.
            let may_be_cpu = cores == 256 && route != "cpu";
            let flags = if may_be_cpu { "--backend cuda" } else { "" };
            let machine = Machine::new(&format!("{LARGE_CARD},{card}"));
            let mut job = Running::start(&machine, cores, &format!("{LONG_JOB} {flags}"));
            let choice = job.line_with("chose the route");
            assert!(
                choice.contains(&format!("route {route}:")),
                "{cores}, {card}: {choice}"
            );
        }
    }
}

/// The d in the largest launch of a command that is ended by a fault in its second.
fn largest_launch(card: &str, cores: u32, line: &str) -> u64 {
    // The self-test launches the kernel twice.
    let fault = "skip-kernel=lenstra,fault-from=4";
    let machine = Machine::new(&format!("{LARGE_CARD},{card},{fault}"));
    Running::start(&machine, cores, line).line_with("Do not trust");
    let launches = machine.take_launches();
    launches.iter().map(Launch::discriminants).max().unwrap()
}

#[test]
fn launches_fill_the_card_on_any_number_of_cores() {
    for route in ["device-sieve", "host-sieve"] {
        let line = format!("count 2e9 4e9 --no-store --method cubic --route {route}");
        for (card, cores) in [
            ("slowdown=1000", 2),
            ("slowdown=0.001", 32),
            ("slowdown=1", 256),
        ] {
            let largest = largest_launch(card, cores, &line);
            assert!(largest > 8 * RESIDENT, "{route}, {cores}: {largest}");
            // The host holds 16 MiB for a batch, and a listed d takes 12 bytes.
            assert!(
                route == "device-sieve" || 12 * largest < 16 << 20,
                "{largest}"
            );
        }
    }
}

#[test]
fn the_launches_for_a_list_do_not_shrink_with_the_cores() {
    let list = Machine::new("").succeed("list 1e6 --no-store --backend cpu");
    let largest = |cores| {
        let machine = Machine::new(LARGE_CARD);
        machine.write("list", &list);
        machine.succeed(&format!(
            "classify --file list --no-store --backend cuda --threads {cores}"
        ));
        let launches = machine.take_launches();
        launches.iter().map(Launch::discriminants).max().unwrap()
    };
    assert!(largest(2) > 5000);
    assert_eq!(largest(256), largest(2));
}

#[test]
fn the_segment_of_the_trial_exceeds_the_cache() {
    let cache = 72 << 20;
    let machine = Machine::new(&format!("{LARGE_CARD},cache={cache},slowdown=1000"));
    Running::start(&machine, 2, LONG_JOB).line_with("chose the route cpu");
    let launches = machine.take_launches();
    let longest = launches.iter().map(|launch| launch.number("segment")).max();
    assert!(longest.unwrap() > 2 * cache);
}

#[test]
fn a_card_that_slows_down_after_its_trial_is_reported() {
    // The card is small, so that each batch is short even then.
    let machine = Machine::new("native=1,memory=8000000,throttle=hot");
    let line = "count 1e9 2e9 --no-store --method infrastructure --backend cuda";
    let mut job = Running::start(&machine, 1, line);
    let is_on_device = job
        .line_with("chose the route")
        .contains("route device-sieve");
    machine.write("hot", "");
    let other = if is_on_device {
        "host-sieve"
    } else {
        "device-sieve"
    };
    let warning = job.line_with("slower than its trial promised");
    assert!(
        warning.ends_with(&format!("try --route {other}")),
        "{warning}"
    );
}

/// The share of the first of two cards, in each third of a run.
fn shares(settings: &str) -> Vec<f64> {
    let machine = Machine::new(&format!(
        "native=1,devices=2,memory=4000000,search-time=100,{settings}"
    ));
    machine.succeed("count 3e8 --no-store --method cubic --route device-sieve --threads 1");
    let launches = machine.take_launches();
    let share = |third: &[Launch]| {
        let first = third.iter().filter(|launch| launch.number("device") == 0);
        let all: u64 = third.iter().map(Launch::discriminants).sum();
        first.map(Launch::discriminants).sum::<u64>() as f64 / all as f64
    };
    launches
        .chunks(launches.len().div_ceil(3))
        .map(share)
        .collect()
}

#[test]
fn cards_share_a_run_by_their_speeds_despite_noisy_timings() {
    let equal = shares("noise=4");
    assert!(
        equal.iter().all(|share| (0.42..0.58).contains(share)),
        "{equal:?}"
    );
    let unequal = shares("noise=4,faulty-device=0,slowdown=3");
    assert!((0.17..0.33).contains(&unequal[2]), "{unequal:?}");
}

#[test]
fn without_a_gpu_every_flag_that_asks_for_one_fails_alike() {
    let machine = Machine::new("devices=0");
    machine.succeed("run 1e6");
    for command in [
        "count 1e6",
        "run 1e6",
        "list 100",
        "classify 37",
        "verify",
        "devices",
        "selftest",
    ] {
        let said = |flag| machine.exits(1, &format!("{command} {flag}")).stderr;
        let expected = said("--backend cuda");
        assert!(expected.contains("sees no GPU"), "{command}: {expected}");
        for flag in ["--device 0", "--route device-sieve", "--route host-sieve"] {
            assert_eq!(said(flag), expected, "{command} {flag}");
        }
    }
}
