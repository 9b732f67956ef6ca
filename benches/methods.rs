//! The two methods and `auto`, side by side on narrow and wide ranges, and the gain of a second thread.
//!
//! `cargo bench -p eisenstein-engine --bench methods`

use std::{num::NonZeroUsize, time::Instant};

use eisenstein_engine::{BackendChoice, Engine, Method, Options, Range, Result, query::Query};

/// A race lasts at least this many rounds and seconds, since short timings scatter most.
const ROUNDS: usize = 3;
const SECONDS: u64 = 3;

/// Nanoseconds per squarefree d, once.
fn time(range: Range, method: Method, threads: usize) -> Result<f64> {
    let mut options = Options::default();
    (options.backend, options.method, options.threads) =
        (BackendChoice::Cpu, method, NonZeroUsize::new(threads));
    let began = Instant::now();
    let counts = Query::new(Engine::new(options)?)
        .verdicts_suffice(true)
        .count(range)?;
    Ok(began.elapsed().as_nanos() as f64 / counts.squarefree as f64)
}

/// The best time of each setting. They take turns, so that a busy spell hits them all.
fn race<const N: usize>(range: Range, settings: [(Method, usize); N]) -> Result<[f64; N]> {
    let mut best = [f64::INFINITY; N];
    let began = Instant::now();
    for _ in (0..).take_while(|&round| round < ROUNDS || began.elapsed().as_secs() < SECONDS) {
        for (best, (method, threads)) in best.iter_mut().zip(settings) {
            *best = best.min(time(range, method, threads)?);
        }
    }
    Ok(best)
}

fn below(power: u32, width: u64) -> Result<Range> {
    Range::new(10_u64.pow(power) - width, 10_u64.pow(power))
}

fn main() -> Result<()> {
    println!(
        "ns per d on one thread\nstop   width     infrastructure     cubic      auto  auto/better"
    );
    for power in [9, 11, 12] {
        for width in [100_000, 1_000_000, 10_000_000, 30_000_000] {
            let methods =
                [Method::Infrastructure, Method::Cubic, Method::Auto].map(|method| (method, 1));
            let [search, cubic, auto] = race(below(power, width)?, methods)?;
            let ratio = auto / search.min(cubic);
            println!("1e{power:<4} {width:<9} {search:14.0} {cubic:9.0} {auto:9.0} {ratio:12.2}");
        }
    }
    for (method, width) in [
        (Method::Infrastructure, 10_000_000),
        (Method::Cubic, 1_000_000_000),
    ] {
        let [one, two] = race(below(11, width)?, [(method, 1), (method, 2)])?;
        println!(
            "{method} on the last {width} below 1e11: two threads are {:.2} times one",
            one / two
        );
    }
    Ok(())
}
