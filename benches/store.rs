//! What the store costs and what it saves, each beside classifying the same range without it.
//!
//! `cargo bench -p eisenstein-engine --bench store -- writer` offers the writer ready-made blocks as fast as it takes them,
//! and then merges them. `-- scale` makes a counts-only store as large as one to 10^13, in 2 GB of `TMPDIR`.
//!
//! `cargo bench -p eisenstein-engine --bench store` does the first of those, and times real runs. With `EISENSTEIN_STORE` set, it also times counts from that store.
//!
//! `cargo bench -p eisenstein-engine --bench store -- many-files` times counts from a store with as many files as one to
//! 10^14 has, at rest and while `EISENSTEIN_STORE`, which should hold a gigabyte, is merged into it.
//! Making the files takes minutes unless `TMPDIR` is in memory.

#[path = "store/meter.rs"]
mod meter;

use std::{env, hint::black_box, path::Path, thread, time::Instant};

use eisenstein_engine::{
    Engine, Options, Range, Result,
    bench::MadeUpBlocks,
    query::Query,
    store::{Part, Store},
    upkeep::{self, Checks},
};

const STOP: u64 = 2_000_000_000;
const HEIGHT: u64 = 10_000_000_000_000;
const FILES: u64 = 50_000;
const COUNTS: u32 = 200;

fn seconds<T>(work: impl FnOnce() -> Result<T>) -> Result<f64> {
    let began = Instant::now();
    black_box(work()?);
    Ok(began.elapsed().as_secs_f64())
}

/// The processor time of this thread.
fn thread_seconds() -> f64 {
    let mut time = libc::timespec {
        tv_sec: 0,
        tv_nsec: 0,
    };
    // SAFETY: `clock_gettime` writes only to the structure that it is given.
    unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &mut time) };
    time.tv_sec as f64 + 1e-9 * time.tv_nsec as f64
}

/// The mean time to open the store and count up to a random x in its first stretch.
fn stored_count(engine: &Engine, folder: &Path) -> Result<f64> {
    let stored = Store::open(folder)?.stored(Range::new(0, Range::LIMIT)?, Part::Verdicts)?;
    let stretch = stored.first().expect("the store is not empty");
    let mut rng = fastrand::Rng::with_seed(1);
    let total = seconds(|| {
        (0..COUNTS).try_for_each(|_| {
            let range = Range::new(stretch.start(), rng.u64(stretch.start()..=stretch.stop()))?;
            let query = Query::open(engine.clone(), folder)?.stored_only(true);
            query.count(range).map(drop)
        })
    })?;
    Ok(total / f64::from(COUNTS))
}

/// Adds table files of one key each, for blocks high above any that the index lists.
fn pad_with_files(store: &Path) -> Result<(), rocksdb::Error> {
    let mut options = rocksdb::Options::default();
    options.set_max_open_files(64);
    let columns =
        ["default", "records", "verdicts", "residues"].map(|name| (name, options.clone()));
    let database = rocksdb::DB::open_cf_with_opts(&options, store.join("rocksdb-1"), columns)?;
    let write = |number: u64| {
        let (path, key) = (store.join(format!("{number}.sst")), 900_000_000 + number);
        let mut file = rocksdb::SstFileWriter::create(&options);
        file.open(&path)?;
        file.put(key.to_be_bytes(), [0])?;
        file.finish().map(|()| path)
    };
    let mut moving = rocksdb::IngestExternalFileOptions::default();
    moving.set_move_files(true);
    let verdicts = database.cf_handle("verdicts").expect("it was opened");
    let files = (0..FILES).map(write).collect::<Result<_, _>>()?;
    database.ingest_external_file_cf_opts(verdicts, &moving, files)
}

fn many_files(engine: &Engine) -> Result<()> {
    let source = env::var_os("EISENSTEIN_STORE").expect("EISENSTEIN_STORE names a store to merge");
    let folder = tempfile::tempdir()?;
    let (store, range) = (folder.path(), Range::new(0, 2_500_000)?);
    upkeep::run(engine, store, range)?;
    pad_with_files(store).expect("the files can be added");
    let count = || {
        let used = thread_seconds();
        let query = || Query::open(engine.clone(), store);
        let clock = seconds(|| query()?.stored_only(true).count(range))?;
        Ok([clock, thread_seconds() - used])
    };
    let report = |when: &str, counts: Vec<[f64; 2]>| {
        for (kind, name) in ["by the clock", "of processor time"].iter().enumerate() {
            let mut times: Vec<f64> = counts.iter().map(|count| count[kind]).collect();
            times.sort_by(f64::total_cmp);
            let (n, median, slowest) =
                (times.len(), times[times.len() / 2], times[times.len() - 1]);
            println!("{n} counts {when}: median {median:.2} s {name}, slowest {slowest:.2} s");
        }
    };
    report("at rest", (0..5).map(|_| count()).collect::<Result<_>>()?);
    thread::scope(|scope| {
        let merge = scope.spawn(|| upkeep::merge(engine, store, &[source]));
        let mut times = vec![count()?];
        while !merge.is_finished() {
            times.push(count()?);
        }
        report("during the merge", times);
        merge.join().expect("the merge does not panic").map(drop)
    })
}

/// An engine that stores bits, and one that does not.
fn engines() -> Result<[Engine; 2]> {
    let mut options = Options::default();
    options.counts_only = true;
    Ok([Engine::new(Options::default())?, Engine::new(options)?])
}

/// Does `work`, which leaves `blocks` in the store `folder`, and prints what each cost.
fn report_writing<T>(
    task: &str,
    folder: &Path,
    blocks: u64,
    work: impl FnOnce() -> Result<T>,
) -> Result<()> {
    let (outcome, usage) = meter::measure(work)?;
    outcome?;
    let (kept, each) = (Store::open(folder)?.size() as f64, |total: f64| {
        total / blocks as f64
    });
    let (name, busiest) = &usage.busiest;
    println!(
        "{task:<20}{:>8.1}{:>8.1}{:>9.1} {name:<16}{:>7.0}{:>9.2}",
        1e6 * each(usage.clock),
        1e6 * each(usage.processor),
        1e6 * each(*busiest),
        each(kept),
        usage.bytes_written as f64 / kept
    );
    Ok(())
}

const HEADING: &str =
    "µs a block            clock  in all  busiest thread            bytes  written/kept";

fn writer(made_up: &MadeUpBlocks) -> Result<()> {
    /// 1.6 GB of bits, which is 50 tables.
    const BLOCKS: u64 = 100_000;
    println!("{HEADING}");
    for (engine, kind) in engines()?.iter().zip(["", ", counts only"]) {
        let folder = tempfile::tempdir()?;
        let (store, copy) = (folder.path().join("store"), folder.path().join("copy"));
        let (run, merge) = (format!("run{kind}"), format!("merge{kind}"));
        report_writing(&run, &store, BLOCKS, || {
            made_up.offer(engine, &store, BLOCKS)
        })?;
        report_writing(&merge, &copy, BLOCKS, || {
            upkeep::merge(engine, &copy, &[&store])
        })?;
    }
    Ok(())
}

fn scale(made_up: &MadeUpBlocks) -> Result<()> {
    const BLOCKS: u64 = HEIGHT / 1_000_000;
    let ([_, engine], folder) = (engines()?, tempfile::tempdir()?);
    let store = folder.path();
    println!("{HEADING}");
    report_writing("run, counts only", store, BLOCKS, || {
        made_up.offer(&engine, store, BLOCKS)
    })?;
    let mut rng = fastrand::Rng::with_seed(1);
    // Whole blocks, since the made-up hashes would fail the check of a cut one.
    let mut count = |_| {
        let range = Range::new(0, 1_000_000 * rng.u64(1..=BLOCKS))?;
        seconds(|| {
            Query::open(engine.clone(), store)?
                .stored_only(true)
                .count(range)
        })
    };
    let mut times: Vec<f64> = (0..COUNTS).map(&mut count).collect::<Result<_>>()?;
    times.sort_by(f64::total_cmp);
    let [median, slowest] = [times.len() / 2, times.len() - 1].map(|rank| 1e3 * times[rank]);
    println!("opening and reading the index: median {median:.1} ms, slowest {slowest:.1} ms");
    Ok(())
}

fn main() -> Result<()> {
    let (engine, range) = (Engine::new(Options::default())?, Range::new(0, STOP)?);
    let is_asked = |part| env::args().any(|word| word == part);
    if is_asked("many-files") {
        return many_files(&engine);
    }
    let made_up = MadeUpBlocks::like(&engine, HEIGHT)?;
    if is_asked("scale") {
        return scale(&made_up);
    }
    writer(&made_up)?;
    if is_asked("writer") {
        return Ok(());
    }
    let folder = tempfile::tempdir()?;
    let (store, copy) = (folder.path().join("store"), folder.path().join("copy"));

    let computing = seconds(|| engine.tally(range))?;
    let report = |task: &str, time: f64| {
        println!(
            "{task:<28}{:>10.2} ms{:>10.4} times the first",
            1e3 * time,
            time / computing
        );
    };
    report("classify, with no store", computing);
    report(
        "run, as planned",
        upkeep::plan(&engine, None, range)?.seconds,
    );
    report("run", seconds(|| upkeep::run(&engine, &store, range))?);
    report(
        "merge",
        seconds(|| upkeep::merge(&engine, &copy, &[&store]))?,
    );
    report(
        "verify",
        seconds(|| upkeep::verify(&engine, &store, Checks::default()))?,
    );
    report("digest", seconds(|| Store::open(&store)?.inventory(range))?);
    report("open and count", stored_count(&engine, &store)?);
    if let Some(own) = env::var_os("EISENSTEIN_STORE") {
        report(
            "the same, $EISENSTEIN_STORE",
            stored_count(&engine, own.as_ref())?,
        );
    }
    let bits = 8.0 * Store::open(&store)?.size() as f64;
    println!(
        "{:.3} bits per candidate in {range}",
        bits / (STOP / 8) as f64
    );
    Ok(())
}
