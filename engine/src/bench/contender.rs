//! One variant on one piece of hardware, and its samples.

use std::{
    ops,
    time::{Duration, Instant},
};

use super::{Sample, workload::Workload};
use crate::compute::{
    backend::{Backend, Cpu, Goal},
    cuda::{self, Gpu, Variant},
    hardware::processor_time,
};
use crate::{Error, Kernel, Residue, Result};

/// A sample repeats its search until it has lasted this long, so that an interrupt or a cold cache is a
/// small part of it.
const SHORTEST: Duration = Duration::from_millis(40);

/// Where the range is not the user's, a slow variant takes only as many d as last about this long.
const LONG_ENOUGH: Duration = Duration::from_millis(100);

pub(super) enum Place<'a> {
    Cpu(Cpu),
    Gpu {
        gpu: &'a Gpu,
        block_size: u32,
        /// Whether it runs the kernels of [`Plan::rival`](super::Plan::rival).
        is_rival: bool,
    },
}

pub(super) struct Contender<'a> {
    pub kernel: Kernel,
    pub hardware: String,
    pub place: Place<'a>,
    /// Those that search at once.
    pub threads: usize,
    /// The d in one search: the whole list, or one of its parts in turn.
    pub part: usize,
    pub samples: Vec<Sample>,
    /// The d that the last search left to the CPU.
    pub declined: usize,
}

/// The first answer that was given for each d, and by whom.
pub(super) struct Agreement<'a> {
    pub workload: &'a Workload,
    answers: Vec<Option<(Kernel, Residue)>>,
}

impl<'a> Agreement<'a> {
    pub fn new(workload: &'a Workload) -> Self {
        let answers = vec![None; workload.discriminants.len()];
        Self { workload, answers }
    }

    /// The `residues` are those of the d from index `start` on.
    fn check(&mut self, kernel: Kernel, start: usize, residues: &[Residue]) -> Result<()> {
        for (index, &residue) in (start..).zip(residues) {
            let (first, expected) = *self.answers[index].get_or_insert((kernel, residue));
            let has_residue = first.goal() == Goal::Residue;
            let goal = if has_residue {
                kernel.goal()
            } else {
                Goal::Verdict
            };
            if !goal.agrees(residue, expected) {
                return Err(Error::Inconsistent {
                    d: self.workload.discriminants[index],
                    reason: format!("the {kernel} kernel disagrees with an earlier run of {first}"),
                });
            }
        }
        Ok(())
    }
}

impl Contender<'_> {
    /// Searches the whole list without keeping the time. If it `may_shorten`, it settles on a part instead.
    pub fn warm_up(&mut self, agreement: &mut Agreement, may_shorten: bool) -> Result<()> {
        /// The d in the widest vector.
        const FEWEST: usize = 16;
        let all = self.part;
        if may_shorten {
            self.part = all.min(self.threads.max(FEWEST));
        }
        while self.search(agreement, 0..self.part)? < LONG_ENOUGH && self.part < all {
            self.part = all.min(2 * self.part);
        }
        Ok(())
    }

    /// Another part in each round, so that the luck of the d shows in the spread.
    pub fn take_sample(&mut self, agreement: &mut Agreement) -> Result<()> {
        let parts = agreement.workload.discriminants.len() / self.part;
        let (start, began) = (self.samples.len() % parts * self.part, Instant::now());
        let (mut time, mut searched) = (Duration::ZERO, 0);
        while searched == 0 || began.elapsed() < SHORTEST {
            time += self.search(agreement, start..start + self.part)?;
            searched += self.part;
        }
        self.samples.push(Sample { searched, time });
        Ok(())
    }

    /// Searches and checks the d with these indices, and returns the time of the search alone.
    fn search(
        &mut self,
        agreement: &mut Agreement,
        indices: ops::Range<usize>,
    ) -> Result<Duration> {
        let (kernel, workload) = (self.kernel, agreement.workload);
        let (discriminants, goal) = (
            &workload.discriminants[indices.clone()],
            workload.goal(kernel),
        );
        let mut residues = Vec::with_capacity(discriminants.len());
        let time = match self.place {
            Place::Cpu(ref cpu) => processor_time(|| {
                // In batches no longer than a run's.
                let batches = discriminants
                    .len()
                    .div_ceil(cpu.batch_size(workload.height()));
                for batch in discriminants.chunks(discriminants.len().div_ceil(batches)) {
                    residues.extend(cpu.search(batch, goal)?);
                }
                Ok(())
            })?,
            Place::Gpu {
                gpu, block_size, ..
            } => {
                let block_size = Some(block_size);
                let answers = gpu.search(
                    Variant {
                        kernel,
                        goal,
                        block_size,
                    },
                    discriminants,
                )?;
                self.declined = answers
                    .residues
                    .iter()
                    .filter(|answer| answer.is_none())
                    .count();
                residues = cuda::complete(discriminants, answers.residues, goal)?;
                answers.elapsed
            }
        };
        agreement.check(kernel, indices.start, &residues)?;
        Ok(time)
    }

    /// The seconds for one d, in each round.
    pub fn costs(&self) -> impl Iterator<Item = f64> {
        // A clock may be too coarse to see the work at all.
        let seconds = |sample: &Sample| sample.time.max(Duration::from_nanos(1)).as_secs_f64();
        (self.samples.iter()).map(move |sample| seconds(sample) / sample.searched as f64)
    }

    /// Its GPU's number, its block size, and whether it is a rival.
    pub fn seat(&self) -> (Option<u32>, Option<u32>, bool) {
        match self.place {
            Place::Cpu(_) => (None, None, false),
            Place::Gpu {
                gpu,
                block_size,
                is_rival,
            } => (Some(gpu.device.index), Some(block_size), is_rival),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Options, Range};

    #[test]
    fn a_disagreement_names_its_d_and_verdicts_ignore_the_sign() {
        use Residue::{One, Two, Zero};
        let workload =
            Workload::of(Range::new(29, 37).unwrap(), &Options::default(), &|_| {}).unwrap();
        let mut agreement = Agreement::new(&workload);
        agreement.check(Kernel::Paper, 0, &[One]).unwrap();
        agreement.check(Kernel::Lenstra, 0, &[Two, Zero]).unwrap();
        let mut blamed = |kernel, start, residues| {
            agreement
                .check(kernel, start, residues)
                .unwrap_err()
                .to_string()
        };
        assert!(blamed(Kernel::Tuned, 0, &[Two, Zero]).contains("d = 29:"));
        assert!(blamed(Kernel::Tuned, 1, &[One]).contains("d = 37:"));
    }
}
