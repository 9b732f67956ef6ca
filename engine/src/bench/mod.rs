//! The kernel variants and the routes side by side, on the CPU or on GPUs: whether they are right, and how fast.
//! It may use every other folder, and none uses it.

mod compare;
mod contender;
mod ratio;
mod runs;
mod self_test;
mod store;
mod trial;
mod workload;

pub use compare::{Comparison, Measurement, Plan, Sample, compare};
pub use ratio::Ratio;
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

/// The variants to try, the slow ones first: those `named`, or the one in `options`, or all; and the `baseline`.
fn kernels(named: &[Kernel], baseline: Option<Kernel>, options: &Options) -> Vec<Kernel> {
    let mut kernels = match named {
        [] => options
            .kernel
            .map_or(Kernel::ALL.to_vec(), |chosen| vec![chosen]),
        _ => named.to_vec(),
    };
    kernels.extend(baseline.filter(|baseline| !kernels.contains(baseline)));
    kernels.sort_by_key(|&kernel| kernel as u8);
    kernels
}
