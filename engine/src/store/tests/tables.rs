//! Batches that are large enough to go to disk as tables of their own.

use std::{fs, path::Path};

use super::made_up;
use crate::base::BlockIndex;
use crate::store::{
    Coverage, Lock, Packed, Part, Store, StoreError, Writer,
    db::{Access, Database},
    disk::files::{self, Stamp},
    write::batch::{Batch, Committer},
};

const TABLE_BLOCKS: usize = 4;

fn blocks(indices: std::ops::Range<u64>) -> Vec<Packed> {
    Vec::from_iter(indices.map(|index| made_up(index, &[Part::Residues]).into()))
}

/// A new store's database, which is not flushed when it is dropped, as after a kill.
fn open(lock: &Lock) -> Database {
    Writer::update(lock, |_| Ok(())).unwrap();
    Database::open(
        lock.path(),
        &lock.folder.database().unwrap(),
        Access::Write,
        true,
    )
    .unwrap()
}

fn prepared(database: &Database, indices: std::ops::Range<u64>) -> Batch {
    Batch::prepare(
        database,
        blocks(indices),
        &Coverage::default(),
        TABLE_BLOCKS,
    )
    .unwrap()
}

fn log_bytes(database: &Path) -> u64 {
    files::logs(database)
        .iter()
        .map(|log| log.metadata().unwrap().len())
        .sum()
}

#[test]
fn only_the_bits_of_a_small_batch_pass_through_the_log_and_no_tables_overlap() {
    let folder = tempfile::tempdir().unwrap();
    let lock = Lock::acquire(folder.path()).unwrap();
    let database = open(&lock);
    let mut committer = Committer::new(&database, &lock.tenure);
    for (indices, logged_vectors) in [(0..3, 6), (3..7, 0), (7..10, 6)] {
        committer.commit(&mut prepared(&database, indices)).unwrap();
        assert_eq!(log_bytes(database.path()) / 15_625, logged_vectors);
    }
    database.flush().unwrap();
    let tables = database.tables().unwrap().into_iter();
    let of_bits = tables.filter(|table| table.path.metadata().unwrap().len() > 15_625);
    assert!(
        of_bits
            .map(|table| table.keys)
            .all(|keys| [0..=2, 3..=6, 7..=9].contains(&keys))
    );
    let store = Store::open(folder.path()).unwrap();
    for block in blocks(0..10) {
        assert_eq!(store.block(block.record.index).unwrap(), block.unpack());
    }
}

/// The index and the records are in the log, so they alone do not show what the manifest has lost.
#[test]
fn a_manifest_that_has_lost_a_table_of_logged_records_is_noticed() {
    let folder = tempfile::tempdir().unwrap();
    let lock = Lock::acquire(folder.path()).unwrap();
    let database = open(&lock);
    let Stamp(manifest, length) = Stamp::of(database.path());
    Committer::new(&database, &lock.tenure)
        .commit(&mut prepared(&database, 0..4))
        .unwrap();
    drop(database);
    assert!(Store::open_complete(folder.path()).is_ok());
    fs::File::options()
        .write(true)
        .open(manifest)
        .unwrap()
        .set_len(length)
        .unwrap();
    assert!(
        Store::open(folder.path())
            .unwrap()
            .record(BlockIndex(3))
            .unwrap()
            .is_some()
    );
    let refusal = StoreError::tolerate_damage(Writer::update(&lock, |_| Ok(())));
    assert!(refusal.unwrap().is_err());
    assert_eq!(
        files::tables(&lock.folder.database().unwrap())
            .unwrap()
            .len(),
        2
    );
}
