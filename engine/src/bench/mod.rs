//! The kernel variants side by side, on the CPU or on GPUs: whether they are right, and how fast.

mod compare;
mod self_test;
mod trial;

pub use compare::{Comparison, Measurement, Plan, compare};
pub use self_test::{Passed, self_test};

use crate::{
    Kernel, Options, Result,
    backend::{Backend, Cpu},
    cuda::Device,
};

/// The CPU back end with the SIMD level that it would use, as a store records it.
#[doc(hidden)]
pub fn cpu_name() -> Result<String> {
    Ok(Cpu::new(None)?.name())
}

/// The variants to try, on GPUs or else on the CPU: those named, or the one in `options`, or all.
fn kernels(named: &[Kernel], options: &Options, devices: &[Device]) -> Vec<Kernel> {
    let wanted = |kernel: &Kernel| match named {
        [] => options.kernel.is_none_or(|chosen| chosen == *kernel),
        _ => named.contains(kernel),
    };
    let runs_as = |kernel: Kernel| {
        if devices.is_empty() {
            kernel.on_cpu()
        } else {
            kernel
        }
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

fn hardware(device: &Device) -> String {
    format!("GPU {} ({})", device.index, device.name)
}
