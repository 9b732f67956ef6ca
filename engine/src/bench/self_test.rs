//! Known answers from every variant on every device.

use super::kernels;
use crate::compute::{
    backend::{Backend, Cpu, known_answers},
    cuda::{self, Variant},
};
use crate::{Error, Event, Kernel, Options, Range, Residue, Result};

/// A variant that gave the right answers.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Passed {
    /// Where it ran.
    pub hardware: String,
    /// The variant.
    pub kernel: Kernel,
    /// The number of d that it was given.
    pub discriminants: usize,
}

/// A GPU whose sieves gave the right answers.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SievesPassed {
    /// Its number and model.
    pub hardware: String,
    /// The squarefree d in the known range.
    pub discriminants: usize,
    /// The candidates, up to the limit of ranges, that it and the CPU marked with cubic fields.
    pub marks: usize,
}

/// Where a share of a segment is marked on both the GPU and the CPU.
const MARKED_HEIGHTS: [u64; 4] = [
    1_000_000_000,
    100_000_000_000,
    10_000_000_000_000,
    Range::LIMIT,
];

/// Tests the variants and hardware that `options` allow. A wrong answer is an error.
pub fn self_test(options: &Options, notify: impl Fn(Event)) -> Result<Vec<Passed>> {
    Ok(self_test_all(options, notify)?.0)
}

/// Like [`self_test`], and also tells of the sieves on each GPU.
pub fn self_test_all(
    options: &Options,
    notify: impl Fn(Event),
) -> Result<(Vec<Passed>, Vec<SievesPassed>)> {
    let gpus = cuda::open_each(options, &notify, None, &|_| Ok(()))?;
    let kernels = kernels(&[], None, options);
    let (mut searches, mut sieves) = (Vec::new(), Vec::new());
    if gpus.is_empty() {
        let is_tested = |kernel: &Kernel| kernels.iter().any(|asked| asked.on_cpu() == *kernel);
        let on_cpu = Kernel::ALL.iter().copied().filter(is_tested);
        searches = on_cpu.map(test_on_cpu).collect::<Result<_>>()?;
    }
    for gpu in &gpus {
        for &kernel in &kernels {
            let discriminants = gpu.test_search(Variant::of(kernel))?;
            searches.push(Passed {
                hardware: gpu.label(),
                kernel,
                discriminants,
            });
        }
        let marks = MARKED_HEIGHTS
            .iter()
            .map(|&height| gpu.test_marking(height));
        sieves.push(SievesPassed {
            hardware: gpu.label(),
            discriminants: gpu.test_sieves(options.kernel)?,
            marks: marks.sum::<Result<_>>()?,
        });
    }
    Ok((searches, sieves))
}

fn test_on_cpu(kernel: Kernel) -> Result<Passed> {
    let cpu = Cpu::new(Some(kernel))?;
    let (discriminants, known): (Vec<u64>, Vec<Residue>) = known_answers(u64::MAX).unzip();
    let answers = cpu.search(&discriminants, kernel.goal())?;
    let wrong = answers
        .into_iter()
        .zip(known)
        .position(|(answer, known)| !kernel.goal().agrees(answer, known));
    if let Some(index) = wrong {
        let reason = format!(
            "the {kernel} kernel on {} does not give the known answer",
            cpu.name()
        );
        return Err(Error::Inconsistent {
            d: discriminants[index],
            reason,
        });
    }
    Ok(Passed {
        hardware: cpu.name(),
        kernel,
        discriminants: discriminants.len(),
    })
}
