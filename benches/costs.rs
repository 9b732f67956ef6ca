//! Measures the constants of the cost model, `engine/src/compute/cost.rs`, on one core of this machine.
//!
//! `cargo bench -p eisenstein-engine --bench costs`

use std::num::NonZeroUsize;

use eisenstein_engine::{
    BackendChoice, Engine, Kernel, Method, Options, Range, Result,
    query::{FieldFilter, Query},
};

/// Each timing of a search lasts at least this many nanoseconds, so that setting it up is a small part.
const LONG_ENOUGH: f64 = 2e8;

/// The height in whose units the model gives the cost of a search.
const UNIT_HEIGHT: f64 = 1e11;

/// The heights of the fits. Above 10^12 the kernel `paper` takes wider integers, and the others do above 2^44.
const POWERS: [u32; 6] = [8, 9, 10, 11, 12, 13];

fn query(method: Method, kernel: Kernel) -> Result<Query> {
    let mut options = Options::default();
    (options.backend, options.threads) = (BackendChoice::Cpu, NonZeroUsize::new(1));
    (options.method, options.kernel) = (method, Some(kernel));
    Ok(Query::new(Engine::new(options)?).verdicts_suffice(true))
}

fn below(power: u32, width: u64) -> Result<Range> {
    Range::new(10_u64.pow(power) - width, 10_u64.pow(power))
}

/// The result of `work`, and the nanoseconds of processor time that it takes.
fn timed<T>(work: impl FnOnce() -> Result<T>) -> Result<(T, f64)> {
    let used = || {
        let mut time = libc::timespec {
            tv_sec: 0,
            tv_nsec: 0,
        };
        // SAFETY: `clock_gettime` writes only to the structure that it is given.
        unsafe { libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &mut time) };
        1e9 * time.tv_sec as f64 + time.tv_nsec as f64
    };
    let before = used();
    Ok((work()?, used() - before))
}

/// The nanoseconds for each squarefree d near 10^`power`.
fn search(kernel: Kernel, power: u32) -> Result<f64> {
    let query = query(Method::Infrastructure, kernel)?;
    let mut width = 1000;
    loop {
        let (counts, time) = timed(|| query.count(below(power, width)?))?;
        if time >= LONG_ENOUGH {
            return Ok(time / counts.squarefree as f64);
        }
        width *= 2;
    }
}

/// The nanoseconds for the sieves alone: no d within reach has h* = 3^7, so none is searched.
fn sieves(range: Range) -> Result<f64> {
    let mut filter = FieldFilter::default();
    filter.h3 = Some(3_u64.pow(7));
    let query = query(Method::Cubic, Kernel::Lenstra)?;
    Ok(timed(|| query.fields(range, filter, |_| Ok(())))?.1)
}

/// Prints the `times` at the first of the [`POWERS`], and the a·x^p + b·x^q with the least relative errors, where x is
/// the height over `unit`. Returns that function of the height.
fn print_fit(
    name: &str,
    times: &[f64],
    unit: f64,
    [p, q]: [f64; 2],
) -> impl Fn(f64) -> f64 + use<> {
    let heights = POWERS.map(|power| 10_f64.powi(power as i32) / unit);
    let sum = |term: &dyn Fn(f64, f64) -> f64| -> f64 {
        let points = heights.iter().zip(times);
        points
            .map(|(x, time)| term(x.powf(p) / time, x.powf(q) / time))
            .sum()
    };
    let (uu, uv, vv) = (sum(&|u, _| u * u), sum(&|u, v| u * v), sum(&|_, v| v * v));
    let (u, v, determinant) = (sum(&|u, _| u), sum(&|_, v| v), uu * vv - uv * uv);
    let (a, b) = (
        (u * vv - v * uv) / determinant,
        (v * uu - u * uv) / determinant,
    );
    println!("{name}: {times:.0?}\n    {a:.2}·x^{p} + {b:.2}·x^{q}, with x = height / {unit:e}");
    move |height| a * (height / unit).powf(p) + b * (height / unit).powf(q)
}

fn main() -> Result<()> {
    println!("nanoseconds at the heights 10^{POWERS:?}; only their ratios matter to the model");
    for (kernel, exponent, fitted, wide) in [
        (Kernel::ContinuedFraction, 0.5, 6, &[][..]),
        (Kernel::Paper, 0.25, 5, &[13, 15]),
        (Kernel::Tuned, 0.22, 6, &[14, 15]),
        (Kernel::Lenstra, 0.25, 6, &[14, 15]),
    ] {
        let times = POWERS[..fitted].iter().map(|&power| search(kernel, power));
        let times = times.collect::<Result<Vec<_>>>()?;
        let name = format!("search by {kernel}");
        let fit = print_fit(&name, &times, UNIT_HEIGHT, [0.0, exponent]);
        for &power in wide {
            let ratio = search(kernel, power)? / fit(10_f64.powi(power as i32));
            println!("    {ratio:.2} times that at 10^{power}");
        }
    }

    let times = POWERS.iter().map(|&power| sieves(below(power, 10_000)?));
    let times = times.collect::<Result<Vec<_>>>()?;
    let _ = print_fit("segment", &times, 1.0, [0.75, 0.5]);
    let (power, width) = (11, 1_000_000_000);
    let marking = sieves(below(power, width)?)? - sieves(below(power, 10_000)?)?;
    println!("MARKING + SIFTING: {:.1}", marking / (width / 8) as f64);
    Ok(())
}
