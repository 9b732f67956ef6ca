//! Known answers from every variant on every device.

use super::{hardware, kernels};
use crate::{
    Error, Event, Kernel, Options, Residue, Result,
    backend::{Backend, Cpu, known_answers},
    cuda::{self, Gpu, Ptx, Variant},
};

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

/// Tests the variants and hardware that `options` allow. A wrong answer is an error.
pub fn self_test(options: &Options, notify: impl Fn(Event)) -> Result<Vec<Passed>> {
    let devices = cuda::choose(options, &notify)?;
    let kernels = kernels(&[], options, &devices);
    if devices.is_empty() {
        return kernels.into_iter().map(test_on_cpu).collect();
    }
    let ptx = Ptx::load(options.ptx.as_deref())?;
    let variants: Vec<Variant> = kernels.into_iter().map(Variant::of).collect();
    let mut passed = Vec::new();
    for device in &devices {
        let mut gpu = Gpu::open(device, &ptx, &variants)?;
        for &variant in &variants {
            let discriminants = cuda::self_test(&mut gpu, variant)?;
            passed.push(Passed {
                hardware: hardware(device),
                kernel: variant.kernel,
                discriminants,
            });
        }
    }
    Ok(passed)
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
