//! Work that is interrupted again and again, as by a time limit, still ends, and ends the same.

use std::{
    fs,
    path::Path,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
    time::SystemTime,
};

use super::{NO_SAMPLE, contents, flip_first_eisenstein, forged, plain_engine, true_store};
use crate::base::BlockIndex;
use crate::store::{
    GROUP, Part, Store,
    tests::{Tampering, made_up, put_all, tamper},
};
use crate::upkeep::{Checks, Sample, merge, repair, verify};
use crate::{CancelFlag, Engine, Error, Event, Kernel, Options, Range, Result};

const RESUMING: Checks = Checks {
    sample: Sample::Size(300),
    resume: true,
    ..NO_SAMPLE
};

/// An engine that is interrupted once it has reported `steps` steps of progress.
fn limited(steps: u64) -> Engine {
    let (cancel, taken) = (CancelFlag::default(), AtomicU64::new(0));
    let flag = Arc::clone(&cancel);
    let observer = move |event| {
        if matches!(event, Event::Progress { done: 1.., .. })
            && taken.fetch_add(1, Relaxed) >= steps
        {
            flag.store(true, Relaxed);
        }
    };
    let options = Options {
        kernel: Some(Kernel::Tuned),
        ..plain_engine().options().clone()
    };
    Engine::observed(options, observer, cancel).unwrap()
}

/// Repeats `work` under a limit of `steps`, which must be too few to do it at once.
fn in_instalments<T>(steps: u64, work: impl Fn(&Engine) -> Result<T>) -> T {
    for attempt in 0..60 {
        match work(&limited(steps)) {
            Err(Error::Interrupted) => {}
            outcome => {
                assert!(attempt > 1, "the limit was not felt");
                return outcome.unwrap();
            }
        }
    }
    panic!("the work makes no progress");
}

fn has_only_its_own_files(store: &Path) -> bool {
    // The marker, the lock, the coverage and one database.
    fs::read_dir(store).unwrap().count() == 4
}

#[test]
fn an_interrupted_check_goes_on_and_finds_the_same() {
    let folder = true_store(1..13);
    tamper(folder.path(), BlockIndex(1), Tampering::Verdicts);
    tamper(folder.path(), BlockIndex(11), Tampering::Record);
    let whole = verify(&limited(u64::MAX), folder.path(), RESUMING).unwrap();
    let pieced = in_instalments(3, |engine| verify(engine, folder.path(), RESUMING));
    assert_eq!(pieced.findings.len(), 2);
    assert_eq!(
        (pieced.findings, pieced.recomputed, pieced.kernels),
        (whole.findings, whole.recomputed, whole.kernels)
    );
    assert!(whole.resumed == 0 && pieced.resumed >= 9);
    assert!(has_only_its_own_files(folder.path()));
}

#[test]
fn a_full_check_goes_on_too() {
    let folder = forged(&true_store(1..7), flip_first_eisenstein);
    let sample = Sample::Full;
    let checks = Checks { sample, ..RESUMING };
    let audit = in_instalments(2, |engine| verify(engine, folder.path(), checks));
    assert_eq!(audit.findings.len(), 1);
    assert_eq!(audit.findings[0].range, Some(BlockIndex(2).range()));
}

#[test]
fn a_check_starts_again_if_the_store_or_the_checks_have_changed() {
    let folder = true_store(1..9);
    verify(&limited(5), folder.path(), RESUMING).unwrap_err();
    let seed = 1;
    let other = verify(
        &limited(u64::MAX),
        folder.path(),
        Checks { seed, ..RESUMING },
    );
    assert_eq!(other.unwrap().resumed, 0);
    tamper(folder.path(), BlockIndex(1), Tampering::Verdicts);
    let audit = verify(&limited(u64::MAX), folder.path(), RESUMING).unwrap();
    assert!(audit.resumed == 0 && !audit.is_sound());
}

#[test]
fn a_check_that_is_not_to_resume_writes_nothing() {
    let folder = true_store(1..9);
    verify(&limited(5), folder.path(), NO_SAMPLE).unwrap_err();
    assert!(has_only_its_own_files(folder.path()));
}

#[test]
fn a_repair_goes_on_through_checking_copying_and_checking_again() {
    let blocks = 1..2 * GROUP + 5;
    let truth = true_store(blocks.clone());
    let folder = forged(&truth, |_| {});
    tamper(folder.path(), BlockIndex(3), Tampering::Verdicts);
    tamper(folder.path(), BlockIndex(GROUP + 1), Tampering::Record);
    let repair = in_instalments(GROUP / 2, |engine| repair(engine, folder.path(), RESUMING));
    assert_eq!(repair.before.findings.len(), 2);
    assert_eq!(repair.recomputed, [BlockIndex(3).range()]);
    assert!(repair.after.unwrap().is_sound());
    assert_eq!(contents(folder.path()), contents(truth.path()));
    assert!(has_only_its_own_files(folder.path()));
}

#[test]
fn a_repair_of_a_range_loses_nothing_outside_it() {
    let truth = true_store(1..6);
    let folder = forged(&truth, |_| {});
    tamper(folder.path(), BlockIndex(1), Tampering::Verdicts);
    tamper(folder.path(), BlockIndex(4), Tampering::Verdicts);
    let range = Some(Range::of_blocks(1..3));
    let repair = repair(
        &plain_engine(),
        folder.path(),
        Checks { range, ..NO_SAMPLE },
    )
    .unwrap();
    assert_eq!((repair.before.blocks, repair.before.findings.len()), (2, 1));
    assert_eq!(contents(folder.path()), contents(truth.path()));
}

#[test]
fn a_merge_does_not_spend_its_time_on_what_it_has_copied() {
    let [source, target] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    put_all(source.path(), (0..12).map(|i| made_up(i, &[Part::Cubic])));
    in_instalments(3, |engine| merge(engine, target.path(), &[source.path()]));
    assert_eq!(contents(target.path()), contents(source.path()));
    assert!(has_only_its_own_files(target.path()));
}

#[test]
fn a_merge_compares_again_after_another_writer() {
    let truth = true_store(1..6);
    let (wrong, target) = (forged(&truth, flip_first_eisenstein), true_store(7..8));
    merge(&limited(0), target.path(), &[wrong.path()]).unwrap_err();
    crate::upkeep::run(&plain_engine(), target.path(), BlockIndex(2).range()).unwrap();
    let error = merge(&plain_engine(), target.path(), &[wrong.path()]).unwrap_err();
    assert!(error.to_string().contains("the stores disagree"), "{error}");
}

#[test]
fn a_merge_goes_on_with_its_comparison() {
    let truth = true_store(1..13);
    let (same, wrong) = (
        forged(&truth, |_| {}),
        forged(&truth, flip_first_eisenstein),
    );
    let additions = in_instalments(2, |engine| merge(engine, same.path(), &[truth.path()]));
    assert_eq!((additions.added, additions.skipped), (0, 12));
    assert!(has_only_its_own_files(same.path()));
    let refusal = in_instalments(2, |engine| {
        match merge(engine, same.path(), &[wrong.path()]) {
            Err(Error::Store(refusal)) => Ok(refusal),
            other => Err(other.unwrap_err()),
        }
    });
    assert!(refusal.to_string().contains("[2000000, 3000000] in"));
}

/// Flips a bit of the first block as rot does, which leaves the file's time alone.
fn rot(store: &Path) {
    let files = fs::read_dir(store.join("rocksdb-1")).unwrap();
    let tables = files
        .map(|file| file.unwrap().path())
        .filter(|path| path.extension() == Some("sst".as_ref()));
    let path = tables
        .max_by_key(|path| path.metadata().unwrap().len())
        .unwrap();
    let (time, mut bytes) = (
        path.metadata().unwrap().modified(),
        fs::read(&path).unwrap(),
    );
    bytes[5000] ^= 1;
    fs::write(&path, bytes).unwrap();
    fs::File::open(path)
        .unwrap()
        .set_modified(time.unwrap())
        .unwrap();
}

#[test]
fn a_resumed_check_dates_what_it_did_not_read_until_anything_finds_damage() {
    let finders: [fn(&Path); 3] = [
        |store| {
            assert!(
                !verify(&plain_engine(), store, NO_SAMPLE)
                    .unwrap()
                    .is_sound()
            )
        },
        |store| assert!(Store::open(store).unwrap().block(BlockIndex(1)).is_err()),
        |_| {},
    ];
    for (position, find) in finders.into_iter().enumerate() {
        let now = || humantime::format_rfc3339_seconds(SystemTime::now()).to_string();
        let (folder, began) = (true_store(1..9), now());
        verify(&limited(5), folder.path(), RESUMING).unwrap_err();
        repair(&limited(5), folder.path(), RESUMING).unwrap_err();
        let paused = now();
        rot(folder.path());
        find(folder.path());
        let audit = verify(&limited(u64::MAX), folder.path(), RESUMING).unwrap();
        if position == 2 {
            let [check] = &audit.earlier[..] else {
                panic!("{audit:?}");
            };
            assert!(
                check.blocks == audit.resumed
                    && check.blocks > 0
                    && (began..=paused).contains(&check.began)
            );
            continue;
        }
        assert!(audit.resumed == 0 && !audit.is_sound());
        let repair = repair(&limited(u64::MAX), folder.path(), RESUMING).unwrap();
        assert_eq!(repair.recomputed, [BlockIndex(1).range()]);
    }
}
