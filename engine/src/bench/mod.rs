//! The kernel variants and the routes side by side, on the CPU or on GPUs: whether they are right, and how fast.
//! It may use every other folder, and none uses it.

mod compare;
mod runs;
mod self_test;
mod store;
mod trial;

pub use compare::{Comparison, Measurement, Plan, compare};
pub use runs::{GpuTimes, Run, whole_runs};
pub use self_test::{Passed, SievesPassed, self_test, self_test_all};
pub use store::MadeUpBlocks;

use crate::{
    Engine, Kernel, Options, Result,
    compute::backend::{Backend, Cpu},
};

/// The CPU back end with the SIMD level that it would use, as a store records it.
#[doc(hidden)]
pub fn cpu_name() -> Result<String> {
    Ok(Cpu::new(None)?.name())
}

/// Whether the engine has a GPU that can serve. To find out, it opens them.
#[doc(hidden)]
pub fn has_gpu(engine: &Engine) -> Result<bool> {
    Ok(engine.gpus()?.is_some())
}

/// The variants to try, on GPUs or else on the CPU: those named, or the one in `options`, or all.
fn kernels(named: &[Kernel], options: &Options, on_gpu: bool) -> Vec<Kernel> {
    let wanted = |kernel: &Kernel| match named {
        [] => options.kernel.is_none_or(|chosen| chosen == *kernel),
        _ => named.contains(kernel),
    };
    let runs_as = |kernel: Kernel| {
        if on_gpu { kernel } else { kernel.on_cpu() }
    };
    let mut kernels: Vec<Kernel> = Kernel::ALL
        .iter()
        .copied()
        .filter(wanted)
        .map(runs_as)
        .collect();
    kernels.dedup();
    kernels
}
