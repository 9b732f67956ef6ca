//! The CPU back end. Each calling thread searches its own batch.

use gpu_kernels::continued_fraction;

use super::{Backend, Goal};
use crate::{Kernel, Residue, Result};

pub(crate) struct Cpu {
    kernel: Option<Kernel>,
}

impl Cpu {
    pub fn new(kernel: Option<Kernel>) -> Result<Self> {
        Ok(Self { kernel })
    }
}

impl Backend for Cpu {
    fn name(&self) -> String {
        "cpu".into()
    }

    fn kernel(&self, _goal: Goal) -> Kernel {
        self.kernel.unwrap_or(Kernel::ContinuedFraction)
    }

    fn batch_size(&self, _height: u64) -> usize {
        1024
    }

    fn waiting_threads(&self) -> usize {
        0
    }

    fn search(&self, discriminants: &[u64], goal: Goal) -> Result<Vec<Residue>> {
        Ok(match self.kernel(goal) {
            Kernel::Paper => discriminants
                .iter()
                .map(|&d| continued_fraction::residue(d))
                .collect(),
            _ => discriminants
                .iter()
                .map(|&d| continued_fraction::residue(d))
                .collect(),
        })
    }
}
