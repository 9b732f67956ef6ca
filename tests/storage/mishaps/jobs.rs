//! The commands that stories choose from, with what each writer must add and each count must be.

use std::{collections::BTreeSet, ops, sync::LazyLock};

use eisenstein_engine::{
    BackendChoice, Engine, Options, Range,
    query::{Query, Sequence},
};
use fastrand::Rng;
use serde_json::Value;

use crate::storage::{Files, Sandbox, bad_disk::Trap, read_files};

pub const BLOCKS: u64 = 12;
pub const WIDTH: u64 = 1_000_000;

/// Blocks, and parts of them by the names that `info --json` uses.
pub type Parts = BTreeSet<(u64, &'static str)>;

const PARTS: [&str; 5] = ["coverage", "cubic", "residues", "bits", "residue_bits"];

/// The runs that make the stores which stories merge.
const SOURCES: [(ops::Range<u64>, &str); 3] = [
    (0..8, "--method cubic"),
    (4..12, "--method infrastructure --residues"),
    (2..10, "--method cubic --counts-only"),
];

pub static SOURCE_FILES: LazyLock<Files> = LazyLock::new(|| {
    let sandbox = Sandbox::new();
    for (number, (ops::Range { start, end }, options)) in SOURCES.iter().enumerate() {
        sandbox.succeed(&format!("run {start}e6 {end}e6 {options} --store {number}"));
    }
    read_files(&sandbox.path(""))
});

/// The Eisenstein d in the blocks that a store may hold, computed without one.
pub static TRUTH: LazyLock<Vec<u64>> = LazyLock::new(|| {
    let (mut all, range) = (Vec::new(), Range::new(0, BLOCKS * WIDTH).unwrap());
    let listed =
        Query::new(Engine::new(on_cpu()).unwrap()).list(range, Sequence::Eisenstein, |d| {
            all.push(d);
            Ok(())
        });
    listed.map(|()| all).unwrap()
});

pub fn on_cpu() -> Options {
    let mut options = Options::default();
    options.backend = BackendChoice::Cpu;
    options
}

/// The blocks in a JSON list of ranges.
pub fn blocks_in(ranges: &Value) -> impl Iterator<Item = u64> {
    let edge = |range: &Value, end: usize| range[end].as_u64().unwrap() / WIDTH;
    (ranges.as_array().unwrap().iter()).flat_map(move |range| edge(range, 0)..edge(range, 1))
}

pub fn parts_in(info: &Value) -> Parts {
    let with = |part: &'static str| blocks_in(&info[part]).map(move |block| (block, part));
    PARTS.into_iter().flat_map(with).collect()
}

/// The blocks that have counts of some bits but not the bits.
pub fn without_bits(parts: &Parts) -> BTreeSet<u64> {
    let lacks =
        |block, counts, bits| parts.contains(&(block, counts)) && !parts.contains(&(block, bits));
    let is_bare =
        |&block: &u64| lacks(block, "coverage", "bits") || lacks(block, "residues", "residue_bits");
    (0..BLOCKS).filter(is_bare).collect()
}

fn parts_of_run(blocks: ops::Range<u64>, options: &str) -> Parts {
    let [cubic, residues, bare] =
        ["cubic", "residues", "counts-only"].map(|word| options.contains(word));
    let made = PARTS
        .into_iter()
        .zip([true, cubic, residues, !bare, residues && !bare]);
    let with = |(part, _)| blocks.clone().map(move |block| (block, part));
    made.filter(|&(_, is_made)| is_made)
        .flat_map(with)
        .collect()
}

/// A command that writes to the store.
#[derive(Clone)]
pub struct Job {
    pub line: String,
    /// The value of `EISENSTEIN_BATCH_BLOCKS`. With 2 all bits go to tables, and with 6 some do.
    pub batch: &'static str,
    pub adds: Parts,
}

impl Job {
    fn new(rng: &mut Rng, line: String, adds: Parts) -> Self {
        let batch = rng.choice(["", "", "2", "6"]).unwrap();
        Self { line, batch, adds }
    }

    /// A run or a merge.
    pub fn addition(rng: &mut Rng, may_lack_bits: bool) -> Self {
        let bare = if may_lack_bits && rng.bool() {
            " --counts-only"
        } else {
            ""
        };
        if rng.u8(..3) == 0 {
            let source = rng.usize(..SOURCES.len() - usize::from(!may_lack_bits));
            let (blocks, options) = SOURCES[source].clone();
            let adds = parts_of_run(blocks, &format!("{options}{bare}"));
            return Self::new(rng, format!("merge sources/{source}{bare}"), adds);
        }
        let start = rng.u64(..BLOCKS);
        let end = BLOCKS.min(start + rng.u64(1..5));
        let methods = [
            "",
            " --method cubic",
            " --method infrastructure",
            " --residues",
        ];
        let options = format!("{}{bare}", rng.choice(methods).unwrap());
        let adds = parts_of_run(start..end, &options);
        Self::new(rng, format!("run {start}e6 {end}e6{options}"), adds)
    }

    pub fn repair(rng: &mut Rng) -> Self {
        Self::new(
            rng,
            "verify --repair --sample 0 --json".into(),
            Parts::new(),
        )
    }

    pub fn is_repair(&self) -> bool {
        self.adds.is_empty()
    }

    /// A call that only the store's owner makes. The job may well end before it.
    pub fn trap(&self, rng: &mut Rng) -> Trap {
        let common = [
            Trap("change", "rocksdb-*", 70),
            Trap("rename", "COVERAGE", 1),
            Trap("change", "OWNER-*.*", 2),
            Trap("rename", "rocksdb-*", 2),
            Trap("unlink", "rocksdb-*", 6),
        ];
        let own = if self.is_repair() {
            [
                Trap("change", "scratch*", 150),
                Trap("read", "*.sst", 60),
                Trap("unlink", "scratch*", 8),
                Trap("change", "PROGRESS*", 6),
            ]
        } else {
            [
                Trap("write", "*.log", 2),
                Trap("change", "*.sst", 8),
                Trap("sync", "rocksdb-*", 16),
                Trap("write", "*/MANIFEST*", 24),
            ]
        };
        let Trap(call, path, most) = rng.choice([&common[..], &own].concat()).unwrap();
        Trap(call, path, rng.u64(1..=most))
    }
}
