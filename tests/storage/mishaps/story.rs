//! The steps of a story that take one process, and what must hold after each.

use std::{
    collections::BTreeSet,
    env, fs,
    os::unix::process::ExitStatusExt,
    path::PathBuf,
    process::{Command, Output},
    sync::Arc,
    sync::atomic::{AtomicU64, Ordering::Relaxed},
};

use eisenstein_engine::{
    CancelFlag, Engine, Event,
    upkeep::{self, Checks, Sample},
};
use fastrand::Rng;
use serde_json::Value;

use super::{
    harm::Harm,
    jobs::{
        BLOCKS, Job, Parts, SOURCE_FILES, TRUTH, WIDTH, blocks_in, on_cpu, parts_in, without_bits,
    },
};
use crate::storage::{MARKER, STORE, Sandbox, bad_disk::Trap, named, set_lease, write_files};

const STEPS: usize = 10;
pub const CHECK: &str = "verify --sample 0 --json";
pub const HOSTS: [&str; 2] = ["node-a", "node-b"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Disk {
    Ordinary,
    LocalLocks,
    /// With the error that a link gives.
    NoLinks(i32),
    /// Mounted with `nolock`.
    Nfs,
}

pub const DISKS: [Disk; 5] = [
    Disk::Ordinary,
    Disk::LocalLocks,
    Disk::NoLinks(libc::EPERM),
    Disk::NoLinks(libc::ENOSYS),
    Disk::Nfs,
];

/// How a command ended.
pub struct Ended {
    /// `None` if it was killed.
    pub code: Option<i32>,
    pub printed: String,
    pub said: String,
}

impl Ended {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.printed).unwrap_or_default()
    }
}

pub struct Story {
    pub sandbox: Sandbox,
    pub rng: Rng,
    pub told: Vec<String>,
    pub events: Vec<&'static str>,
    pub disk: Disk,
    /// Where the next command runs.
    pub host: &'static str,
    /// Whether the store may come to have format 2.
    may_lack_bits: bool,
    /// What writers have reported as stored. It outlasts even damage, once that is repaired.
    pub must: Parts,
    /// What a reader has found. Only damage may take it away.
    pub seen: Parts,
    /// What any writer has set out to store.
    may: Parts,
    /// The blocks that any writer has set out to store without their bits.
    pub bare: BTreeSet<u64>,
    /// The runs and merges that have not succeeded, since the last that did.
    pub unfinished: Vec<Job>,
    pub harm: Harm,
}

impl Story {
    pub fn new(seed: u64) -> Self {
        let (sandbox, mut rng) = (Sandbox::new(), Rng::with_seed(seed));
        write_files(&sandbox.path("sources"), &SOURCE_FILES);
        let disk = DISKS[seed as usize % DISKS.len()];
        Self {
            sandbox,
            may_lack_bits: rng.bool(),
            rng,
            told: vec![format!("seed {seed}, on {disk:?}")],
            events: Vec::new(),
            disk,
            host: HOSTS[0],
            must: Parts::new(),
            seen: Parts::new(),
            may: Parts::new(),
            bare: BTreeSet::new(),
            unfinished: Vec::new(),
            harm: Harm::default(),
        }
    }

    pub fn unfold(&mut self) {
        // A seed for each step, so that one which goes otherwise in a replay does not change the rest.
        for seed in [(); STEPS].map(|()| self.rng.u64(..)) {
            self.rng.seed(seed);
            self.host = self.rng.choice(HOSTS).unwrap();
            self.step();
            if self.harm.is_beyond_repair() {
                return;
            }
            self.look();
        }
        self.repair();
        self.look();
    }

    fn step(&mut self) {
        // An empty store can only be written to, and a damaged one is mostly being repaired.
        let steps = match (self.must.is_empty(), self.harm.is_present) {
            (true, false) => 0..8,
            (_, false) => 0..20,
            (_, true) => 0..28,
        };
        let job = self.job();
        match self.rng.u8(steps) {
            16 | 17 | 21..26 if self.disk == Disk::Nfs => self.reader_and_writer(&job),
            0..3 => drop(self.write(&job, None)),
            3..6 => self.kill(&job),
            6..8 => self.two_writers(&job),
            8..10 => self.reader_and_writer(&job),
            10..14 => self.damage(),
            14 => self.damage_an_unread_table(),
            15 => self.move_to_another_disk(),
            16 => self.interrupt_a_check(),
            17 => self.copy_out(),
            18 | 20 | 21 => drop(self.check()),
            _ => self.repair(),
        }
    }

    pub fn store(&self) -> PathBuf {
        self.sandbox.path(STORE)
    }

    pub fn addition(&mut self) -> Job {
        Job::addition(&mut self.rng, self.may_lack_bits)
    }

    pub fn job(&mut self) -> Job {
        if self.rng.u8(..10) < if self.harm.is_present { 7 } else { 1 } {
            return Job::repair(&mut self.rng);
        }
        self.addition()
    }

    pub fn command(&mut self, line: &str) -> Command {
        self.told.push(format!("{}$ {line}", self.host));
        let binary = env::var_os("STORY_BINARY");
        let mut command = Command::new(binary.unwrap_or(env!("CARGO_BIN_EXE_eisenstein").into()));
        command
            .args(line.split(' '))
            .current_dir(self.sandbox.path(""));
        command.args(["--threads", "2", "--backend", "cpu"]);
        command
            .env_remove("EISENSTEIN_STORE")
            .env("BAD_HOST", self.host);
        match self.disk {
            Disk::Ordinary => &mut command,
            Disk::LocalLocks | Disk::Nfs => command.env("BAD_LOCKS", "1"),
            Disk::NoLinks(error) => command.env("BAD_LINKS", error.to_string()),
        };
        self.sandbox.preload(&mut command);
        command
    }

    pub fn ended(&mut self, output: Output) -> Ended {
        let [printed, said] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        let (status, code) = (output.status, output.status.code());
        self.told.push(format!(
            "    {status}: {said:?} {}",
            printed.replace('\n', " ")
        ));
        let is_killed = status.signal() == Some(libc::SIGKILL);
        assert!(
            is_killed || matches!(code, Some(0 | 1)),
            "a command ended with {status}"
        );
        self.events.extend(is_killed.then_some("kills"));
        Ended {
            code,
            printed,
            said,
        }
    }

    pub fn run(&mut self, command: &mut Command) -> Ended {
        self.ended(command.output().unwrap())
    }

    fn ask(&mut self, line: &str) -> Ended {
        let mut command = self.command(line);
        self.run(&mut command)
    }

    /// Fails unless the state of the store explains why a command failed.
    fn explain(&mut self, who: &str, ended: &Ended) {
        let says = |phrase| ended.said.contains(phrase);
        let is_empty = self.must.is_empty() && self.seen.is_empty();
        let is_explained = self.harm.is_present && (says("is damaged") || says(".db lacks ["))
            || is_empty && (says("there is no store") || says("nothing was checked"))
            || self.harm.is_beyond_repair();
        assert!(is_explained, "{who} failed without cause: {:?}", ended.said);
    }

    /// The command of a job, which from now on may leave its blocks.
    pub fn begin(&mut self, job: &Job) -> Command {
        self.may.extend(&job.adds);
        self.bare.extend(without_bits(&job.adds));
        self.unfinished
            .extend((!job.is_repair()).then(|| job.clone()));
        self.harm.is_found &= !job.is_repair();
        let mut command = self.command(&job.line);
        command.env("EISENSTEIN_BATCH_BLOCKS", job.batch);
        self.told.push(format!("    in batches of {:?}", job.batch));
        command
    }

    /// Spares the next writer its wait for owners that it cannot know to be dead.
    pub fn let_leases_lapse(&self) {
        for record in named(&self.store(), "OWNER-") {
            let is_draft = record.extension().is_some();
            if !is_draft && !fs::read_to_string(&record).unwrap().contains(self.host) {
                set_lease(&record, 0);
            }
        }
    }

    /// Takes a writer at its word.
    pub fn judge(&mut self, job: &Job, ended: &Ended) {
        match (ended.code, job.is_repair()) {
            (None, _) => {}
            (Some(0), false) => self.must.extend(&job.adds),
            (Some(0), true) => {
                for block in blocks_in(&ended.json()["recomputed"]) {
                    assert!(
                        self.harm.forfeit.contains(&block),
                        "a repair searched block {block} needlessly"
                    );
                }
                let has_mended = ended.json()["repaired"][0].is_object();
                self.events.extend(has_mended.then_some("mended stores"));
                (self.harm.is_present, self.harm.is_found) = (false, false);
            }
            (_, false) => {
                self.explain("a writer", ended);
                self.harm.is_found |= ended.said.contains("is damaged");
            }
            (_, true) => {
                let is_excused = self.harm.is_beyond_repair() || !ended.said.contains("is damaged");
                assert!(is_excused, "a repair left damage: {:?}", ended.said);
                self.explain("a repair", ended);
            }
        }
    }

    /// Runs a job alone, and tells whether it succeeded.
    pub fn write(&mut self, job: &Job, kill: Option<Trap>) -> bool {
        self.let_leases_lapse();
        let mut command = self.begin(job);
        if let Some(trap) = kill {
            self.told.push(format!("    to be killed at {trap:?}"));
            trap.set(&mut command, STORE, "kill");
        }
        let ended = self.run(&mut command);
        self.judge(job, &ended);
        if ended.code != Some(0) {
            return false;
        }
        let left =
            ["rocksdb-", "scratch", "OWNER-"].map(|prefix| named(&self.store(), prefix).len());
        assert!(
            left == [1, 0, 0],
            "`{}` left {left:?} databases, scratch folders and owners",
            job.line
        );
        if job.is_repair() {
            let format =
                1 + u8::from(!without_bits(&parts_in(&self.ask("info --json").json())).is_empty());
            assert!(
                self.format_in(MARKER) == Some(format),
                "a repair left a wrong format digit"
            );
        } else {
            self.unfinished.clear();
            if !self.harm.is_present {
                self.harm = Harm::default();
            }
        }
        true
    }

    /// The digit that ends the first line of one of the small files.
    pub fn format_in(&self, name: &str) -> Option<u8> {
        let text = fs::read_to_string(self.store().join(name)).ok()?;
        text.lines().next()?.rsplit(' ').next()?.parse().ok()
    }

    fn kill(&mut self, job: &Job) {
        let trap = match self.rng.u8(..8) {
            0 => Trap("change", "[EO]*", self.rng.u64(1..5)),
            1..4 if !self.store().exists() => Trap("change", "*", self.rng.u64(1..80)),
            _ => job.trap(&mut self.rng),
        };
        self.write(job, Some(trap));
    }

    /// A repair, and then the writer that a user would start next.
    pub fn repair(&mut self) {
        let repair = Job::repair(&mut self.rng);
        if self.harm.is_present && self.rng.bool() {
            self.kill(&repair);
        }
        if self.write(&repair, None) {
            let next = self
                .unfinished
                .last()
                .cloned()
                .unwrap_or_else(|| self.addition());
            self.write(&next, None);
        }
    }

    /// A count over blocks that must be there.
    pub fn question(&mut self) -> Option<String> {
        let last = self.rng.choice(&self.must)?.0;
        let is_stored = |block: &u64| self.must.contains(&(*block, "coverage"));
        let first = (0..=last).rev().take_while(is_stored).last()?;
        let stop = last * WIDTH + self.rng.u64(1..WIDTH);
        Some(format!("count {} {stop} --stored-only", first * WIDTH))
    }

    /// Checks the answer of `count`, `info` or `verify`.
    pub fn judge_reader(&mut self, line: &str, ended: &Ended) {
        let words: Vec<_> = line.split(' ').collect();
        if ended.code != Some(0) {
            self.explain(words[0], ended);
            // Some of a check's findings, such as a lost `COVERAGE`, any writer mends.
            self.harm.is_found |= line != CHECK && ended.said.contains("is damaged");
        } else if words[0] == "count" {
            let up_to = |word: &str| TRUTH.partition_point(|&d| d <= word.parse().unwrap());
            let truth = format!("{}\n", up_to(words[2]) - up_to(words[1]));
            assert!(ended.printed == truth, "a count is wrong");
        } else if words[0] == "info" {
            let held = parts_in(&ended.json());
            // The default method may bring cubic tallies.
            let strange = held.difference(&self.may).find(|part| part.1 != "cubic");
            assert!(
                strange.is_none(),
                "the store has {strange:?}, which no one wrote"
            );
            if !self.harm.is_present {
                let lost = Vec::from_iter(
                    self.must
                        .union(&self.seen)
                        .filter(|part| !held.contains(part)),
                );
                assert!(lost.is_empty(), "the store has lost {lost:?}");
                assert!(
                    blocks_in(&ended.json()["lost"]).count() == 0,
                    "`info` warns without cause"
                );
                self.seen = held;
            }
        }
    }

    fn look(&mut self) {
        for line in ["info --json".into()].into_iter().chain(self.question()) {
            let ended = self.ask(&line);
            self.judge_reader(&line, &ended);
        }
    }

    /// Once a whole check has passed, no command may find damage. Gives the blocks that it did not read.
    fn check(&mut self) -> u64 {
        let ended = self.ask(CHECK);
        self.judge_reader(CHECK, &ended);
        let resumed = ended.json()["resumed"].as_u64().unwrap_or(0);
        if ended.code == Some(0) {
            assert!(
                !self.harm.is_found,
                "a check passed a store that another command calls damaged"
            );
            assert!(
                self.format_in(MARKER) >= self.format_in("COVERAGE"),
                "a check passed a wrong format digit"
            );
            self.harm.is_present &= resumed > 0;
        }
        resumed
    }

    fn interrupt_a_check(&mut self) {
        let (cancel, steps) = (CancelFlag::default(), self.rng.u64(..BLOCKS / 2));
        let (flag, taken) = (Arc::clone(&cancel), AtomicU64::new(0));
        let observer = move |event| {
            let is_step = matches!(event, Event::Progress { done: 1.., .. });
            if is_step && taken.fetch_add(1, Relaxed) >= steps {
                flag.store(true, Relaxed);
            }
        };
        let engine = Engine::observed(on_cpu(), observer, cancel).unwrap();
        let mut checks = Checks::default();
        (checks.sample, checks.resume) = (Sample::Size(0), true);
        let outcome = upkeep::verify(&engine, &self.store(), checks).map(drop);
        self.told.push(format!("interrupt a check: {outcome:?}"));
    }

    /// The store becomes a copy of itself, with all its notes and times.
    fn move_to_another_disk(&mut self) {
        let (store, copy) = (self.store(), self.sandbox.path("copy"));
        let copied = Command::new("cp").arg("-a").args([&store, &copy]).status();
        assert!(copied.unwrap().success());
        fs::remove_dir_all(&store).unwrap();
        fs::rename(copy, store).unwrap();
        let other = self.rng.choice(&DISKS[1..]).unwrap();
        self.disk = if self.disk == Disk::Ordinary {
            *other
        } else {
            Disk::Ordinary
        };
        self.told.push(format!("move to {:?}", self.disk));
        assert!(self.check() == 0, "a check of a copy resumed");
    }

    fn copy_out(&mut self) {
        let _ = fs::remove_dir_all(self.sandbox.path("merged"));
        let ended = self.ask("merge eisenstein.db --store merged");
        self.judge_reader("merge", &ended);
        if ended.code == Some(0) {
            let copied = parts_in(&self.ask("info --json --store merged").json());
            assert!(copied.is_superset(&self.must), "a merge left blocks behind");
        }
    }
}
