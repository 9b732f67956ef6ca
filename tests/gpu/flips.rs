//! A card that is only rarely wrong. Its flips are seeded, but the run's spot checks are not, so each
//! test holds whether or not those catch the card.

use std::{
    fs::{self, Permissions},
    os::unix::fs::PermissionsExt,
};

use serde_json::{Value, json};

use super::{Driver, Machine, Printed};
use crate::support::assert_says;

/// With this little memory each block is a batch.
const SMALL_GPU: &str = "native=1,memory=4000000";
const ROUTES: [&str; 2] = ["device-sieve", "host-sieve"];
const FIRST_CARD: &str = "GPU-00000000-57a4-4d14-8e15-e45731400000";

/// Above the self-test's range, and in no published figure.
const RANGE: &str = "4000001 12e6";
const FULL_CHECK: &str = "verify --full --kernel tuned";

impl Machine {
    fn with_card(&mut self, faults: &str) -> &Self {
        self.setting = Driver(format!("{SMALL_GPU},{faults}"));
        self
    }

    /// The status and the JSON of a command that may find a fault.
    fn attempt(&self, line: &str) -> (bool, Value) {
        let output = self.command(&format!("{line} --json")).output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(
            matches!(output.status.code(), Some(0 | 1)),
            "{line}: {said}"
        );
        let printed = serde_json::from_slice(&output.stdout).unwrap_or_default();
        (output.status.success(), printed)
    }

    /// Whether every block has the CPU's verdicts and counts, of primes too.
    fn equals_the_cpus(&self) -> bool {
        self.succeed(&format!(
            "run {RANGE} --method cubic --backend cpu --store truth"
        ));
        let coverage = self.json("info")["coverage"].take();
        coverage.as_array().unwrap().iter().all(|range| {
            let ends = format!("{} {}", range[0].as_u64().unwrap() + 1, range[1]);
            let facts = |store| {
                let digest = self.json(&format!("info {ends} {store}"))["digest"].take();
                (
                    digest,
                    self.attempt(&format!("count {ends} --stored-only {store}")),
                )
            };
            facts("") == facts("--store truth")
        })
    }

    /// Makes a store in which a card has left wrong blocks, and was not caught.
    fn slip_through(&mut self, fault: &str, run: &str) {
        for seed in 0..50 {
            self.with_card(&format!("{fault},seed={seed}"));
            if self.attempt(run).0 && !self.equals_the_cpus() {
                return;
            }
            fs::remove_dir_all(self.path("eisenstein.db")).unwrap();
        }
        panic!("{fault} never got past the spot checks");
    }

    fn files_named(&self, start: &str) -> usize {
        let names = fs::read_dir(self.path("eisenstein.db")).unwrap();
        let names = names.map(|entry| entry.unwrap().file_name().into_string().unwrap());
        names.filter(|name| name.starts_with(start)).count()
    }
}

/// Tells a story of runs, checks and repairs on a faulty card and on the CPU. Returns how many times a
/// check passed after a fault had been seen, each of which must be with a right store.
fn story(route: &str, fault: &str, seed: u64) -> usize {
    let mut rng = fastrand::Rng::with_seed(seed);
    let machine = Machine::new(&format!("{SMALL_GPU},{fault},seed={seed}"));
    let options = ["", "--counts-only", "--residues"][rng.usize(..3)];
    let run = format!("run {RANGE} --method cubic {options}");
    let mut lines = vec![format!("{run} --route {route}")];
    lines.extend((0..6).map(|_| {
        let backend = ["--backend cpu", "--backend cuda"][rng.usize(..2)];
        let sample = format!(
            "--sample {} --seed {}",
            [0, 300, 9000][rng.usize(..3)],
            rng.u8(..)
        );
        match rng.u8(..7) {
            0 => format!("{run} --route {route}"),
            1 => format!("{run} --backend cpu"),
            2 => format!("{FULL_CHECK} {backend}"),
            3 => format!("verify --repair {sample} {backend}"),
            4 => "verify 4000001 5e6 --no-recount --sample 0".into(),
            _ => format!("verify {sample} {backend}"),
        }
    }));
    let on_cpu = [
        FULL_CHECK,
        "verify --sample 0",
        "verify --repair --sample 0",
        &run,
        "verify",
    ];
    lines.extend(on_cpu.map(|line| format!("{line} --backend cpu")));

    let (mut has_seen_fault, mut passes) = (false, 0);
    for (step, line) in lines.iter().enumerate() {
        let (has_passed, printed) = machine.attempt(line);
        if has_seen_fault && printed["sound"] == true {
            assert!(
                machine.equals_the_cpus(),
                "{fault}, seed {seed}: {:#?}",
                &lines[..=step]
            );
            passes += 1;
        }
        let found = printed["repaired"]
            .as_array()
            .is_some_and(|found| !found.is_empty());
        assert!(
            !(found && has_passed) || machine.equals_the_cpus(),
            "{fault}, seed {seed}: {line}"
        );
        has_seen_fault |= !has_passed || found;
    }
    assert!(
        machine.equals_the_cpus(),
        "{fault}, seed {seed}: {lines:#?}"
    );
    assert_eq!(
        machine.json("info")["coverage"],
        json!([[4_000_000, 12_000_000]])
    );
    passes
}

fn stories(route: &str, faults: &[&str]) {
    for (seed, fault) in (1..).zip(faults) {
        assert!(story(route, fault, seed) > 0, "{fault} was never seen");
    }
}

const WRONG_ANSWERS: [&str; 4] = [
    "flip-answers=30",
    "flip-answers=500",
    "flip-answers=2000",
    "flip-answers=10000",
];

#[test]
fn once_a_wrong_answer_is_seen_only_a_right_store_is_sound_with_the_sieves_on_the_device() {
    stories("device-sieve", &WRONG_ANSWERS);
}

#[test]
fn once_a_wrong_answer_is_seen_only_a_right_store_is_sound_with_the_sieves_on_the_host() {
    stories("host-sieve", &WRONG_ANSWERS);
}

#[test]
fn once_a_wrong_mark_or_plane_is_seen_only_a_right_store_is_sound() {
    let faults = [
        "marks=3000",
        "marks=50000",
        "squarefree=150000",
        "primes=20000",
        "primes=150000",
    ];
    stories(
        "device-sieve",
        &faults
            .map(|fault| format!("flip-{fault}"))
            .each_ref()
            .map(String::as_str),
    );
}

#[test]
fn a_sample_that_finds_one_wrong_verdict_has_all_that_cards_blocks_recomputed() {
    for route in ROUTES {
        let mut machine = Machine::new("");
        machine.slip_through(
            "flip-answers=2000",
            &format!("run 4000001 10e6 --method cubic --route {route}"),
        );
        machine
            .with_card("first-uuid=1")
            .succeed(&format!("run {RANGE} --method cubic --route {route}"));
        let check = "verify 4000001 7e6 --full --kernel tuned --backend cpu";
        assert_says(
            &machine.exits(1, check).stdout,
            &format!("in doubt, like all the work of {FIRST_CARD}"),
        );
        machine.exits(1, "verify 10000001 12e6 --sample 0");
        machine.refuses("count 9e6 11e6", 1, "in doubt");
        machine.refuses("classify 9000005", 1, "in doubt");
        machine.refuses("merge eisenstein.db --store copy", 1, "in doubt");
        machine.succeed("count 10000001 12e6 --stored-only");
        assert_eq!(
            machine.json("info")["doubted"],
            json!([[4_000_000, 10_000_000]])
        );

        // The faulty card is back, and must be left out.
        let repaired = machine
            .with_card("flip-answers=2000")
            .exits(0, "verify --repair --backend cuda --json");
        repaired
            .says("Using the CPU")
            .says("will compute 6 of the 8 blocks again")
            .says("takes about");
        let repair: Value = serde_json::from_str(&repaired.stdout).unwrap();
        assert_eq!(
            (&repair["recomputed"], &repair["seed"]),
            (&json!([[4_000_000, 10_000_000]]), &json!(1))
        );
        assert!(machine.equals_the_cpus());
    }
}

#[test]
fn a_card_that_is_caught_loses_that_runs_blocks_and_its_earlier_ones_are_in_doubt() {
    for route in ROUTES {
        let mut machine = Machine::new(SMALL_GPU);
        let run = format!("run {RANGE} --method cubic --threads 1");
        machine.succeed("run 4000001 5e6 --method cubic --backend cpu");
        machine.succeed(&format!("run 5000001 6e6 --method cubic --route {route}"));
        // Batches are delivered in order, and too few are begun at once for the last to overtake all others.
        machine.with_card("flip-answers=1,flip-above=119000000");
        (machine.exits(
            1,
            &format!("run 4000001 120e6 --method cubic --threads 1 --route {route}"),
        ))
        .says(&format!("GPU 0 ({FIRST_CARD}) failed"))
        .says("in [6000000, ")
        .says("were removed")
        .says("in [5000000, 6000000] are in doubt")
        .says("--backend cpu");
        assert_eq!(
            machine.json("info")["coverage"],
            json!([[4_000_000, 6_000_000]])
        );
        machine.refuses("count 4000001 6e6", 1, "in doubt");
        machine.exits(1, "verify --backend cpu");

        machine.with_card("").refuses(
            &format!("{run} --route {route}"),
            1,
            "may not work on this store",
        );
        (machine
            .with_card("devices=2")
            .exits(0, &format!("{run} --route {route}")))
        .says("Using the other GPUs")
        .says("in [5000000, 6000000] are in doubt, and will be computed again");
        assert!(machine.equals_the_cpus() && !machine.succeed("info").contains(FIRST_CARD));
        machine.succeed("verify --backend cpu");
    }
}

#[test]
fn a_doubt_of_a_read_only_store_is_kept_among_the_users_files() {
    let mut machine = Machine::new("");
    machine.slip_through(
        "flip-answers=5000",
        &format!("run {RANGE} --method cubic --backend cuda"),
    );
    let exits = |code, line: &str| {
        let mut command = machine.command(&format!("{line} --backend cpu"));
        Printed::by(command.env("XDG_STATE_HOME", machine.path("state")), code)
    };
    let allow = |mode| {
        fs::set_permissions(machine.path("eisenstein.db"), Permissions::from_mode(mode)).unwrap()
    };
    allow(0o555);
    exits(1, FULL_CHECK);
    exits(1, "verify --sample 0");
    assert_eq!(machine.files_named("DOUBT"), 0);
    allow(0o755);
    exits(0, "verify --repair --sample 0");
    assert!(machine.files_named("DOUBT") == 1 && machine.equals_the_cpus());
}

#[test]
fn a_card_that_was_caught_on_one_shard_is_doubted_in_the_merge() {
    let mut machine = Machine::new(SMALL_GPU);
    machine.succeed("run 4000001 6e6 --backend cuda --store first");
    machine
        .with_card("flip-answers=1")
        .exits(1, "run 6000001 8e6 --backend cuda --store second");
    machine.succeed("run 6000001 8e6 --backend cpu --store second");
    machine
        .exits(0, "merge first second")
        .says("in [4000000, 6000000] are in doubt");
    machine.exits(1, "verify --backend cpu");
}

#[test]
fn a_faulty_checker_condemns_nothing_and_leaves_no_progress() {
    for kept in ["", "--counts-only"] {
        for repair in ["", "--repair"] {
            let machine = Machine::new(&format!(
                "{SMALL_GPU},flip-answers=20000,flip-above=9000000"
            ));
            machine.succeed(&format!("run {RANGE} --method cubic --backend cpu {kept}"));
            let before = machine.json("info")["provenance"].take();
            machine.refuses(
                &format!("{FULL_CHECK} --backend cuda {repair}"),
                1,
                "Do not trust this GPU",
            );
            assert_eq!(machine.files_named("PROGRESS"), 0);
            assert!(machine.equals_the_cpus() && machine.json("info")["provenance"] == before);
            assert_eq!(machine.json("verify --backend cpu")["resumed"], 0);
        }
    }
}

#[test]
fn a_repair_on_a_card_that_is_not_yet_known_to_be_faulty_is_checked_by_another_kernel() {
    let mut machine = Machine::new("");
    machine.slip_through(
        "flip-answers=2000",
        &format!("run {RANGE} --method cubic --backend cuda"),
    );
    machine.exits(1, &format!("{FULL_CHECK} --backend cpu"));
    machine.with_card("first-uuid=1,flip-answers=5000");
    machine.exits(1, "verify --repair --sample 0 --backend cuda");
    machine.succeed("verify --repair --sample 0 --backend cpu");
    assert!(machine.equals_the_cpus());
}

#[test]
fn a_card_that_contradicts_the_store_is_the_one_blamed() {
    let machine = Machine::new(&format!("{SMALL_GPU},flip-answers=20000"));
    machine.succeed(&format!(
        "run {RANGE} --method infrastructure --backend cpu --counts-only"
    ));
    machine
        .exits(
            1,
            &format!("run {RANGE} --method infrastructure --backend cuda"),
        )
        .says("Do not trust this GPU");
    machine.succeed(&format!("run {RANGE} --backend cpu"));
    assert!(machine.equals_the_cpus());
}

#[test]
fn a_check_names_the_kernel_that_ran() {
    let machine = Machine::new("native=1");
    for (maker, named, ran) in [
        ("lenstra", "--kernel lenstra", "tuned"),
        ("tuned", "--kernel lenstra", "lenstra"),
        ("tuned-hash", "", "paper"),
        ("tuned-hash", "--kernel lenstra-hash", "lenstra-hash"),
    ] {
        let options = format!("--backend cuda --store {maker}");
        machine.succeed(&format!("run 4000001 5e6 --kernel {maker} {options}"));
        machine.take_launches();
        assert_eq!(
            machine.json(&format!("verify {named} {options}"))["kernels"],
            json!([ran])
        );
        let last = machine.take_launches().pop().unwrap();
        assert_eq!(last.0["kernel"], ran.replace('-', "_"));
    }
    machine
        .exits(0, "verify --kernel tuned --store tuned-hash")
        .says("the work of its own algorithm");
    machine.succeed("run 1e6 --kernel tuned-hash --backend cuda --counts-only");
    assert_eq!(machine.json("verify")["kernels"], json!(["paper"]));
}

#[test]
fn an_origin_names_its_one_card_and_any_ptx_file() {
    let machine = Machine::new(&format!("{SMALL_GPU},devices=2"));
    machine.write("own.ptx", super::ptx());
    let cards = machine.json("devices")["gpus"].take();
    assert!(cards[0]["uuid"] == FIRST_CARD && cards[1]["uuid"] != FIRST_CARD);
    assert_says(&machine.succeed("devices"), FIRST_CARD);
    for route in ROUTES {
        machine.succeed(&format!(
            "run 8e6 --route {route} --ptx own.ptx --store {route}"
        ));
        for origin in machine.json(&format!("info --store {route}"))["provenance"]
            .as_array()
            .unwrap()
        {
            let backend = origin["backend"].as_str().unwrap();
            assert!(
                backend.matches("GPU-").count() == 1 && backend.contains(", --ptx "),
                "{backend}"
            );
            assert!(backend.ends_with(')'), "{backend}");
        }
    }
    Printed::by(
        machine
            .command("count 37 --backend cuda")
            .env("TEST_DRIVER", "fail-launch=1"),
        1,
    )
    .says(FIRST_CARD);
}
