//! What the threads of one job share.

use std::{
    sync::{
        Mutex,
        atomic::{AtomicBool, Ordering},
    },
    thread,
};

use cpu_kernels::Level;

use super::draft::Draft;
use crate::base::{Caller, Provenance, locked, threads, tuning::BATCHES_PER_GPU};
use crate::compute::{
    backend::{self, Backend, Goal},
    cubic::Marks,
    cuda::{Gpu, Gpus},
    hardware::{Assignment, Hardware, Request},
};
use crate::{Error, Method, Options, Range, Residue, Result, Route};

/// What narrows a job to some of its d.
pub(crate) trait Filter: Sync {
    /// The parts of `stride` that may hold a wanted d, ascending. No others are sieved.
    fn parts_of(&self, stride: Range) -> Result<Vec<Range>>;

    /// Leaves only the wanted d among the chosen, and fills in the answers that need no search.
    fn narrow(&self, draft: &mut Draft) -> Result<()>;
}

/// What a job needs of its engine.
#[derive(Clone, Copy)]
pub(crate) struct Setting<'a> {
    pub options: &'a Options,
    pub hardware: &'a Hardware,
    pub caller: &'a Caller,
    /// Whether the searches must tell residue 1 from residue 2.
    pub residues: bool,
    /// `None` if every d is wanted.
    pub filter: Option<&'a dyn Filter>,
}

pub(super) struct Job<'a> {
    pub setting: Setting<'a>,
    pub assignment: Assignment,
    pub level: Level,
    pub workers: usize,
    /// The most chunks that are dealt and wait to be delivered.
    pub backlog: usize,
    /// The most candidates in all the segments on the host.
    pub segment_room: u64,
    /// Set once no one is waiting for the results.
    abandoned: AtomicBool,
    /// The first error of a task that has no one to report to.
    failure: Mutex<Option<Error>>,
}

impl Setting<'_> {
    /// What the searches of `method` must find out.
    pub(super) fn goal(self, method: Method) -> Goal {
        match method {
            _ if self.residues => Goal::Residue,
            Method::Cubic => Goal::OpenVerdict,
            Method::Auto | Method::Infrastructure => Goal::Verdict,
        }
    }

    /// What a search must find out about a d of which nothing is known.
    pub(super) fn plain_goal(self) -> Goal {
        self.goal(Method::Infrastructure)
    }
}

impl<'a> Job<'a> {
    pub fn new(setting: Setting<'a>, request: &Request<'_>) -> Result<Self> {
        let assignment = setting
            .hardware
            .assign(setting.options, setting.caller, request)?;
        let threads = setting.options.thread_count();
        let Some(gpus) = assignment.gpus.clone() else {
            let workers = threads + assignment.cpu.waiting_threads();
            return Self::with(setting, assignment, workers);
        };
        let workers = threads + gpus.waiting_threads();
        if request.heights[1] > gpus.variant(request.goal).limit() {
            // Every core will have chunks of its own.
            return Self::with(setting, assignment, workers);
        }
        let (count, route) = (gpus.members.len(), assignment.route);
        let most = BATCHES_PER_GPU * count;
        // With the sieve on the device, a worker has nothing to do but see a batch through.
        let workers = match route {
            Route::DeviceSieve => most.min(threads + Gpu::SLOTS * count),
            _ => workers,
        };
        Ok(Self {
            // A GPU's batches are large and take equal times, so few need to wait their turn.
            backlog: most.min(workers),
            ..Self::with(setting, assignment, workers)?
        })
    }

    /// The job as the cores alone would do it. That opens no GPU and times nothing.
    pub fn on_cpu(setting: Setting<'a>) -> Result<Self> {
        let assignment = setting.hardware.on_cpu(setting.options)?;
        Self::with(setting, assignment, setting.options.thread_count())
    }

    fn with(setting: Setting<'a>, assignment: Assignment, workers: usize) -> Result<Self> {
        Ok(Self {
            setting,
            assignment,
            level: backend::simd_level()?,
            workers,
            backlog: 4 * workers,
            segment_room: Marks::room(setting.options, workers),
            abandoned: AtomicBool::new(false),
            failure: Mutex::new(None),
        })
    }

    /// The largest d that the job's GPUs can take, if it has any.
    pub fn gpu_limit(&self) -> Option<u64> {
        let gpus = self.assignment.gpus.as_ref()?;
        Some(gpus.variant(self.setting.plain_goal()).limit())
    }

    /// The job's route, or the CPU if the GPUs' kernel does not reach `height`.
    pub fn route_at(&self, height: u64) -> Route {
        match self.gpu_limit() {
            Some(limit) if height <= limit => self.assignment.route,
            _ => Route::Cpu,
        }
    }

    /// The GPUs, if `route` uses them.
    pub fn gpus(&self, route: Route) -> Option<&Gpus> {
        self.assignment
            .gpus
            .as_deref()
            .filter(|_| route != Route::Cpu)
    }

    /// The GPUs, if they sieve on `route`.
    pub fn sieving_gpus(&self, route: Route) -> Option<&Gpus> {
        self.gpus(route).filter(|_| route == Route::DeviceSieve)
    }

    /// What searches on `route`.
    pub fn backend(&self, route: Route) -> &dyn Backend {
        match self.gpus(route) {
            Some(gpus) => gpus,
            None => &*self.assignment.cpu,
        }
    }

    /// How work on `route` is done, by one `gpu` or else by all.
    pub fn provenance(&self, route: Route, method: Method, gpu: Option<&Gpu>) -> Provenance {
        let backend = self.backend(route);
        let mut name = gpu.map_or_else(|| backend.name(), |gpu| gpu.name.clone());
        if route == Route::HostSieve {
            name = format!("{name} with the sieves on {}", self.assignment.cpu.name());
        }
        Provenance {
            method,
            backend: name,
            kernel: backend.kernel(self.setting.goal(method)),
        }
    }

    pub fn abandon(&self) {
        self.abandoned.store(true, Ordering::Relaxed);
    }

    /// Abandons the job because of `error`.
    pub fn fail(&self, error: Error) {
        let mut failure = locked(&self.failure);
        failure.get_or_insert(error);
        self.abandon();
    }

    /// The `outcome`, with the failure that caused it in the place of a mere interruption.
    pub fn explain<T>(&self, outcome: Result<T>) -> Result<T> {
        let mut failure = locked(&self.failure);
        outcome.map_err(|error| match error {
            Error::Interrupted => failure.take().unwrap_or(error),
            other => other,
        })
    }

    pub fn check_wanted(&self) -> Result<()> {
        if self.abandoned.load(Ordering::Relaxed) {
            return Err(Error::Interrupted);
        }
        self.setting.caller.check_cancel()
    }

    /// Starts one of the job's threads. If that fails, the job is abandoned.
    pub fn spawn<'scope, T: Send + 'scope>(
        &self,
        scope: &'scope thread::Scope<'scope, '_>,
        work: impl FnOnce() -> T + Send + 'scope,
    ) -> Result<thread::ScopedJoinHandle<'scope, T>> {
        threads::spawn(scope, self.workers, work).inspect_err(|_| self.abandon())
    }

    /// Searches ascending d, in batches short enough to stop between, and tells which GPU did so.
    pub fn search(
        &self,
        route: Route,
        discriminants: &[u64],
        goal: Goal,
    ) -> Result<(Vec<Residue>, Option<&Gpu>)> {
        let Some(&highest) = discriminants.last() else {
            return Ok((Vec::new(), None));
        };
        let (backend, mut gpu) = (self.backend(route), None);
        let batches = discriminants.len().div_ceil(backend.batch_size(highest));
        let mut residues = Vec::with_capacity(discriminants.len());
        for batch in discriminants.chunks(discriminants.len().div_ceil(batches)) {
            self.check_wanted()?;
            residues.extend(match self.gpus(route) {
                Some(gpus) => gpus.search_on(&mut gpu, batch, goal)?,
                None => backend.search(batch, goal)?,
            });
        }
        assert_eq!(residues.len(), discriminants.len());
        Ok((residues, gpu))
    }
}
