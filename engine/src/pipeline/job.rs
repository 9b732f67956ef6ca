//! What the threads of one job share.

use std::{
    sync::{
        Mutex, PoisonError,
        atomic::{AtomicBool, Ordering},
    },
    thread,
};

use cpu_kernels::Level;

use crate::{
    Error, Method, Options, Residue, Result, Route,
    backend::{self, Backend, Goal},
    block::Provenance,
    cuda::{Gpu, Gpus},
    event::Caller,
    hardware::{Assignment, Hardware, Request},
    threads,
};

/// What a job needs of its engine.
#[derive(Clone, Copy)]
pub(crate) struct Setting<'a> {
    pub options: &'a Options,
    pub hardware: &'a Hardware,
    pub caller: &'a Caller,
    /// Whether the infrastructure method may leave out the residues that it otherwise yields.
    pub verdicts_suffice: bool,
}

pub(super) struct Job<'a> {
    pub setting: Setting<'a>,
    pub assignment: Assignment,
    pub level: Level,
    pub workers: usize,
    /// Set once no one is waiting for the results.
    abandoned: AtomicBool,
    /// The first error of a task that has no one to report to.
    failure: Mutex<Option<Error>>,
}

impl Setting<'_> {
    /// What the searches of `method` must find out.
    pub(super) fn goal(self, method: Method) -> Goal {
        let yields_residues =
            self.options.method == Method::Infrastructure && !self.verdicts_suffice;
        match method {
            _ if self.options.residues || yields_residues => Goal::Residue,
            Method::Cubic => Goal::OpenVerdict,
            Method::Auto | Method::Infrastructure => Goal::Verdict,
        }
    }
}

impl<'a> Job<'a> {
    pub fn new(setting: Setting<'a>, request: &Request<'_>) -> Result<Self> {
        /// With the sieve on the device, more threads than this for each GPU would only hold batches.
        const CHECKERS_PER_GPU: usize = 4;
        let assignment = setting
            .hardware
            .assign(setting.options, setting.caller, request)?;
        let threads = setting.options.thread_count();
        let workers = match &assignment.gpus {
            Some(gpus)
                if assignment.route == Route::DeviceSieve
                    && request.heights[1] <= gpus.variant(request.goal).limit() =>
            {
                threads.min(CHECKERS_PER_GPU * gpus.members.len()) + Gpu::SLOTS * gpus.members.len()
            }
            Some(gpus) => threads + gpus.waiting_threads(),
            None => threads + assignment.cpu.waiting_threads(),
        };
        Ok(Self {
            setting,
            assignment,
            level: backend::simd_level()?,
            workers,
            abandoned: AtomicBool::new(false),
            failure: Mutex::new(None),
        })
    }

    /// The job's route, or the CPU if the GPUs' kernel does not reach `height`.
    pub fn route_at(&self, height: u64, goal: Goal) -> Route {
        match &self.assignment.gpus {
            Some(gpus) if height <= gpus.variant(goal).limit() => self.assignment.route,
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

    /// What searches on `route`.
    pub fn backend(&self, route: Route) -> &dyn Backend {
        match self.gpus(route) {
            Some(gpus) => gpus,
            None => &*self.assignment.cpu,
        }
    }

    pub fn provenance(&self, route: Route, method: Method) -> Provenance {
        let backend = self.backend(route);
        let mut name = backend.name();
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
        let mut failure = self.failure.lock().unwrap_or_else(PoisonError::into_inner);
        failure.get_or_insert(error);
        self.abandon();
    }

    /// The `outcome`, with the failure that caused it in the place of a mere interruption.
    pub fn explain<T>(&self, outcome: Result<T>) -> Result<T> {
        let mut failure = self.failure.lock().unwrap_or_else(PoisonError::into_inner);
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

    /// Searches ascending d, in batches short enough to stop between.
    pub fn search(&self, route: Route, discriminants: &[u64], goal: Goal) -> Result<Vec<Residue>> {
        let Some(&highest) = discriminants.last() else {
            return Ok(Vec::new());
        };
        let backend = self.backend(route);
        let batches = discriminants.len().div_ceil(backend.batch_size(highest));
        let mut residues = Vec::with_capacity(discriminants.len());
        for batch in discriminants.chunks(discriminants.len().div_ceil(batches)) {
            self.check_wanted()?;
            residues.extend(backend.search(batch, goal)?);
        }
        assert_eq!(residues.len(), discriminants.len());
        Ok(residues)
    }
}
