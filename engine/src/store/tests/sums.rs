//! The index against plain addition, and what the writer accepts.

use std::collections::BTreeMap;

use super::{Tampering, block_of, made_up, put_all, tamper};
use crate::base::{BLOCK_CANDIDATES, Bits, BlockIndex};
use crate::store::{
    BlockSet, Checkpoint, Condition, Lock, Packed, Part, Store, StoreError, StoredBlock, Writer,
    format::ALL_BLOCKS,
};
use crate::{Error, Range, Tally};

fn everything() -> Range {
    Range::of_blocks(ALL_BLOCKS)
}

#[test]
fn the_index_sums_blocks_that_arrive_in_any_order() {
    let folder = tempfile::tempdir().unwrap();
    let mut rng = fastrand::Rng::with_seed(1);
    // Stretches across the edges of nodes of every level, and the last block of all.
    let stretches = [
        0..100,
        990..1060,
        32_760..32_770,
        1_048_574..1_048_578,
        33_554_431..33_554_433,
        999_999_999..1_000_000_000,
    ];
    let mut arrivals: Vec<(u64, Part)> = Vec::new();
    for index in stretches
        .iter()
        .cloned()
        .flatten()
        .filter(|&index| index != 70)
    {
        arrivals.push((index, Part::Verdicts));
        arrivals.extend((index < 50).then_some((index, Part::Cubic)));
        arrivals.extend(
            (20..1000)
                .contains(&index)
                .then_some((index, Part::Residues)),
        );
    }
    rng.shuffle(&mut arrivals);
    for session in arrivals.chunks(60) {
        put_all(
            folder.path(),
            session.iter().map(|&(index, part)| match part {
                // These may come before or after the bits, and must never displace them.
                Part::Cubic => Packed::from(made_up(index, &[part]).record),
                _ => made_up(index, &[part]).into(),
            }),
        );
    }

    let store = Store::open(folder.path()).unwrap();
    let mut parts: BTreeMap<u64, Vec<Part>> = BTreeMap::new();
    for &(index, part) in &arrivals {
        parts.entry(index).or_default().push(part);
    }
    let model: BTreeMap<u64, StoredBlock> = parts
        .iter()
        .map(|(&i, parts)| (i, made_up(i, parts)))
        .collect();
    for (&index, block) in &model {
        assert_eq!(
            store.block(BlockIndex(index)).unwrap().as_ref(),
            Some(block)
        );
    }
    let records = store.records(everything()).map(Result::unwrap);
    assert!(records.eq(model.values().map(|block| block.record.clone())));

    for _ in 0..500 {
        let stretch = rng.choice(&stretches).unwrap();
        let first = rng.u64(stretch.clone());
        let last = rng.u64(first..stretch.end);
        let range = Range::of_blocks(first..last + 1);
        for part in Part::ALL {
            let with_part = model
                .range(first..=last)
                .filter(|(_, block)| block.record.has(part));
            let stored: BlockSet = with_part.map(|(&i, _)| i..i + 1).collect();
            assert_eq!(store.stored(range, part).unwrap(), stored.ranges());
            let gaps = BlockSet::from(range.blocks()).difference(&stored);
            assert_eq!(store.gaps(range, part).unwrap(), gaps.ranges());
        }
        let sum = store.sum(BlockIndex(first), BlockIndex(last));
        if (first..=last).contains(&70) {
            assert!(matches!(
                sum,
                Err(Error::Store(StoreError::NotStored { .. }))
            ));
            continue;
        }
        let (sum, mut plain) = (sum.unwrap(), Tally::default());
        model
            .range(first..=last)
            .for_each(|(_, block)| plain += &block.record.tally);
        assert_eq!((sum.counts, sum.cubic), (plain.counts, plain.cubic));
        assert!((sum.theta_chi / plain.theta_chi - 1.0).abs() < 1e-12);
    }
    assert!(
        Condition::of(folder.path())
            .unwrap()
            .index_faults
            .is_empty()
    );
}

#[test]
fn a_block_that_contradicts_the_stored_one_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    put_all(folder.path(), [made_up(3, &[])]);
    let other = StoredBlock::new(
        block_of(
            BlockIndex(3),
            Bits::from_words(Vec::new(), BLOCK_CANDIDATES),
            None,
        ),
        false,
    );
    let lock = Lock::acquire(folder.path()).unwrap();
    let error = Writer::update(&lock, |writer| writer.put(other.into())).unwrap_err();
    assert!(
        error.to_string().contains("[3000000, 4000000] disagree"),
        "{error}"
    );
    let kept = Store::open(folder.path())
        .unwrap()
        .block(BlockIndex(3))
        .unwrap();
    assert_eq!(kept, Some(made_up(3, &[])));
}

#[test]
fn damaged_values_are_never_returned() {
    for tampering in [
        Tampering::Verdicts,
        Tampering::Residues,
        Tampering::Record,
        Tampering::IndexNode,
    ] {
        let folder = tempfile::tempdir().unwrap();
        put_all(
            folder.path(),
            (0..3).map(|index| made_up(index, &Part::ALL)),
        );
        tamper(folder.path(), BlockIndex(1), tampering);
        let store = Store::open(folder.path()).unwrap();
        let error = match tampering {
            Tampering::IndexNode => store.sum(BlockIndex(0), BlockIndex(2)).unwrap_err(),
            _ => store.block(BlockIndex(1)).unwrap_err(),
        };
        assert!(
            matches!(error, Error::Store(StoreError::Damaged { .. })),
            "{tampering:?}: {error}"
        );
    }
}

#[test]
fn a_reader_outlives_the_files_that_it_opened_with() {
    let folder = tempfile::tempdir().unwrap();
    // More table files than RocksDB opens at the start.
    for index in 0..40 {
        put_all(folder.path(), [made_up(index, &[])]);
    }
    let store = Store::open(folder.path()).unwrap();
    let blocks = || (0..40).map(|index| made_up(index, &[]));
    let lock = Lock::acquire(folder.path()).unwrap();
    Writer::replace(&lock, 0, |writer| {
        blocks().try_for_each(|block| writer.put(block.into()))
    })
    .unwrap();
    for block in blocks() {
        assert_eq!(store.block(block.record.index).unwrap(), Some(block));
    }
}

#[test]
fn the_digest_depends_on_the_verdicts_alone() {
    let digest = |blocks: Vec<StoredBlock>| {
        let folder = tempfile::tempdir().unwrap();
        put_all(folder.path(), blocks);
        Store::open(folder.path())
            .unwrap()
            .inventory(everything())
            .unwrap()
            .digest
    };
    let plain = digest(vec![made_up(0, &[]), made_up(9, &[])]);
    assert_eq!(
        plain,
        digest(vec![made_up(9, &Part::ALL), made_up(0, &[Part::Cubic])])
    );
    assert_ne!(plain, digest(vec![made_up(0, &[])]));

    let mut defined = blake3::Hasher::new();
    for index in [0_u64, 9] {
        defined.update(&index.to_be_bytes());
        defined.update(blake3::hash(&made_up(index, &[]).eisenstein.to_bytes()).as_bytes());
    }
    assert_eq!(plain.to_string(), defined.finalize().to_string());
}

#[test]
fn an_inventory_that_was_cut_short_goes_on_to_the_same_result() {
    let folder = tempfile::tempdir().unwrap();
    put_all(folder.path(), (0..130).map(|index| made_up(index, &[])));
    let store = Store::open(folder.path()).unwrap();
    let whole = store.inventory(everything()).unwrap();
    let checkpoint = Checkpoint::new(folder.path(), "info", "");
    while !checkpoint.is_due() {
        std::thread::sleep(std::time::Duration::from_millis(50));
    }
    store
        .read_inventory(Range::of_blocks(0..70), &checkpoint)
        .unwrap();
    // The note covers the first block, so that need not be read again.
    let resumed = store
        .read_inventory(Range::of_blocks(1..130), &checkpoint)
        .unwrap();
    assert_eq!(
        (resumed.digest, resumed.tally, resumed.origins),
        (whole.digest, whole.tally, whole.origins)
    );
}
