//! The kernel variants side by side at several heights, on the GPUs if there are any and else on one
//! thread of the CPU: `cargo bench --bench kernels`. Compare rows of one run, not runs.

use eisenstein_engine::{
    Kernel, Options, Range, Result,
    bench::{self, Plan},
    cuda,
};

/// From here on the continued fraction would take most of the run.
const CONTINUED_FRACTION_STOP: u64 = 10_u64.pow(10);

fn main() -> Result<()> {
    let width = if cuda::survey().is_ok() {
        20_000_000
    } else {
        200_000
    };
    println!(
        "{:>6} {:<18} {:>5} {:>12} {:>9}  hardware",
        "height", "kernel", "block", "ns per d", "× paper"
    );
    for exponent in 8..=12 {
        let stop = 10_u64.pow(exponent);
        let mut plan = Plan::default();
        plan.range = Some(Range::new(stop - width, stop)?);
        plan.kernels = Kernel::ALL.to_vec();
        plan.kernels.retain(|&kernel| {
            kernel != Kernel::ContinuedFraction || stop < CONTINUED_FRACTION_STOP
        });
        let comparison = bench::compare(&Options::default(), &plan, |_| {})?;
        for row in &comparison.measurements {
            println!(
                "{:>6} {:<18} {:>5} {:>12.1} {:>9.1}  {}",
                format!("10^{exponent}"),
                row.kernel,
                row.block_size.map_or("-".into(), |size| size.to_string()),
                1e9 / comparison.per_second(row),
                comparison.ratio_to_paper(row).unwrap_or(f64::NAN),
                row.hardware,
            );
        }
    }
    Ok(())
}
