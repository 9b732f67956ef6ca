//! Back ends: batches of d in, residues out.

mod cpu;

use std::sync::Arc;

pub(crate) use cpu::{Cpu, simd_level};

use crate::{BackendChoice, Event, Kernel, Options, Residue, Result, cuda};

/// What a search must find out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Goal {
    /// The residue of the fundamental unit.
    Residue,
    /// Only whether that residue is zero: 1 and 2 may stand for each other.
    Verdict,
    /// A verdict on d that the cubic sieve left open, so that 3 divides their class numbers. That is
    /// only a hint.
    OpenVerdict,
}

/// Hardware that runs a kernel.
pub(crate) trait Backend: Send + Sync {
    /// The kind and its hardware, as a store records it: `cpu (avx512)`, `cuda (NVIDIA A100)`.
    fn name(&self) -> String;

    /// The variant that serves `goal`.
    fn kernel(&self, goal: Goal) -> Kernel;

    /// How many d near `height` one call of `search` should get: enough to keep the hardware full,
    /// and few enough to return within about a second.
    fn batch_size(&self, height: u64) -> usize;

    /// How many threads should be waiting in `search` to keep the hardware busy, beyond those that
    /// compute. Zero means that the caller's own thread does the work.
    fn waiting_threads(&self) -> usize;

    /// One residue for each squarefree d ≡ 5 (mod 8) up to 10^18, in order. Blocks until done.
    fn search(&self, discriminants: &[u64], goal: Goal) -> Result<Vec<Residue>>;
}

pub(crate) fn open(options: &Options, notify: &dyn Fn(Event)) -> Result<Arc<dyn Backend>> {
    if options.backend != BackendChoice::Cpu
        && let Some(gpus) = cuda::open(options, notify)?
    {
        return Ok(gpus);
    }
    Ok(Arc::new(Cpu::new(options.kernel)?))
}
