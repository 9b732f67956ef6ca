//! A store without bits that is wrong in one block, and all that must notice.

use std::path::Path;

use tempfile::TempDir;

use super::{NO_SAMPLE, blocks_in, forged, plain_engine, true_store};
use crate::{
    Error, Range, Result,
    bits::Bits,
    query::{Query, Sequence},
    range::BlockIndex,
    store::{
        BlockSet, Part, Store, StoreError, StoredBlock,
        tests::{block_of, put_all},
    },
    upkeep::{Checks, Sample, merge, repair, run, verify, verify::sample::Spread},
};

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
fn a_query_that_cuts_it_and_a_run_or_merge_that_brings_its_bits_are_refused() {
    let truth = true_store(1..4);
    run(&plain_engine(), truth.path(), BlockIndex(0).range()).unwrap();
    for folder in wrong_stores(&true_store(1..4)) {
        run(&plain_engine(), folder.path(), BlockIndex(0).range()).unwrap();
        let query = |folder: &Path| {
            Query::open(plain_engine(), folder)
                .unwrap()
                .stored_only(true)
        };
        let up_to = |x| Range::new(0, x).unwrap();
        let count = |folder: &TempDir, x| query(folder.path()).count(up_to(x));
        assert_eq!(
            count(&folder, 1_500_000).unwrap(),
            count(&truth, 1_500_000).unwrap()
        );
        assert_contradicted(count(&folder, 2_500_000));
        assert_contradicted(query(folder.path()).nth(80_000, Sequence::Eisenstein));
        assert_contradicted(run(&plain_engine(), folder.path(), WRONG.range()));
        let refusal = merge(&plain_engine(), folder.path(), &[truth.path()]).unwrap_err();
        assert!(refusal.to_string().contains("[2000000, 3000000] in"));
        assert!(!has_bits(folder.path()));
    }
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

#[test]
fn the_sample_has_a_block_for_each_thousand_and_can_reach_any() {
    let population: BlockSet = [0..7, 100..113].into_iter().collect();
    let drawn = |size, seed| {
        let sample = Sample::Size(size);
        Spread::of_blocks(
            Checks {
                sample,
                seed,
                ..NO_SAMPLE
            },
            &population,
        )
    };
    let sizes = [0, 1, 1000, 1001, 19_000, 1 << 60];
    assert_eq!(sizes.map(|size| drawn(size, 1).len()), [0, 1, 1, 2, 19, 20]);
    let reached = (0..200).fold(BlockSet::default(), |all, seed| {
        all.union(&drawn(3000, seed))
    });
    assert_eq!(reached, population);
}
