//! What the store costs and what it saves, each beside classifying the same range without it.
//!
//! `cargo bench --bench store`. With `EISENSTEIN_STORE` set, it also times counts from that store.

use std::{env, hint::black_box, path::Path, time::Instant};

use eisenstein_engine::{
    Engine, Options, Range, Result,
    query::Query,
    store::{Part, Store},
    upkeep::{self, Checks},
};

const STOP: u64 = 2_000_000_000;
const COUNTS: u32 = 200;

fn seconds<T>(work: impl FnOnce() -> Result<T>) -> Result<f64> {
    let began = Instant::now();
    black_box(work()?);
    Ok(began.elapsed().as_secs_f64())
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

fn main() -> Result<()> {
    let (engine, range) = (Engine::new(Options::default())?, Range::new(0, STOP)?);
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
