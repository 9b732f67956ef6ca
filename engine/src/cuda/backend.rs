//! The GPUs as a back end. Callers put batches on one channel, from which each GPU's thread takes
//! what it has room for; each caller then checks its own answers.

use std::{
    sync::{Arc, OnceLock},
    thread::JoinHandle,
};

use crossbeam::channel::{self, Sender};

use super::{
    CudaError, Device, Gpu, Ptx, Variant, audit, complete,
    worker::{self, Job, Pace},
};
use crate::{
    Error, Kernel, Options, Residue, Result,
    backend::{Backend, Cpu, Goal},
};

const WORKER_PANICKED: &str = "a GPU's thread ends only when its channel closes";

pub struct Cuda {
    name: String,
    choice: Option<Kernel>,
    /// It takes the d above a kernel's limit.
    cpu: Cpu,
    paces: Vec<Arc<Pace>>,
    /// The first failure, after which no answer is given.
    failure: OnceLock<CudaError>,
    /// Dropped before `threads`, which it thereby ends.
    jobs: Sender<Job>,
    threads: Threads,
}

struct Threads(Vec<JoinHandle<()>>);

impl Drop for Threads {
    fn drop(&mut self) {
        self.0.drain(..).for_each(|thread| _ = thread.join());
    }
}

impl Cuda {
    /// Opens the devices side by side, and returns once all have passed their self-tests.
    pub fn open(devices: &[Device], options: &Options) -> Result<Self> {
        let ptx = Ptx::load(options.ptx.as_deref())?;
        let mut variants = [Goal::Residue, Goal::Verdict]
            .map(|goal| Variant::serving(goal, options.kernel))
            .to_vec();
        variants.dedup_by_key(|variant| variant.kernel);
        let (jobs, queue) = channel::bounded(Gpu::SLOTS * devices.len());
        let mut backend = Self {
            name: name(devices),
            choice: options.kernel,
            cpu: Cpu::new(None)?,
            paces: Vec::new(),
            failure: OnceLock::new(),
            jobs,
            threads: Threads(Vec::new()),
        };
        let mut reports = Vec::new();
        for device in devices {
            let (thread, opened) =
                worker::spawn(device.clone(), ptx.clone(), variants.clone(), queue.clone())?;
            backend.threads.0.push(thread);
            reports.push(opened);
        }
        for opened in reports {
            backend.paces.push(opened.recv().expect(WORKER_PANICKED)?);
        }
        Ok(backend)
    }

    /// What the kernel answers for each d, all of which are within its limit.
    fn launch(&self, variant: Variant, discriminants: &[u64]) -> Result<Vec<Option<Residue>>> {
        // A caller who heeded `batch_size` should get one launch, though the size has since moved.
        let capacity = self
            .paces
            .iter()
            .map(|pace| pace.capacity)
            .min()
            .unwrap_or(1);
        let launches = discriminants
            .len()
            .div_ceil(capacity.min(2 * self.batch_size(0)));
        let batches = discriminants.chunks(discriminants.len().div_ceil(launches.max(1)).max(1));
        let replies: Vec<_> = batches
            .map(|batch| {
                let (reply, answers) = channel::bounded(1);
                let job = Job {
                    variant,
                    discriminants: batch.to_vec(),
                    reply,
                };
                self.jobs.send(job).expect(WORKER_PANICKED);
                (batch, answers)
            })
            .collect();
        let mut residues = Vec::with_capacity(discriminants.len());
        for (batch, answers) in replies {
            let (device, answers) = answers.recv().expect(WORKER_PANICKED)?;
            audit(device, variant, batch, &answers.residues)?;
            residues.extend(answers.residues);
        }
        Ok(residues)
    }

    fn check_sound(&self) -> Result<()> {
        self.failure
            .get()
            .map_or(Ok(()), |failure| Err(failure.clone().into()))
    }
}

/// `cuda (2 × NVIDIA A100, NVIDIA T4)`.
fn name(devices: &[Device]) -> String {
    let models = devices
        .chunk_by(|a, b| a.name == b.name)
        .map(|same| match same.len() {
            1 => same[0].name.clone(),
            count => format!("{count} × {}", same[0].name),
        });
    format!("cuda ({})", models.collect::<Vec<_>>().join(", "))
}

impl Backend for Cuda {
    fn name(&self) -> String {
        self.name.clone()
    }

    fn kernel(&self, goal: Goal) -> Kernel {
        Variant::serving(goal, self.choice).kernel
    }

    fn batch_size(&self, height: u64) -> usize {
        if height > Variant::serving(Goal::Residue, self.choice).entry.limit {
            return self.cpu.batch_size(height);
        }

        self.paces
            .iter()
            .map(|pace| pace.batch_size())
            .min()
            .unwrap_or(1)
    }

    fn waiting_threads(&self) -> usize {
        // One for each slot, and one whose batch is ready for the next slot to come free.
        (Gpu::SLOTS + 1) * self.paces.len()
    }

    fn search(&self, discriminants: &[u64], goal: Goal) -> Result<Vec<Residue>> {
        self.check_sound()?;
        let variant = Variant::serving(goal, self.choice);
        let fits = |d: &u64| *d <= variant.entry.limit;
        let within_limit: Vec<u64> = discriminants.iter().copied().filter(fits).collect();
        let launched = self.launch(variant, &within_limit).inspect_err(|error| {
            if let Error::Cuda(error) = error {
                _ = self.failure.set(error.clone());
            }
        });
        let mut answers = launched?.into_iter();
        self.check_sound()?;
        let answers = discriminants
            .iter()
            .map(|d| if fits(d) { answers.next()? } else { None });
        complete(discriminants, answers.collect(), goal)
    }
}
