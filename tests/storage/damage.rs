//! Bit rot and lost files.

use std::{
    collections::BTreeSet,
    fs,
    path::{Path, PathBuf},
};

use serde_json::{Value, json};

use super::{
    Files, MARKER, STORE, Sandbox, assert_says, find, largest, manifest, read_files, write_files,
};

/// Questions that between them read the index, the records and every block's bits.
const QUERIES: [&str; 2] = ["count 2500000 --json", "series 3e6 --step 700000 --theta"];

/// A sound store, and what it answers.
struct Original {
    sandbox: Sandbox,
    files: Files,
    contents: Value,
    answers: [String; 2],
}

impl Original {
    fn new(sandbox: Sandbox) -> Self {
        Self {
            files: read_files(&sandbox.path(STORE)),
            contents: contents(&sandbox),
            answers: QUERIES.map(|query| sandbox.succeed(query)),
            sandbox,
        }
    }

    /// Damage must be either harmless, or reported and then repaired. Tells whether it was reported.
    fn suffer(&self, what: &str, damage: impl FnOnce(&mut Files)) -> bool {
        let (sandbox, mut files) = (&self.sandbox, self.files.clone());
        damage(&mut files);
        write_files(&sandbox.path(STORE), &files);

        let verdict = sandbox.command("verify --sample 0").output().unwrap();
        let reported = !verdict.status.success();
        for (query, answer) in QUERIES.iter().zip(&self.answers) {
            let output = sandbox
                .command(&format!("{query} --stored-only"))
                .output()
                .unwrap();
            let printed = String::from_utf8_lossy(&output.stdout);
            let refused =
                reported && output.status.code() == Some(1) && answer.starts_with(&*printed);
            assert!(
                refused || output.status.success() && printed == *answer,
                "{what}: {query}: {}",
                output.status
            );
        }
        if reported {
            assert_eq!(verdict.status.code(), Some(1), "{what}: {verdict:?}");
            let repair = sandbox
                .command("verify --repair --sample 0")
                .output()
                .unwrap();
            assert!(repair.status.success(), "{what}: {repair:?}");
        }
        assert_eq!(contents(sandbox), self.contents, "{what}");
        reported
    }

    /// Flips a few bits in each file, one at a time, and gives the kinds of file where that was reported.
    fn flip_bits(&self, wanted: impl Fn(&Path) -> bool) -> BTreeSet<String> {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut reported = BTreeSet::new();
        let files = self
            .files
            .iter()
            .filter(|(path, bytes)| wanted(path) && !bytes.is_empty());
        for (path, bytes) in files {
            // The end of a file is special: a table's footer, or the last entry of a log.
            let anywhere = rng.usize(..bytes.len() - 2);
            for byte in [anywhere, bytes.len().saturating_sub(rng.usize(3..40))] {
                let flip =
                    |files: &mut Files| files.get_mut(path).unwrap()[byte] ^= 1 << rng.u8(..8);
                if self.suffer(&format!("byte {byte} of {}", path.display()), flip) {
                    let name = path
                        .extension()
                        .or(path.file_name())
                        .unwrap()
                        .to_string_lossy();
                    reported.insert(name.split('-').next().unwrap().into());
                }
            }
        }
        reported
    }
}

/// The digest and the parts, but for tallies that `--method auto` may or may not bring.
fn contents(sandbox: &Sandbox) -> Value {
    let info = sandbox.json("info 3e6");
    json!([info["digest"], info["residues"]])
}

/// Flips one of a block's bits or, in a store that has none, a bit of the first record.
fn flip_block(files: &mut Files, block: u8) {
    let key = [0, 16, 0x89, 0x7a, 0, 0, 0, 0, 0, 0, 0, block];
    let place =
        |(path, bytes): (&PathBuf, &Vec<u8>)| Some((path.clone(), find(bytes, &key)? + 8000));
    let is_records = |(_, bytes): &(&PathBuf, &Vec<u8>)| find(bytes, b"namerecords").is_some();
    let record = || Some((files.iter().find(is_records)?.0.clone(), 30));
    let (path, byte) = files.iter().find_map(place).or_else(record).unwrap();
    files.get_mut(&path).unwrap()[byte] ^= 1;
}

fn closed_store(sandbox: Sandbox) -> Original {
    sandbox.succeed("run 3e6 --residues");
    Original::new(sandbox)
}

fn a_flipped_bit_in_any_file_is_reported_and_repaired_or_else_harmless(sandbox: Sandbox) {
    let reported = closed_store(sandbox).flip_bits(|_| true);
    assert_eq!(
        Vec::from_iter(reported),
        ["COVERAGE", "CURRENT", "EISENSTEIN", "MANIFEST", "sst"]
    );
}

fn a_flipped_bit_in_the_log_of_a_killed_run_is_reported_and_repaired(sandbox: Sandbox) {
    sandbox.leave_in_log("run 3e6");
    let original = Original::new(sandbox);
    let log = largest(&original.files, "log");
    assert!(original.suffer("the log", |files| files.get_mut(&log).unwrap()[200] ^= 4));
}

fn a_lost_or_truncated_file_is_reported_and_repaired(sandbox: Sandbox) {
    let original = closed_store(sandbox);
    let table = largest(&original.files, "sst");
    let manifest = &manifest(&original.files);
    let log = largest(&original.files, "log");
    assert!(!original.suffer("no log", |files| drop(files.remove(&log))));
    original.sandbox.succeed("run 3e6");
    assert!(original.suffer("no marker", |files| drop(files.remove(Path::new(MARKER)))));
    for path in [&table, manifest] {
        assert!(original.suffer("deleted", |files| drop(files.remove(path))));
        assert!(original.suffer("cut", |files| {
            let bytes = files.get_mut(path).unwrap();
            bytes.truncate(bytes.len() * 3 / 4);
        }));
    }
    assert!(original.suffer("no database", |files| {
        files.retain(|path, _| !path.starts_with("rocksdb-1"))
    }));
}

fn only_the_damaged_block_is_named_and_recomputed(sandbox: Sandbox) {
    sandbox.succeed("run 9e6");
    let digest = sandbox.digest(STORE);
    let mut files = read_files(&sandbox.path(STORE));
    flip_block(&mut files, 4);
    write_files(&sandbox.path(STORE), &files);
    // RocksDB checks about 20 records at a time, and the bits of each block alone.
    let lost = if sandbox.setting.counts_only {
        [0, 9_000_000]
    } else {
        [4_000_000, 5_000_000]
    };
    let named = format!("damaged in {lost:?}");

    assert_says(&sandbox.stderr("verify", 1), &named);
    assert_says(
        &sandbox.stderr("count 4500000", 1),
        if sandbox.setting.counts_only {
            "damaged in [0, "
        } else {
            &named
        },
    );
    assert_says(
        &sandbox.stderr("merge eisenstein.db --store copy.db", 1),
        if sandbox.setting.counts_only {
            "damaged in [0, "
        } else {
            &named
        },
    );
    if !sandbox.setting.counts_only {
        assert_eq!(
            sandbox.succeed("count 5500000"),
            sandbox.succeed("count 5500000 --no-store")
        );
    }
    assert_eq!(read_files(&sandbox.path(STORE)), files);

    let repair = sandbox.json("verify --repair --sample 100");
    assert_eq!(repair["recomputed"], json!([lost]));
    assert_eq!(sandbox.json("verify --sample 100")["sound"], true);
    assert_eq!(sandbox.digest(STORE), digest);
}

fn a_cut_manifest_costs_no_file_and_no_search(sandbox: Sandbox) {
    for line in ["run 2e6", "run 4e6", "run 1e6 --store other"] {
        sandbox.succeed(line);
    }
    let (digest, whole) = (sandbox.digest(STORE), read_files(&sandbox.path(STORE)));
    let length = whole[&manifest(&whole)].len();
    for (kept, has_coverage) in [(length - 1, true), (length - 1, false), (length / 2, true)] {
        let mut files = whole.clone();
        files.get_mut(&manifest(&whole)).unwrap().truncate(kept);
        files.retain(|path, _| has_coverage || !path.ends_with("COVERAGE"));
        write_files(&sandbox.path(STORE), &files);
        let merges = ["merge other", "merge eisenstein.db --store new"];
        for line in merges.into_iter().chain(["run 1e6", "verify"]) {
            assert_says(&sandbox.stderr(line, 1), "verify --repair");
        }
        assert!(read_files(&sandbox.path(STORE)) == files);
        assert_eq!(
            sandbox.json("verify --repair --sample 0")["recomputed"],
            json!([])
        );
        assert_eq!(sandbox.digest(STORE), digest);
    }
}

#[test]
fn info_warns_of_lost_blocks() {
    let sandbox = Sandbox::new();
    sandbox.succeed("run 1e6");
    sandbox.succeed("run 2e6 --store longer");
    fs::copy(
        sandbox.path("longer/COVERAGE"),
        sandbox.path(STORE).join("COVERAGE"),
    )
    .unwrap();
    assert_says(
        &sandbox.stderr("info", 0),
        "has lost blocks in [1000000, 2000000]",
    );
    assert_eq!(sandbox.stderr("info 1e6", 0), "");
}

fn a_deleted_coverage_is_reported_and_written_again(sandbox: Sandbox) {
    let original = closed_store(sandbox);
    assert!(original.suffer("no COVERAGE", |files| drop(
        files.remove(Path::new("COVERAGE"))
    )));
    let written = fs::read(original.sandbox.path(STORE).join("COVERAGE")).unwrap();
    assert_eq!(written, original.files[Path::new("COVERAGE")]);
}

fn a_log_is_salvaged_without_its_manifest(sandbox: Sandbox) {
    sandbox.leave_in_log("run 3e6");
    let mut files = read_files(&sandbox.path(STORE));
    files.remove(&manifest(&files));
    write_files(&sandbox.path(STORE), &files);
    assert_eq!(
        sandbox.json("verify --repair --sample 0")["recomputed"],
        json!([])
    );
    assert_eq!(sandbox.blocks(), 3);
}

#[test]
fn a_record_on_which_rocksdb_would_loop_is_damage_and_is_repaired() {
    for is_log in [false, true] {
        let sandbox = Sandbox::new();
        sandbox.leave_in_log("run 3e6");
        let mut files = read_files(&sandbox.path(STORE));
        let mut logs = files
            .keys()
            .filter(|name| name.extension() == Some("log".as_ref()));
        let name = match is_log {
            true => logs.find(|&name| files[name].len() > 1000).unwrap().clone(),
            false => manifest(&files),
        };
        // The kind of the second record. A header has 7 bytes, and ends with a length and the kind.
        let bytes = files.get_mut(&name).unwrap();
        let first = usize::from(u16::from_le_bytes([bytes[4], bytes[5]]));
        bytes[7 + first + 6] = 5;
        write_files(&sandbox.path(STORE), &files);
        assert_says(&sandbox.stderr("info", 1), "a record of an impossible kind");
        sandbox.succeed("verify --repair --sample 0");
        assert_eq!(sandbox.blocks(), 3);
    }
}

fn a_lost_manifest_costs_no_recomputation(sandbox: Sandbox) {
    sandbox.succeed("run 3e6");
    fs::write(
        sandbox.path(STORE).join("rocksdb-1/CURRENT"),
        "MANIFEST-999999\n",
    )
    .unwrap();
    assert_says(&sandbox.stderr("run 4e6", 1), "verify --repair");
    assert_eq!(
        sandbox.json("verify --repair --sample 0")["recomputed"],
        json!([])
    );
    assert_eq!(sandbox.blocks(), 3);
}

fn a_lost_log_that_held_blocks_is_missed(sandbox: Sandbox) {
    sandbox.leave_in_log("run 3e6");
    let mut files = read_files(&sandbox.path(STORE));
    // The table that the run had just begun would call for a salvage.
    files.retain(|path, bytes| !bytes.is_empty() || path.extension() != Some("sst".as_ref()));
    // Either sign is enough: the first is missing for a second, and earlier releases lack the other.
    for absent in ["COVERAGE", "UNCLOSED"] {
        let mut files = files.clone();
        files.retain(|path, _| !path.ends_with(absent) && path.extension() != Some("log".as_ref()));
        write_files(&sandbox.path(STORE), &files);
        for command in ["count 100", "run 1e6", "info"] {
            assert_says(&sandbox.stderr(command, 1), "log is missing");
        }
        assert_says(&sandbox.stderr("verify", 1), "is damaged");
        // Without `COVERAGE` the store ends empty, which is no pass.
        sandbox.stderr(
            "verify --repair --sample 0",
            i32::from(absent == "COVERAGE"),
        );
        // A copy is made only to give records to bits that were never in the log.
        let is_copied =
            sandbox.setting.is_fast && !sandbox.setting.counts_only && absent != "COVERAGE";
        assert_eq!(sandbox.path(STORE).join("rocksdb-2").exists(), is_copied);
        assert_eq!(sandbox.blocks() > 0, absent != "COVERAGE");
    }
}

fn a_lost_marker_is_named_and_no_repair_touches_what_may_be_a_newer_format(sandbox: Sandbox) {
    sandbox.succeed("run 1e6");
    fs::remove_file(sandbox.path(STORE).join(MARKER)).unwrap();
    for command in ["count 100", "run 2e6"] {
        assert_says(&sandbox.stderr(command, 1), "EISENSTEIN-FORMAT is missing");
    }
    fs::write(sandbox.path(STORE).join("COVERAGE"), "format 3\n").unwrap();
    assert_says(&sandbox.stderr("verify --repair", 1), "is not a store");
}

fn no_lost_file_costs_a_search_but_one_of_bits(sandbox: Sandbox) {
    sandbox.succeed("run 3e6 --method cubic");
    sandbox.succeed("run 2e6 --residues");
    let answers = || {
        let queries = [
            "table 3e6",
            "count 2e6 --residues",
            "series 3e6 --step 1e6 --theta",
        ];
        queries.map(|query| sandbox.succeed(&format!("{query} --stored-only")))
    };
    let (files, before) = (read_files(&sandbox.path(STORE)), answers());
    let is_table = |path: &Path| path.extension() == Some("sst".as_ref());
    // The tables of the index and the records are those too small for a block's bits.
    let small = files
        .iter()
        .filter(|(path, bytes)| is_table(path) && bytes.len() < 15_625);
    let small: Vec<_> = small.map(|(path, _)| path).collect();
    assert!(small.len() >= 2);
    let mut losses: Vec<Vec<_>> = small.iter().map(|&path| vec![path]).collect();
    losses.push(small);
    let whole = &files;
    for lost in losses {
        let mut files = files.clone();
        files.retain(|path, _| !lost.contains(&path));
        write_files(&sandbox.path(STORE), &files);
        let repair = sandbox.json("verify --repair --sample 100");
        // Without bits, the records are all that there is.
        let has_records = |path: &&PathBuf| find(&whole[*path], b"namerecords").is_some();
        let is_searched = sandbox.setting.counts_only && lost.iter().any(has_records);
        assert_eq!(repair["recomputed"] != json!([]), is_searched, "{lost:?}");
        assert_eq!(answers(), before, "{lost:?}");
    }
}

in_every_mode!(
    a_flipped_bit_in_any_file_is_reported_and_repaired_or_else_harmless,
    a_flipped_bit_in_the_log_of_a_killed_run_is_reported_and_repaired,
    a_lost_or_truncated_file_is_reported_and_repaired,
    a_cut_manifest_costs_no_file_and_no_search,
    a_deleted_coverage_is_reported_and_written_again,
    a_log_is_salvaged_without_its_manifest,
    a_lost_manifest_costs_no_recomputation,
    a_lost_log_that_held_blocks_is_missed,
    a_lost_marker_is_named_and_no_repair_touches_what_may_be_a_newer_format,
    only_the_damaged_block_is_named_and_recomputed,
    no_lost_file_costs_a_search_but_one_of_bits
);
