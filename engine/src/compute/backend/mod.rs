//! Back ends: batches of d in, residues out.

mod cpu;
mod known;
pub(crate) mod spot_check;

pub(crate) use cpu::{Cpu, simd_level};
pub(crate) use known::known_answers;

pub(crate) use crate::base::Goal;
use crate::{Kernel, Residue, Result};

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
