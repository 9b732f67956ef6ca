//! Random sequences of damage, interruption, copying and commands. After each step no query is wrong,
//! no check that read a damaged file says sound, and a repair searches only for bits that were lost.

use std::{
    collections::BTreeSet,
    fs::{self, File},
    path::{Path, PathBuf},
    process::Command,
    sync::{
        Arc, LazyLock,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
};

use eisenstein_engine::{
    BackendChoice, CancelFlag, Engine, Event, Options, Range,
    query::{Query, Sequence},
    upkeep::{self, Checks, Sample},
};
use serde_json::Value;

use super::{Files, Mode, STORE, Sandbox, find, read_files};

const BLOCKS: u64 = 12;
const CHECK: &str = "verify --sample 0 --json";

/// The Eisenstein d in the blocks that the store may hold, computed without one.
static TRUTH: LazyLock<Vec<u64>> = LazyLock::new(|| {
    let (mut all, range) = (Vec::new(), Range::new(0, BLOCKS * 1_000_000).unwrap());
    let listed = Query::new(limited(u64::MAX)).list(range, Sequence::Eisenstein, |d| {
        all.push(d);
        Ok(())
    });
    listed.map(|()| all).unwrap()
});

/// An engine that is interrupted after `steps` steps of progress.
fn limited(steps: u64) -> Engine {
    let (cancel, taken) = (CancelFlag::default(), AtomicU64::new(0));
    let flag = Arc::clone(&cancel);
    let observer = move |event| {
        let is_step = matches!(event, Event::Progress { done: 1.., .. });
        if is_step && taken.fetch_add(1, Relaxed) >= steps {
            flag.store(true, Relaxed);
        }
    };
    let mut options = Options::default();
    options.backend = BackendChoice::Cpu;
    Engine::observed(options, observer, cancel).unwrap()
}

/// A block's bits as a table file holds them.
fn bits_of(block: u64) -> Vec<u8> {
    let mut bits = vec![0; 15_625];
    for d in TRUTH.iter().filter(|&d| d / 1_000_000 == block) {
        let bit = (d % 1_000_000 / 8) as usize;
        bits[bit / 8] |= 1 << (bit % 8);
    }
    bits
}

fn is(path: &Path, kind: &str) -> bool {
    path.extension().is_some_and(|found| found == kind)
}

/// A store, and what has happened to it since it was last whole.
struct Story {
    sandbox: Sandbox,
    rng: fastrand::Rng,
    told: Vec<String>,
    /// It holds the blocks below this one.
    end: u64,
    /// The blocks that a repair may search.
    forfeit: BTreeSet<u64>,
    /// Whether some block's record or bits have been harmed.
    records_harmed: bool,
    bits_harmed: BTreeSet<u64>,
    /// Whether a command has found damage that no repair has mended since.
    found: bool,
}

impl Story {
    fn store(&self) -> PathBuf {
        self.sandbox.path(STORE)
    }

    /// The status and the standard output.
    fn ask(&mut self, line: &str) -> (i32, String) {
        let output = self.sandbox.command(line).output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        self.told.push(format!("{line}: {}: {said}", output.status));
        let status = output.status.code().unwrap();
        assert!(status <= 1, "{:#?}", self.told);
        self.found |= said.contains("is damaged");
        (status, String::from_utf8(output.stdout).unwrap())
    }

    /// The files of the store, but for a repair's own and the notes.
    fn files(&self) -> Files {
        let mut files = read_files(&self.store());
        files.retain(|path, bytes| {
            let name = path.to_string_lossy();
            !bytes.is_empty() && !name.starts_with("scratch") && !name.starts_with("PROGRESS")
        });
        files
    }

    /// Flips a bit, as rot does and so leaving the file's time alone, or cuts or deletes a file.
    fn damage(&mut self) {
        let mut files = self.files();
        // Without both this and `COVERAGE` a folder is no store, and nothing may touch it.
        files.retain(|path, _| !path.ends_with("EISENSTEIN-FORMAT"));
        files.retain(|path, _| !path.to_string_lossy().contains("OPTIONS"));
        let (name, before) = self.rng.choice(&files).unwrap();
        let (path, mut after) = (self.store().join(name), before.clone());
        let place = self.rng.usize(..before.len());
        let how = ["flip", "flip", "cut", "shave", "delete"][self.rng.usize(..5)];
        match how {
            "flip" => after[place] ^= 1 << self.rng.u8(..8),
            "cut" => after.truncate(place),
            "shave" => after.truncate(before.len() - 1),
            _ => after.clear(),
        }
        let time = fs::metadata(&path).unwrap().modified().unwrap();
        fs::write(&path, &after).unwrap();
        File::open(&path).unwrap().set_modified(time).unwrap();
        if how == "delete" {
            fs::remove_file(&path).unwrap();
        }
        self.told.push(format!("{how} {name:?} at {place}"));
        self.note_losses(name, before, &after, &files);
    }

    fn note_losses(&mut self, name: &Path, before: &[u8], after: &[u8], files: &Files) {
        /// The lengths and the key that come before a block's bits in a table.
        const LABEL: usize = 20;
        // A table that was cut earlier no longer names its column.
        let others = ["namedefault", "nameverdicts", "eisenstein-verdicts"];
        let may_hold_records = others
            .iter()
            .all(|name| find(before, name.as_bytes()).is_none());
        self.records_harmed |= is(name, "log") || is(name, "sst") && may_hold_records;
        for block in 0..BLOCKS {
            let bits = bits_of(block);
            let in_table = |(path, bytes): (&PathBuf, &Vec<u8>)| {
                is(path, "sst") && find(bytes, &bits).is_some()
            };
            if let Some(start) = find(before, &bits).filter(|_| is(name, "sst")) {
                let entry = start - LABEL..start + bits.len();
                self.bits_harmed.insert(block);
                if after.get(entry.clone()) != before.get(entry) {
                    self.forfeit.insert(block);
                }
            } else if is(name, "log") && !files.iter().any(in_table) {
                self.forfeit.insert(block);
            }
        }
        // Bits in a damaged file can be trusted only by the hash in their record.
        if self.records_harmed {
            self.forfeit.extend(&self.bits_harmed);
            self.forfeit
                .extend((0..BLOCKS).filter(|_| self.sandbox.setting.counts_only));
        }
    }

    /// The store becomes a copy of itself, with all its notes and times.
    fn copy(&mut self) {
        let (store, copy) = (self.store(), self.sandbox.path("copy"));
        let copied = Command::new("cp").arg("-a").args([&store, &copy]).status();
        assert!(copied.unwrap().success());
        fs::remove_dir_all(&store).unwrap();
        fs::rename(copy, store).unwrap();
        self.told.push("copy".into());
        let resumed = self.check().and_then(|audit| audit["resumed"].as_u64());
        assert_eq!(resumed.unwrap_or(0), 0, "{:#?}", self.told);
    }

    fn interrupt_a_check(&mut self) {
        let mut checks = Checks::default();
        (checks.sample, checks.resume) = (Sample::Size(0), true);
        let outcome = upkeep::verify(&limited(self.rng.u64(..self.end)), &self.store(), checks);
        self.told.push(format!("interrupt a check: {outcome:?}"));
    }

    fn extend(&mut self) {
        let end = (self.end + self.rng.u64(0..3)).min(BLOCKS);
        if self.ask(&format!("run {end}e6")).0 == 0 {
            self.end = end;
        }
    }

    fn merge(&mut self) {
        let _ = fs::remove_dir_all(self.sandbox.path("merged"));
        if self.ask("merge eisenstein.db --store merged").0 == 0 {
            let blocks = self.sandbox.json("info --store merged")["blocks"].take();
            assert!(blocks == self.end || self.is_unnoted(), "{:#?}", self.told);
        }
    }

    /// Whether the store can no longer know how far it reached.
    fn is_unnoted(&self) -> bool {
        let harmed = |step: &String| step.contains("\"COVERAGE\"");
        self.told.iter().any(harmed) && (self.records_harmed || !self.forfeit.is_empty())
    }

    /// A check that says sound has found every block that it read to be right.
    fn check(&mut self) -> Option<Value> {
        let was_found = self.found;
        let audit: Value = serde_json::from_str(&self.ask(CHECK).1).ok()?;
        if audit["sound"] == true {
            assert!(!was_found && audit["mobius_sums"] != 0, "{:#?}", self.told);
            let read = audit["resumed"].as_u64().unwrap()..audit["blocks"].as_u64().unwrap();
            assert!(
                read.end == self.end || self.is_unnoted(),
                "{:#?}",
                self.told
            );
            for block in read {
                let line = format!("count {block}e6+9 {block}e6+99 --stored-only");
                assert_eq!(self.ask(&line).0, 0, "{:#?}", self.told);
            }
        }
        Some(audit)
    }

    fn query(&mut self) {
        let x = self.rng.u64(..self.end * 1_000_000);
        let (status, count) = self.ask(&format!("count {x} --stored-only"));
        let truth = format!("{}\n", TRUTH.partition_point(|&d| d <= x));
        assert!(status == 1 || count == truth, "{:#?}", self.told);
    }

    fn repair(&mut self) {
        if self.rng.bool() {
            let read = self.rng.u64(1..150);
            self.told.push(format!("kill a repair at read {read}"));
            drop(self.sandbox.stalled_at("verify --repair --sample 0", read));
        }
        let (status, repair) = self.ask(&format!("{CHECK} --repair"));
        assert!(status == 0 || self.is_unnoted(), "{:#?}", self.told);
        let repair: Value = serde_json::from_str(&repair).unwrap();
        for range in repair["recomputed"].as_array().unwrap() {
            let [start, end] = [0, 1].map(|end| range[end].as_u64().unwrap() / 1_000_000);
            let was_lost = (start..end).all(|block| self.forfeit.contains(&block));
            assert!(was_lost, "{range} was searched: {:#?}", self.told);
        }
        if self.is_unnoted() {
            self.sandbox.succeed(&format!("run {}e6", self.end));
        }
        let count = self
            .sandbox
            .succeed(&format!("count {}e6 --stored-only", self.end));
        let truth = TRUTH.partition_point(|&d| d <= self.end * 1_000_000);
        assert_eq!(count, format!("{truth}\n"), "{:#?}", self.told);
        self.found = false;
    }
}

fn tell(mode: Mode, seed: u64) {
    let mut story = Story {
        sandbox: Sandbox::with(mode),
        rng: fastrand::Rng::with_seed(seed),
        told: vec![format!("seed {seed}")],
        end: 6,
        forfeit: BTreeSet::new(),
        records_harmed: false,
        bits_harmed: BTreeSet::new(),
        found: false,
    };
    story.sandbox.succeed("run 3e6");
    if seed.is_multiple_of(3) {
        story.sandbox.leave_in_log(3..6);
    } else {
        story.sandbox.succeed("run 6e6");
    }
    for _ in 0..12 {
        match story.rng.u8(..12) {
            0..3 => story.damage(),
            3..5 => story.interrupt_a_check(),
            5 => story.copy(),
            6..8 => drop(story.check()),
            8 => story.extend(),
            9 => story.merge(),
            _ => story.repair(),
        }
        story.query();
    }
    story.repair();
}

/// `STORIES=FIRST..END` tries other seeds.
fn no_sequence_of_mishaps_gives_a_wrong_answer_or_loses_a_sound_block(sandbox: Sandbox) {
    let mode = sandbox.setting;
    let first = 8 * (2 * u64::from(mode.counts_only) + u64::from(mode.is_fast));
    let seeds = std::env::var("STORIES").map_or(first..first + 8, |seeds| {
        let (first, end) = seeds.split_once("..").unwrap();
        first.parse().unwrap()..end.parse().unwrap()
    });
    seeds.for_each(|seed| tell(mode, seed));
}

in_every_mode!(no_sequence_of_mishaps_gives_a_wrong_answer_or_loses_a_sound_block);
