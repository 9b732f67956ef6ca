//! All the open GPUs together. As a [`Backend`] they search lists of d that the host has made.

use std::{
    sync::{Arc, OnceLock},
    time::Duration,
};

use super::{CudaError, Gpu, Variant, complete, open_each};
use crate::base::Caller;
use crate::compute::backend::{Backend, Cpu, Goal};
use crate::{Error, Kernel, Options, Residue, Result};

pub(crate) struct Gpus {
    /// At least one.
    pub members: Vec<Arc<Gpu>>,
    choice: Option<Kernel>,
    /// It takes the d above a kernel's limit.
    cpu: Cpu,
    /// The first failure, after which no answer is given.
    failure: OnceLock<CudaError>,
}

impl Gpus {
    /// The GPUs that `options` ask for, once each has passed its self-test. `None` means the CPU.
    pub fn open(options: &Options, caller: &Caller) -> Result<Option<Self>> {
        let test = |gpu: &Arc<Gpu>| gpu.test_at_start(options.kernel);
        let members = open_each(options, &*caller.observer, caller.witness.as_deref(), &test)?;
        let gpus = Self {
            members,
            choice: options.kernel,
            cpu: Cpu::new(None)?,
            failure: OnceLock::new(),
        };
        Ok((!gpus.members.is_empty()).then_some(gpus))
    }

    pub fn variant(&self, goal: Goal) -> Variant {
        Variant::serving(goal, self.choice)
    }

    /// Tests the wider kernels, if d up to `height` need them. A job calls this before it searches.
    pub fn prepare(&self, height: u64) -> Result<()> {
        self.guarded(|| {
            self.members
                .iter()
                .try_for_each(|gpu| gpu.test_up_to(self.choice, height))
        })
    }

    /// Does `work`, unless a GPU has failed before or does so meanwhile.
    pub fn guarded<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let check = || {
            self.failure
                .get()
                .map_or(Ok(()), |failure| Err(Error::Cuda(failure.clone())))
        };
        check()?;
        let outcome = work();
        if let Err(Error::Cuda(error)) = &outcome {
            _ = self.failure.set(error.clone());
        }
        check().and(outcome)
    }

    /// The most blocks in a batch that any of them can sieve.
    pub fn batch_blocks(&self) -> u64 {
        let limits = self.members.iter().map(|gpu| gpu.limits.blocks);
        limits.fold(u64::MAX, u64::min)
    }

    /// For how long each has had work.
    pub fn busy_times(&self) -> Vec<Duration> {
        self.members.iter().map(|gpu| gpu.meter.busy()).collect()
    }

    /// The time that each GPU takes for the same search near `height`, in any unit. They count as
    /// equal until all have been timed often enough.
    pub fn slownesses(&self, goal: Goal, height: u64) -> Vec<f64> {
        let entry = self.variant(goal).entry(height).name;
        let timed = self
            .members
            .iter()
            .map(|gpu| gpu.pace.slowness(entry).filter(|&time| time > 0.0));
        timed
            .collect::<Option<_>>()
            .unwrap_or_else(|| vec![1.0; self.members.len()])
    }
}

impl Backend for Gpus {
    /// `cuda (2 × NVIDIA A100, NVIDIA T4)`.
    fn name(&self) -> String {
        let models = self
            .members
            .chunk_by(|a, b| a.device.name == b.device.name)
            .map(|same| match same.len() {
                1 => same[0].device.name.clone(),
                count => format!("{count} × {}", same[0].device.name),
            });
        format!("cuda ({})", models.collect::<Vec<_>>().join(", "))
    }

    fn kernel(&self, goal: Goal) -> Kernel {
        self.variant(goal).kernel
    }

    fn batch_size(&self, height: u64) -> usize {
        /// A list is cut into launches as need be, and can be given up only between lists.
        const LAUNCHES: usize = 4;
        let launch_size = |gpu: &Arc<Gpu>, goal| {
            let variant = Some(self.variant(goal)).filter(|variant| height <= variant.limit())?;
            // If the GPU has failed, the search will say so.
            Some(gpu.launch_size(gpu.fit(variant, height).ok()?))
        };
        // Only the kernel that is in use has been timed, and the other's size is still the least.
        let sizes = self
            .members
            .iter()
            .filter_map(|gpu| launch_size(gpu, Goal::Verdict).max(launch_size(gpu, Goal::Residue)));
        sizes
            .min()
            .map_or_else(|| self.cpu.batch_size(height), |size| LAUNCHES * size)
    }

    fn waiting_threads(&self) -> usize {
        // One for each slot, and one whose batch is ready for the next slot to come free.
        (Gpu::SLOTS + 1) * self.members.len()
    }

    fn search(&self, discriminants: &[u64], goal: Goal) -> Result<Vec<Residue>> {
        self.search_on(&mut None, discriminants, goal)
    }
}

impl Gpus {
    /// Searches on the `chosen` GPU, or else chooses the first to come free. A task keeps to one, so that
    /// a wrong answer can be traced to its card.
    pub fn search_on<'a>(
        &'a self,
        chosen: &mut Option<&'a Gpu>,
        discriminants: &[u64],
        goal: Goal,
    ) -> Result<Vec<Residue>> {
        let variant = self.variant(goal);
        let (narrow, limit) = (variant.kernel.entry().limit, variant.limit());
        let mut answers = Vec::with_capacity(discriminants.len());
        // Lists ascend, so this gives each width of kernel one part, and the CPU the last.
        for part in
            discriminants.chunk_by(|&x, &y| (x > narrow, x > limit) == (y > narrow, y > limit))
        {
            if part[0] > limit {
                answers.resize(answers.len() + part.len(), None);
            } else {
                let search = || {
                    let lease = chosen.map_or_else(|| Gpu::lease_any(&self.members), Gpu::lease);
                    *chosen = Some(lease.gpu);
                    lease.search_and_audit(variant, part)
                };
                answers.extend(self.guarded(search)?.residues);
            }
        }
        complete(discriminants, answers, goal)
    }
}
