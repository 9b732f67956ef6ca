//! Damage to a store's files, and what it may cost.

use std::{
    collections::BTreeSet,
    fs::{self, File},
    path::{Path, PathBuf},
};

use super::{
    jobs::{BLOCKS, Job},
    story::Story,
};
use crate::storage::{MARKER, bad_disk::Trap, find, named, read_files};

/// What has been done to the store since it was last whole.
#[derive(Default)]
pub struct Harm {
    /// Whether commands may call it damaged.
    pub is_present: bool,
    /// Whether one has, since the last repair began.
    pub is_found: bool,
    /// The blocks that a repair may search.
    pub forfeit: BTreeSet<u64>,
    records: bool,
    database: bool,
    marker: bool,
    coverage: bool,
}

impl Harm {
    /// Whether nothing is left to show that the folder is a store, and of which format.
    pub fn is_beyond_repair(&self) -> bool {
        self.is_present && self.marker && self.coverage && self.database
    }
}

fn is(path: &Path, kind: &str) -> bool {
    path.extension().is_some_and(|found| found == kind)
}

fn has_bits_of(block: u64, table: &[u8]) -> bool {
    let entry = [&[0, 16, 0x89, 0x7a], &block.to_be_bytes()[..]].concat();
    find(table, &entry).is_some()
}

impl Story {
    /// The files of the live database that hold anything, in the order of their numbers.
    fn database_files(&self) -> Vec<PathBuf> {
        let generations = named(&self.store(), "rocksdb-").into_iter();
        let live = generations
            .max_by_key(|path| (path.as_os_str().len(), path.clone()))
            .unwrap();
        let mut files = read_files(&live);
        files.retain(|name, bytes| {
            !bytes.is_empty() && !name.to_string_lossy().starts_with("OPTIONS")
        });
        files.keys().map(|name| live.join(name)).collect()
    }

    pub fn damage(&mut self) {
        let [marker, coverage] = [MARKER, "COVERAGE"].map(|name| self.store().join(name));
        match self.rng.u8(..10) {
            0 => self.spoil(&marker),
            1 => self.spoil(&coverage),
            2 => [marker, coverage].iter().for_each(|path| self.spoil(path)),
            3 => {
                let other = if self.format_in(MARKER) == Some(1) {
                    2
                } else {
                    1
                };
                self.told.push(format!("set the format digit to {other}"));
                self.replace(
                    &marker,
                    Some(format!("eisenstein store format {other}\n").into()),
                );
            }
            _ => {
                let files = self.database_files();
                self.rng.choice(files).inspect(|path| self.spoil(path));
            }
        }
    }

    /// A kill between adopting a table and writing its records leaves bits that no block's read touches.
    pub fn damage_an_unread_table(&mut self) {
        let (job, before) = (
            Job {
                batch: "2",
                ..self.addition()
            },
            self.database_files(),
        );
        if self.write(&job, Some(Trap("write", "*.log", 1))) {
            return;
        }
        let mut tables = self.database_files();
        tables.retain(|path| is(path, "sst") && !before.contains(path));
        if let Some(table) = tables.last() {
            self.told.push(format!("flip the middle of {table:?}"));
            let mut bytes = fs::read(table).unwrap();
            let middle = bytes.len() / 2;
            bytes[middle] ^= 1;
            self.replace(table, Some(bytes));
            self.repair();
        }
    }

    /// Flips a bit, or cuts or deletes the file.
    fn spoil(&mut self, path: &Path) {
        let mut bytes = fs::read(path).unwrap_or_default();
        // A higher digit would name a newer format, which is no damage.
        let digit = find(&bytes, b"format ").map(|start| start + "format ".len());
        let place = self.rng.choice(0..bytes.len());
        let Some(place) = place.filter(|&place| Some(place) != digit) else {
            return;
        };
        let how = self
            .rng
            .choice(["flip", "flip", "cut", "shave", "delete"])
            .unwrap();
        match how {
            "flip" => bytes[place] ^= 1 << self.rng.u8(..8),
            "cut" => bytes.truncate(place),
            _ => bytes.truncate(bytes.len() - 1),
        }
        self.told.push(format!("{how} {path:?} at {place}"));
        self.replace(path, (how != "delete").then_some(bytes));
    }

    /// Leaves the file's time alone, as rot does.
    fn replace(&mut self, path: &Path, after: Option<Vec<u8>>) {
        let before = fs::read(path).unwrap_or_default();
        let time = fs::metadata(path).and_then(|file| file.modified());
        self.note_losses(path, &before);
        let Some(after) = after else {
            return fs::remove_file(path).unwrap();
        };
        fs::write(path, after).unwrap();
        if let Ok(time) = time {
            File::open(path).unwrap().set_modified(time).unwrap();
        }
    }

    fn note_losses(&mut self, path: &Path, before: &[u8]) {
        let harm = &mut self.harm;
        harm.is_present = true;
        harm.marker |= path.ends_with(MARKER);
        harm.coverage |= path.ends_with("COVERAGE");
        harm.database |= !path.ends_with(MARKER) && !path.ends_with("COVERAGE");
        if is(path, "log") {
            harm.records = true;
            let logged = self.unfinished.iter().flat_map(|job| &job.adds);
            harm.forfeit.extend(logged.map(|part| part.0));
        } else if is(path, "sst") {
            // A table that was cut earlier no longer names its column.
            let others = [
                "namedefault",
                "nameverdicts",
                "nameresidues",
                "eisenstein-verdicts",
                "eisenstein-residues",
            ];
            harm.records |= others
                .iter()
                .all(|name| find(before, name.as_bytes()).is_none());
            // In so small a database, RocksDB looks in that table for every block.
            if (0..BLOCKS).any(|block| has_bits_of(block, before)) {
                harm.forfeit.extend(0..BLOCKS);
            }
        }
        if harm.records {
            harm.forfeit.extend(&self.bare);
        }
        self.seen.clear();
        // The store can no longer know how far it reached.
        if harm.coverage && (harm.records || !harm.forfeit.is_empty()) {
            self.must.clear();
        }
    }
}
