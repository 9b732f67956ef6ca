//! Rough costs in nanoseconds on one core, fitted to `docs/performance.md`. They choose the method and
//! size the batches and segments, and never bear on a result.

use gpu_kernels::lanes::F32_LIMIT;

use crate::Kernel;

/// The squarefree share of the candidates, 8/π².
pub(crate) const SQUAREFREE: f64 = 0.81;

/// The share of squarefree d that the cubic sieve leaves open.
pub(crate) const OPEN: f64 = 0.14;

/// The share of squarefree d with no field of discriminant 4d, whose residue is still unknown.
pub(crate) const UNSPLIT: f64 = 0.70;

/// Searching one d near `height`.
pub(crate) fn search(kernel: Kernel, height: u64) -> f64 {
    let x = height as f64 / 1e11;
    let lanes = if height < F32_LIMIT { 1.0 } else { 1.7 };
    match kernel.on_cpu() {
        Kernel::ContinuedFraction => 20.0 + 1.5e5 * x.sqrt(),
        Kernel::Lenstra => lanes * (60.0 + 240.0 * x.powf(0.2)),
        Kernel::Tuned => lanes * (30.0 + 450.0 * x.powf(0.25)) + 200.0 * x.sqrt(),
        _ => 300.0 + 2.3e4 * x.powf(0.25),
    }
}

/// Walking the triples (a, b, c) of one segment that ends at `height`, however narrow it is.
pub(crate) fn segment(height: u64) -> f64 {
    let x = height as f64;
    0.6 * x.powf(0.75) + 60.0 * x.sqrt()
}

/// Marking and reading one candidate of a segment.
pub(crate) const MARKING: f64 = 3.0;
