//! The CPU back end. Each calling thread searches its own batch.

use arithmetic::continued_fraction;
use cpu_kernels::Level;

use super::{Backend, Goal};
use crate::base::{
    Algorithm,
    tuning::{BATCH_COST, FULL_BATCH},
};
use crate::compute::cost;
use crate::{Error, Kernel, Residue, Result};

/// The variable that forces an instruction set.
const LEVEL_VARIABLE: &str = "EISENSTEIN_SIMD";

/// The instruction set that the environment forces, or else the fastest.
pub(crate) fn simd_level() -> Result<Level> {
    let levels = Level::available();
    let Some(name) = std::env::var_os(LEVEL_VARIABLE).filter(|name| !name.is_empty()) else {
        return Ok(levels[0]);
    };
    levels
        .iter()
        .copied()
        .find(|level| name.eq_ignore_ascii_case(level.name()))
        .ok_or_else(|| {
            let names: Vec<&str> = levels.iter().map(|level| level.name()).collect();
            Error::BadOption(format!(
                "{LEVEL_VARIABLE} is '{}', but this processor has only {}",
                name.display(),
                names.join(", ")
            ))
        })
}

pub(crate) struct Cpu {
    kernel: Kernel,
    level: Level,
}

impl Cpu {
    pub fn new(kernel: Option<Kernel>) -> Result<Self> {
        Ok(Self {
            kernel: kernel.unwrap_or(Kernel::DEFAULT).on_cpu(),
            level: simd_level()?,
        })
    }

    /// Searches d of about one size.
    fn search_alike(&self, discriminants: &[u64], goal: Goal) -> Vec<Residue> {
        let class_factor = goal.class_factor();
        match self.kernel(goal).algorithm() {
            Algorithm::ContinuedFraction => discriminants
                .iter()
                .map(|&d| continued_fraction::residue(d))
                .collect(),
            Algorithm::Paper => cpu_kernels::paper_residues(discriminants),
            Algorithm::Shanks => cpu_kernels::residues(self.level, discriminants, class_factor),
            Algorithm::Lenstra => cpu_kernels::verdicts(self.level, discriminants, class_factor),
        }
    }
}

impl Backend for Cpu {
    fn name(&self) -> String {
        format!("cpu ({})", self.level.name())
    }

    fn kernel(&self, goal: Goal) -> Kernel {
        self.kernel.serving(goal)
    }

    fn batch_size(&self, height: u64) -> usize {
        (BATCH_COST / cost::search(self.kernel(Goal::Residue), height)).clamp(1.0, FULL_BATCH)
            as usize
    }

    fn waiting_threads(&self) -> usize {
        0
    }

    fn search(&self, discriminants: &[u64], goal: Goal) -> Result<Vec<Residue>> {
        // Tables are sized for the largest d, and the limit of each arithmetic is one of these powers of 4.
        let (mut rest, mut residues) = (discriminants, Vec::with_capacity(discriminants.len()));
        while let Some(first) = rest.first() {
            let shift = first.ilog2() / 2 * 2;
            let is_alike = |d: &&u64| (1..4).contains(&(*d >> shift));
            let alike;
            (alike, rest) = rest.split_at(rest.iter().take_while(is_alike).count());
            residues.extend(self.search_alike(alike, goal));
        }
        Ok(residues)
    }
}
