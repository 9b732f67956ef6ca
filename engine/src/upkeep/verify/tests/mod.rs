//! Each check, shown to fail on a store that is wrong in just its way, and the repair that follows.

mod counts_only;
mod resuming;

use std::path::Path;

use tempfile::TempDir;

use super::{Audit, Checks, Sample, mobius, verify};
use crate::base::{BLOCK_CANDIDATES, Bits, BlockIndex, Family};
use crate::query::{FieldFilter, Query};
use crate::store::{
    Doubts, Origin, Packed, Store, StoreError, StoredBlock,
    tests::{Tampering, block_of, put_all, tamper},
};
use crate::upkeep::{merge, repair, run};
use crate::{BackendChoice, Engine, Error, Kernel, Method, Options, Range};

const NO_SAMPLE: Checks = Checks {
    sample: Sample::Size(0),
    seed: 0,
    range: None,
    resume: false,
    skip_recount: false,
};

fn engine(method: Method, residues: bool) -> Engine {
    let backend = BackendChoice::Cpu;
    Engine::new(Options {
        backend,
        method,
        residues,
        ..Options::default()
    })
    .unwrap()
}

fn plain_engine() -> Engine {
    engine(Method::Auto, false)
}

/// A true store of these blocks, with every part.
fn true_store(blocks: std::ops::Range<u64>) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    run(
        &engine(Method::Cubic, true),
        folder.path(),
        Range::of_blocks(blocks),
    )
    .unwrap();
    folder
}

fn blocks_in(folder: &Path) -> Vec<StoredBlock> {
    let store = Store::open(folder).unwrap();
    let records = store.records(Range::new(0, Range::LIMIT).unwrap());
    records
        .map(|record| store.listed_block(record.unwrap().index).unwrap())
        .collect()
}

/// The blocks, but for their origins.
fn contents(folder: &Path) -> Vec<StoredBlock> {
    let mut blocks = blocks_in(folder);
    (blocks.iter_mut()).for_each(|block| block.record.origins.clear());
    blocks
}

/// A copy of a store in which `forge` has changed the second block.
fn forged(truth: &TempDir, forge: impl FnOnce(&mut StoredBlock)) -> TempDir {
    let mut blocks = blocks_in(truth.path());
    forge(&mut blocks[1]);
    let folder = tempfile::tempdir().unwrap();
    put_all(folder.path(), blocks);
    folder
}

/// Changes the verdict on one candidate, and makes the record agree.
fn flip_verdict(block: &mut StoredBlock, bit: usize) {
    let mut bytes = block.eisenstein.to_bytes();
    bytes[bit / 8] ^= 1 << (bit % 8);
    let eisenstein = Bits::from_bytes(&bytes);
    *block = StoredBlock::new(block_of(block.record.index, eisenstein, None), false);
}

fn flip_first_eisenstein(block: &mut StoredBlock) {
    let bit = block.eisenstein.ones().next().unwrap();
    flip_verdict(block, bit);
}

/// Checks that there is one finding, and that a repair recomputes `recomputed` and restores the truth.
fn assert_found_and_mended(
    folder: &TempDir,
    truth: &TempDir,
    checks: Checks,
    finding: &str,
    recomputed: &[Range],
) {
    let audit = verify(&plain_engine(), folder.path(), checks).unwrap();
    let findings: Vec<String> = audit.findings.iter().map(ToString::to_string).collect();
    assert!(
        findings.len() == 1 && findings[0].starts_with(finding),
        "{findings:?}"
    );
    let repair = repair(&plain_engine(), folder.path(), checks).unwrap();
    assert_eq!(repair.recomputed, recomputed);
    assert!(repair.after.unwrap().is_sound());
    let (mended, true_blocks) = (blocks_in(folder.path()), blocks_in(truth.path()));
    assert_eq!(mended.len(), true_blocks.len());
    assert!(
        mended
            .into_iter()
            .zip(true_blocks)
            .all(|(a, b)| Packed::from(a).agrees_with(&b.into()))
    );
}

#[test]
fn checksums_and_the_index_are_checked() {
    let truth = true_store(1..4);
    let block = [BlockIndex(2).range()];
    for (tampering, finding, recomputed) in [
        (
            Tampering::Verdicts,
            "[2000000, 3000000]: a block's bits fail",
            &block[..],
        ),
        (
            Tampering::Residues,
            "[2000000, 3000000]: a block's bits fail",
            &block,
        ),
        (Tampering::Record, "[2000000, 3000000]: a record fails", &[]),
        (
            Tampering::IndexNode,
            "[1000000, 4000000]: the index does not add up",
            &[],
        ),
    ] {
        let folder = forged(&truth, |_| {});
        tamper(folder.path(), BlockIndex(2), tampering);
        assert_found_and_mended(&folder, &truth, NO_SAMPLE, finding, recomputed);
        assert_eq!(
            contents(folder.path()),
            contents(truth.path()),
            "every part is restored"
        );
    }
}

#[test]
fn blocks_are_recounted() {
    let truth = true_store(1..4);
    type Forgery = fn(&mut StoredBlock);
    let forgeries: [(Forgery, &str); 5] = [
        (
            |block| block.record.tally.counts.primes += 1,
            "the recorded counts differ",
        ),
        (
            |block| block.record.tally.theta_chi += 0.001,
            "the recorded θ_χ differs",
        ),
        (
            |block| block.record.tally.cubic.as_mut().unwrap().all[1].squarefree += 1,
            "the tallies by 3-rank",
        ),
        (
            |block| {
                let squarefree = Family::of(block.record.index.range()).squarefree;
                flip_verdict(block, (0..).find(|&bit| !squarefree.get(bit)).unwrap());
            },
            "a d that is not squarefree",
        ),
        (
            |block| {
                let bits = block.eisenstein.clone();
                *block =
                    StoredBlock::new(block_of(block.record.index, bits.clone(), Some(bits)), true);
                let counts = &mut block.record.tally.counts;
                counts.residues =
                    Some([counts.eisenstein, counts.squarefree - counts.eisenstein, 0]);
            },
            "the residues contradict",
        ),
    ];
    for (forge, reason) in forgeries {
        let finding = format!("[2000000, 3000000]: {reason}");
        assert_found_and_mended(
            &forged(&truth, forge),
            &truth,
            NO_SAMPLE,
            &finding,
            &[BlockIndex(2).range()],
        );
    }
}

#[test]
fn without_the_recount_only_the_hashes_vouch_for_the_counts() {
    let checks = Checks {
        skip_recount: true,
        ..NO_SAMPLE
    };
    let folder = forged(&true_store(1..4), |block| {
        block.record.tally.theta_chi += 1.0
    });
    let audit = verify(&plain_engine(), folder.path(), checks).unwrap();
    assert!(audit.is_sound() && !audit.recounted);
    tamper(folder.path(), BlockIndex(3), Tampering::Verdicts);
    let audit = verify(&plain_engine(), folder.path(), checks).unwrap();
    assert_eq!(audit.findings[0].range, Some(BlockIndex(3).range()));
}

#[test]
fn the_mobius_sum_notices_a_miscount() {
    let folder = forged(&true_store(1..3), |block| {
        block.record.tally.counts.squarefree += 1
    });
    let (store, mut audit) = (Store::open(folder.path()).unwrap(), Audit::new(2));
    mobius::compare(&plain_engine(), &store, &(1..3).into(), &mut audit).unwrap();
    assert!(audit.findings[0].reason.contains("Möbius"));
}

#[test]
fn a_sum_that_the_index_cannot_give_is_no_pass() {
    let folder = true_store(1..3);
    let (store, mut audit) = (Store::open(folder.path()).unwrap(), Audit::new(3));
    mobius::compare(&plain_engine(), &store, &(1..4).into(), &mut audit).unwrap();
    assert_eq!(audit.findings[0].reason, "the index lacks blocks");
}

#[test]
fn a_published_figure_notices_one_wrong_verdict() {
    let truth = true_store(0..3);
    assert_eq!(
        verify(&plain_engine(), truth.path(), NO_SAMPLE)
            .unwrap()
            .published
            .len(),
        3
    );
    let finding = "[0, 3000000]: the store and Punch's notebook differ";
    let folder = forged(&truth, flip_first_eisenstein);
    assert_found_and_mended(
        &folder,
        &truth,
        NO_SAMPLE,
        finding,
        &[Range::of_blocks(0..3)],
    );
}

#[test]
fn only_recomputing_notices_a_consistent_wrong_verdict() {
    let truth = true_store(1..3);
    let folder = forged(&truth, flip_first_eisenstein);
    assert!(
        verify(&plain_engine(), folder.path(), NO_SAMPLE)
            .unwrap()
            .is_sound()
    );
    let full = Checks {
        sample: Sample::Full,
        ..NO_SAMPLE
    };
    let finding = "[2000000, 3000000]: the paper kernel gives d = 2000";
    assert_found_and_mended(&folder, &truth, full, finding, &[BlockIndex(2).range()]);
}

#[test]
fn a_full_check_notices_wrong_cubic_tallies() {
    let truth = true_store(1..3);
    let folder = forged(&truth, |block| {
        block.record.tally.cubic.as_mut().unwrap().all[1].split += 1
    });
    let options = Options {
        kernel: Some(Kernel::Tuned),
        ..plain_engine().options().clone()
    };
    let full = Checks {
        sample: Sample::Full,
        ..NO_SAMPLE
    };
    let audit = verify(&Engine::new(options).unwrap(), folder.path(), full).unwrap();
    assert_eq!(
        audit.findings[0].to_string(),
        "[2000000, 3000000]: a new cubic sieve gives other results"
    );
}

#[test]
fn the_sample_has_its_size_follows_its_seed_and_avoids_the_maker() {
    let truth = true_store(1..4);
    let folder = forged(&truth, |block| {
        let none = Bits::from_words(Vec::new(), BLOCK_CANDIDATES);
        *block = StoredBlock::new(block_of(block.record.index, none, None), false);
        block.record.origins[0].kernel = Kernel::Paper.name().into();
    });
    let audit = |seed| {
        verify(
            &plain_engine(),
            folder.path(),
            Checks {
                sample: Sample::Size(100),
                seed,
                ..NO_SAMPLE
            },
        )
        .unwrap()
    };
    assert_eq!(audit(1).recomputed, 100);
    assert_eq!(audit(1).findings, audit(1).findings);
    assert_ne!(audit(1).findings, audit(2).findings);
    assert!(audit(1).findings[0].reason.starts_with("the tuned kernel"));
}

#[test]
fn a_merge_takes_no_equal_hash_for_equal_bits() {
    let truth = true_store(1..4);
    let wrong = forged(&truth, |block| {
        let first = block.eisenstein.ones().next().unwrap();
        block.eisenstein.clear(first);
    });
    let error = merge(&plain_engine(), truth.path(), &[wrong.path()]).unwrap_err();
    assert!(error.to_string().contains("[2000000, 3000000]"), "{error}");
}

#[test]
fn stores_that_disagree_are_not_merged_and_only_the_wrong_one_is_in_doubt() {
    let (truth, other) = (true_store(1..4), true_store(7..8));
    for arrangement in 0..3 {
        let folder = forged(&truth, flip_first_eisenstein);
        let (right, wrong) = (truth.path(), folder.path());
        let (target, sources) = match arrangement {
            0 => (other.path(), vec![right, wrong]),
            1 => (other.path(), vec![wrong, right]),
            _ => (right, vec![wrong]),
        };
        let error = merge(&plain_engine(), target, &sources).unwrap_err();
        assert!(matches!(
            error,
            Error::Store(StoreError::Disagreement { .. })
        ));
        assert!(
            error.to_string().contains("[2000000, 3000000] in"),
            "{error}"
        );
        assert_eq!(blocks_in(other.path()).len(), 1);
        let is_sound = |folder| {
            verify(&plain_engine(), folder, NO_SAMPLE)
                .unwrap()
                .is_sound()
        };
        assert!(is_sound(right) && !is_sound(wrong));
    }
}

#[test]
fn a_wrong_verdict_costs_the_blocks_of_its_origin_and_of_no_known_one() {
    let (truth, folder) = (true_store(4..9), tempfile::tempdir().unwrap());
    let mut blocks = blocks_in(truth.path());
    flip_first_eisenstein(&mut blocks[0]);
    // As releases up to 0.2 named a card.
    blocks[0].record.origins[0].backend = "cuda (T4)".into();
    blocks[2].record.origins[0].backend = "cuda (T4) with the sieves on c".into();
    blocks[3].record.origins[0].backend = "cuda (A100)".into();
    blocks[4].record.origins = vec![Origin::from_stored_bits(None)];
    put_all(folder.path(), blocks);
    let field = |_| Ok(());
    let query = Query::open(plain_engine(), folder.path()).unwrap();
    assert!(
        query
            .fields(BlockIndex(4).range(), FieldFilter::default(), field)
            .is_err()
    );
    let repair = repair(&plain_engine(), folder.path(), NO_SAMPLE).unwrap();
    assert_eq!(
        repair.recomputed,
        [4, 6, 8].map(|index| BlockIndex(index).range())
    );
    assert!(repair.after.unwrap().is_sound());
    assert_eq!(Doubts::of(folder.path()).unwrap().iter().count(), 0);
}

#[test]
fn many_wrong_counts_share_one_note_that_outlasts_the_check() {
    let (mut blocks, folder) = (
        blocks_in(true_store(4..9).path()),
        tempfile::tempdir().unwrap(),
    );
    (blocks.iter_mut().step_by(2)).for_each(|block| block.record.tally.theta_chi += 1.0);
    put_all(folder.path(), blocks);
    for skip_recount in [false, true] {
        let audit = verify(
            &plain_engine(),
            folder.path(),
            Checks {
                skip_recount,
                ..NO_SAMPLE
            },
        )
        .unwrap();
        assert_eq!(audit.named(), [4..5, 6..7, 8..9].into_iter().collect());
        assert_eq!(Doubts::of(folder.path()).unwrap().iter().count(), 1);
    }
}

#[test]
fn a_damaged_note_puts_every_block_in_doubt() {
    let folder = true_store(4..6);
    std::fs::write(
        folder.path().join("DOUBT-0123456789abcdef"),
        "reason none\n",
    )
    .unwrap();
    assert!(
        !verify(&plain_engine(), folder.path(), NO_SAMPLE)
            .unwrap()
            .is_sound()
    );
    let repair = repair(&plain_engine(), folder.path(), NO_SAMPLE).unwrap();
    assert_eq!(repair.recomputed, [Range::of_blocks(4..6)]);
    assert!(repair.after.unwrap().is_sound());
}

#[test]
fn bits_without_a_record_are_kept_only_if_the_index_agrees() {
    let truth = true_store(1..4);
    let folder = forged(&truth, |block| {
        // The index gets the true counts, and the database a bit too few.
        let record = block.record.clone();
        flip_first_eisenstein(block);
        block.record = record;
    });
    tamper(folder.path(), BlockIndex(2), Tampering::Record);
    let finding = "[2000000, 3000000]: a record fails";
    assert_found_and_mended(
        &folder,
        &truth,
        NO_SAMPLE,
        finding,
        &[BlockIndex(2).range()],
    );
}
