//! Timing one variant after another on the same d, and checking that they agree.

use std::time::{Duration, Instant};

use super::{Measurement, Plan};
use crate::compute::{
    backend::{Backend, Cpu, Goal},
    cuda::{self, Gpu, Variant},
};
use crate::{Error, Event, Kernel, Residue, Result};

pub struct Trial<'a> {
    plan: &'a Plan,
    notify: &'a dyn Fn(Event),
    discriminants: &'a [u64],
    /// The first variant to run, and its answers.
    reference: Option<(Kernel, Vec<Residue>)>,
    pub measurements: Vec<Measurement>,
}

/// One pass over the range.
struct Pass {
    residues: Vec<Residue>,
    time: Duration,
    declined: usize,
}

impl<'a> Trial<'a> {
    pub fn new(plan: &'a Plan, notify: &'a dyn Fn(Event), discriminants: &'a [u64]) -> Self {
        Self {
            plan,
            notify,
            discriminants,
            reference: None,
            measurements: Vec::new(),
        }
    }

    pub fn on_cpu(&mut self, kernel: Kernel) -> Result<()> {
        let cpu = Cpu::new(Some(kernel))?;
        self.measure(cpu.name(), kernel, None, |discriminants| {
            let started = Instant::now();
            let residues = cpu.search(discriminants, kernel.goal())?;
            Ok(Pass {
                residues,
                time: started.elapsed(),
                declined: 0,
            })
        })
    }

    pub fn on_gpu(&mut self, gpu: &Gpu, kernel: Kernel) -> Result<()> {
        let limit = Variant::of(kernel).limit();
        let height = self.discriminants.last().copied().unwrap_or(0);
        if height > limit {
            let was_named = self.plan.kernels.contains(&kernel);
            let event = if was_named {
                Event::Warning
            } else {
                Event::Note
            };
            (self.notify)(event(format!(
                "{kernel} is left out: on a GPU it stops at {limit}"
            )));
            return Ok(());
        }
        for &block_size in &self.plan.block_sizes {
            let variant = Variant {
                block_size: Some(block_size),
                ..Variant::of(kernel)
            };
            if gpu.resident_threads(variant, height)? == 0 {
                (self.notify)(Event::Note(format!(
                    "{kernel} does not fit in blocks of {block_size}"
                )));
                continue;
            }
            let pass = |discriminants: &[u64]| pass_on_gpu(gpu, variant, discriminants);
            self.measure(gpu.label(), kernel, Some(block_size), pass)?;
        }
        Ok(())
    }

    fn measure(
        &mut self,
        hardware: String,
        kernel: Kernel,
        block_size: Option<u32>,
        mut pass: impl FnMut(&[u64]) -> Result<Pass>,
    ) -> Result<()> {
        let blocks = block_size.map_or_else(String::new, |size| format!(" in blocks of {size}"));
        (self.notify)(Event::Note(format!(
            "timing {kernel}{blocks} on {hardware}"
        )));
        let warm_up = pass(self.discriminants)?;
        self.check(kernel, warm_up.residues)?;
        let mut times = Vec::new();
        for _ in 0..self.plan.repeats.get() {
            let Pass { residues, time, .. } = pass(self.discriminants)?;
            self.check(kernel, residues)?;
            times.push(time);
        }
        times.sort();
        let time = times[times.len() / 2];
        self.measurements.push(Measurement {
            hardware,
            kernel,
            block_size,
            time,
            declined: warm_up.declined,
        });
        Ok(())
    }

    fn check(&mut self, kernel: Kernel, residues: Vec<Residue>) -> Result<()> {
        let Some((first, expected)) = &self.reference else {
            self.reference = Some((kernel, residues));
            return Ok(());
        };
        let goal = if first.goal() == Goal::Residue {
            kernel.goal()
        } else {
            Goal::Verdict
        };
        match residues
            .iter()
            .zip(expected)
            .position(|(&a, &b)| !goal.agrees(a, b))
        {
            Some(index) => {
                let reason =
                    format!("the {kernel} kernel disagrees with an earlier run of {first}");
                Err(Error::Inconsistent {
                    d: self.discriminants[index],
                    reason,
                })
            }
            None => Ok(()),
        }
    }
}

fn pass_on_gpu(gpu: &Gpu, variant: Variant, discriminants: &[u64]) -> Result<Pass> {
    let answers = gpu.search(variant, discriminants)?;
    Ok(Pass {
        time: answers.elapsed,
        declined: answers
            .residues
            .iter()
            .filter(|answer| answer.is_none())
            .count(),
        residues: cuda::complete(discriminants, answers.residues, variant.goal)?,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_disagreement_names_its_d_and_verdicts_ignore_the_sign() {
        use Residue::{One, Two, Zero};
        let (plan, discriminants) = (&Plan::default(), &[5, 37]);
        let mut trial = Trial::new(plan, &|_| {}, discriminants);
        trial.check(Kernel::Paper, vec![One, Zero]).unwrap();
        trial.check(Kernel::Lenstra, vec![Two, Zero]).unwrap();
        let mut blamed = |kernel, residues| trial.check(kernel, residues).unwrap_err().to_string();
        assert!(blamed(Kernel::Tuned, vec![Two, Zero]).contains("d = 5:"));
        assert!(blamed(Kernel::Lenstra, vec![One, One]).contains("d = 37:"));
    }
}
