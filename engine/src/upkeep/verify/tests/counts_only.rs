//! A store without bits that is wrong in one block, and all that must notice.

use std::path::Path;

use tempfile::TempDir;

use super::{NO_SAMPLE, blocks_in, forged, plain_engine, true_store};
use crate::base::{Bits, BlockIndex};
use crate::query::{Query, Sequence};
use crate::store::{
    Part, Store, StoreError, StoredBlock,
    tests::{block_of, put_all},
};
use crate::upkeep::{Checks, Sample, merge, repair, run, verify};
use crate::{Error, Range, Result};

const WRONG: BlockIndex = BlockIndex(2);

/// Blocks 1 to 3, of which the second has a wrong hash, or a wrong count with the right hash.
fn wrong_stores(truth: &TempDir) -> [TempDir; 2] {
    let other_hash = |block: &mut StoredBlock| {
        let none = Bits::from_words(Vec::new(), block.eisenstein.len());
        let tally = block.record.tally.clone();
        *block = StoredBlock::new(block_of(WRONG, none.clone(), Some(none)), true);
        block.record.tally = tally;
    };
    let other_count = |block: &mut StoredBlock| {
        block.record.tally.counts.eisenstein_primes -= 1;
        block.record.tally.cubic = None;
    };
    [forged(truth, other_hash), forged(truth, other_count)].map(|full| {
        let folder = tempfile::tempdir().unwrap();
        put_all(
            folder.path(),
            blocks_in(full.path()).into_iter().map(|block| block.record),
        );
        folder
    })
}

fn assert_contradicted<T: std::fmt::Debug>(outcome: Result<T>) {
    match outcome {
        Err(Error::Store(StoreError::Contradicted { range, .. })) => {
            assert_eq!(range, WRONG.range())
        }
        other => panic!("{other:?}"),
    }
}

fn has_bits(folder: &Path) -> bool {
    let store = Store::open(folder).unwrap();
    store.gaps(WRONG.range(), Part::Bits).unwrap().is_empty()
}

#[test]
fn a_query_that_cuts_it_and_a_run_or_merge_that_brings_its_bits_are_refused_and_remembered() {
    let truth = true_store(0..4);
    let query = |folder: &Path| {
        Query::open(plain_engine(), folder)
            .unwrap()
            .stored_only(true)
    };
    let count = |folder: &Path, x| {
        let counts = query(folder).count(Range::new(0, x).unwrap());
        counts.map(|counts| (counts.eisenstein, counts.eisenstein_primes))
    };
    let meetings: [&dyn Fn(&Path); 4] = [
        &|folder| assert_contradicted(count(folder, 2_500_000)),
        &|folder| assert_contradicted(query(folder).nth(80_000, Sequence::Eisenstein)),
        &|folder| assert_contradicted(run(&plain_engine(), folder, WRONG.range())),
        &|folder| {
            let refusal = merge(&plain_engine(), folder, &[truth.path()]).unwrap_err();
            assert!(refusal.to_string().contains("[2000000, 3000000] in"));
        },
    ];
    let upper = true_store(1..4);
    for (meet, folder) in meetings
        .iter()
        .flat_map(|meet| wrong_stores(&upper).map(|folder| (meet, folder)))
    {
        let folder = folder.path();
        run(&plain_engine(), folder, BlockIndex(0).range()).unwrap();
        assert_eq!(
            count(folder, 1_500_000).unwrap(),
            count(truth.path(), 1_500_000).unwrap()
        );
        meet(folder);
        assert!(!has_bits(folder));
        assert!(
            count(folder, 3_000_000)
                .unwrap_err()
                .to_string()
                .contains("in doubt")
        );
        run(&plain_engine(), folder, WRONG.range()).unwrap();
        assert_eq!(
            count(folder, 2_500_000).unwrap(),
            count(truth.path(), 2_500_000).unwrap()
        );
    }
}

#[test]
fn the_mobius_sum_names_just_the_wrong_blocks_even_where_their_errors_cancel() {
    let (folder, mut records) = (tempfile::tempdir().unwrap(), Vec::new());
    for (block, error) in blocks_in(true_store(4..12).path())
        .into_iter()
        .zip([0, 1, 0, -1, 0, 0, 1, 0])
    {
        let mut record = block.record;
        let counts = &mut record.tally.counts;
        counts.squarefree = counts.squarefree.saturating_add_signed(error);
        counts.residues = counts
            .residues
            .map(|[zero, one, two]| [zero, one.saturating_add_signed(error), two]);
        record.tally.cubic = None;
        records.push(record);
    }
    put_all(folder.path(), records);
    let repair = repair(&plain_engine(), folder.path(), NO_SAMPLE).unwrap();
    assert_eq!(
        repair.recomputed,
        [5, 7, 10].map(|index| BlockIndex(index).range())
    );
    assert!(
        repair.before.findings[0].reason.contains("Möbius") && repair.after.unwrap().is_sound()
    );
}

#[test]
fn a_check_finds_it_once_it_is_in_the_sample_and_a_repair_keeps_no_bits() {
    for folder in wrong_stores(&true_store(1..4)) {
        let unsampled = verify(&plain_engine(), folder.path(), NO_SAMPLE).unwrap();
        assert!(
            unsampled.is_sound() && unsampled.without_bits == 3 && unsampled.recomputed_blocks == 0
        );
        let sample = Sample::Size(3000);
        let repair = repair(
            &plain_engine(),
            folder.path(),
            Checks {
                sample,
                ..NO_SAMPLE
            },
        )
        .unwrap();
        assert!(repair.before.findings[0].reason.contains("another hash"));
        assert_eq!(repair.recomputed, [WRONG.range()]);
        let after = repair.after.unwrap();
        assert!(after.is_sound() && after.recomputed_blocks == 3 && !has_bits(folder.path()));
    }
}
