//! The entry point to all computation.

use std::{fmt, sync::Arc, time::Duration};

use super::{
    backend::{Backend, Goal},
    cuda::Gpus,
    hardware::Hardware,
    pipeline::{self, Draft, Filter, Forecast, Searches, Setting},
};
use crate::base::{Block, Caller, Maker, Witness};
use crate::{
    BackendChoice, CancelFlag, Discriminant, Event, Kernel, Method, Options, Range, Remedy,
    Residue, Result, Route, Tally,
};

/// Classifies ranges and single d. Clones share one back end, which opens when it is first needed.
#[derive(Clone)]
pub struct Engine {
    options: Options,
    hardware: Arc<Hardware>,
    caller: Caller,
    /// Whether [`Method::Infrastructure`] may leave out the residues that it otherwise yields.
    pub(crate) verdicts_suffice: bool,
}

impl Engine {
    /// An engine that reports to no one. If `options` insist on CUDA, the GPUs are opened at once.
    pub fn new(options: Options) -> Result<Self> {
        Self::observed(options, |_| {}, CancelFlag::default())
    }

    /// Like [`Engine::new`], with news going to `observer` and work ending once `cancel` is set.
    pub fn observed(
        options: Options,
        observer: impl Fn(Event) + Send + Sync + 'static,
        cancel: CancelFlag,
    ) -> Result<Self> {
        let engine = Self {
            options,
            hardware: Arc::default(),
            caller: Caller {
                observer: Arc::new(observer),
                cancel,
                advice: |_| String::new(),
                witness: None,
            },
            verdicts_suffice: false,
        };
        engine.open_required_gpus()?;
        Ok(engine)
    }

    /// Fails if the options insist on GPUs that cannot serve.
    pub(crate) fn open_required_gpus(&self) -> Result<()> {
        if self.options.effective_backend()? == BackendChoice::Cuda {
            self.gpus()?;
        }
        Ok(())
    }

    /// The same engine, without the GPUs that `witness` objects to. It is told of any that is caught.
    pub(crate) fn heeding(&self, witness: impl Witness + 'static) -> Self {
        let mut engine = match witness.objects_to_any() {
            true => self.with_options(self.options.clone()),
            false => self.clone(),
        };
        engine.caller.witness = Some(Arc::new(witness));
        engine
    }

    /// The `outcome` of a job, unless a GPU has been caught. That counts before any other failure.
    fn witnessed<T>(&self, mut outcome: Result<T>) -> Result<T> {
        for gpu in self.hardware.opened_gpus() {
            let Some((error, finding)) = gpu.caught.get() else {
                continue;
            };
            for maker in Maker::named_in(&gpu.name) {
                let noted =
                    (self.caller.witness.as_ref()).map(|witness| witness.note(&maker, finding));
                if let Some(Err(error)) = noted {
                    self.notify(Event::Warning(error.to_string()));
                }
            }
            outcome = Err(error.clone().into());
        }
        outcome
    }

    /// The same engine, with each warning followed by what `advice` says of its remedy, if it has one.
    #[must_use]
    pub fn advising(mut self, advice: fn(Option<Remedy<'_>>) -> String) -> Self {
        self.caller.advice = advice;
        self
    }

    /// The same engine with another method.
    pub fn with_method(&self, method: Method) -> Self {
        let mut engine = self.clone();
        engine.options.method = method;
        engine
    }

    /// The same engine and GPUs on another route, which its back end must allow.
    pub(crate) fn with_route(&self, route: Route) -> Self {
        let mut engine = self.clone();
        engine.options.route = route;
        engine
    }

    /// The same engine and back end, telling residue 1 from residue 2 if and only if `residues`.
    pub(crate) fn with_residues(mut self, residues: bool) -> Self {
        (self.options.residues, self.verdicts_suffice) = (residues, true);
        self
    }

    /// The options that the engine works by.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// The residue of each fundamental unit, in order.
    pub fn residues(&self, discriminants: &[Discriminant]) -> Result<Vec<Residue>> {
        let values: Vec<u64> = discriminants.iter().map(|d| d.get()).collect();
        self.search_list(&values, Goal::Residue)
    }

    /// The answer for each of some squarefree d ≡ 5 (mod 8), in order, as far as `goal` cares.
    pub(crate) fn search_list(&self, discriminants: &[u64], goal: Goal) -> Result<Vec<Residue>> {
        Ok(self.search_traced(discriminants, goal)?.0)
    }

    /// Like [`Engine::search_list`], and tells how each part was searched.
    pub(crate) fn search_traced(
        &self,
        discriminants: &[u64],
        goal: Goal,
    ) -> Result<(Vec<Residue>, Searches)> {
        self.witnessed(pipeline::search_list(self.setting(), discriminants, goal))
    }

    /// Classifies `range` and counts the result. No store is read or written.
    pub fn tally(&self, range: Range) -> Result<Tally> {
        let mut total = Tally::default();
        self.classify_ranges(&[range], |block| {
            total += &block.tally;
            Ok(())
        })?;
        Ok(total)
    }

    /// Hands `sink` the blocks of each range in turn, ascending and clipped to it, on this thread.
    pub(crate) fn classify_ranges(
        &self,
        ranges: &[Range],
        sink: impl FnMut(Block) -> Result<()>,
    ) -> Result<()> {
        self.classify_into(ranges, |block| block, sink)
    }

    /// Like [`Engine::classify_ranges`], but the worker that finishes a block first runs `prepare` on it.
    pub(crate) fn classify_into<T: Send>(
        &self,
        ranges: &[Range],
        prepare: impl Fn(Block) -> T + Sync,
        mut sink: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        self.witnessed(pipeline::classify(
            self.setting(),
            ranges,
            &prepare,
            &mut sink,
        ))
    }

    /// Hands `sink` the blocks of `range` that `filter` keeps, ascending, on this thread. Each comes with
    /// its cubic sieve, and with the answers for the d that `filter` chose. A worker has shown it to `observe`.
    pub(crate) fn select(
        &self,
        range: Range,
        filter: &dyn Filter,
        observe: impl Fn(&Draft) + Sync,
        mut sink: impl FnMut(Draft) -> Result<()>,
    ) -> Result<()> {
        let cubic = self.with_method(Method::Cubic);
        self.witnessed(pipeline::select(
            cubic.setting(),
            range,
            filter,
            &observe,
            &mut sink,
        ))
    }

    /// What classifying `ranges` would take: on the GPUs if the options insist on them, and otherwise on
    /// the CPU. Each trial lasts about `patience`, and without that the cost model alone answers.
    pub(crate) fn forecast(
        &self,
        ranges: &[Range],
        patience: Option<Duration>,
    ) -> Result<Forecast> {
        let engine = match self.options.effective_backend()? {
            BackendChoice::Cuda => self.silent(),
            BackendChoice::Auto | BackendChoice::Cpu => self.silent().on_cpu(),
        };
        pipeline::forecast(engine.setting(), ranges, patience)
    }

    /// The same engine without its GPUs.
    pub(crate) fn on_cpu(&self) -> Self {
        self.with_options(Options {
            backend: BackendChoice::Cpu,
            ..self.options.clone()
        })
    }

    /// The same engine with another kernel, for which its GPUs are opened and tested anew.
    pub(crate) fn with_kernel(&self, kernel: Kernel) -> Self {
        self.with_options(Options {
            kernel: Some(kernel),
            ..self.options.clone()
        })
    }

    /// The same observer and cancel flag with other options, and so another back end.
    pub(crate) fn with_options(&self, mut options: Options) -> Self {
        if options.backend == BackendChoice::Cpu {
            options.route = Route::Cpu;
        }
        Self {
            options,
            hardware: Arc::default(),
            ..self.clone()
        }
    }

    /// The same engine, with every search done by `backend`.
    pub(crate) fn with_backend(&self, backend: Arc<dyn Backend>) -> Self {
        Self {
            hardware: Arc::new(Hardware::only(backend)),
            ..self.clone()
        }
    }

    /// The same engine, with its news going to `observer` instead.
    pub(crate) fn with_observer(&self, observer: impl Fn(Event) + Send + Sync + 'static) -> Self {
        let mut engine = self.clone();
        engine.caller.observer = Arc::new(observer);
        engine
    }

    /// The same engine, reporting to no one.
    pub(crate) fn silent(&self) -> Self {
        self.with_observer(|_| {})
    }

    pub(crate) fn notify(&self, event: Event) {
        self.caller.notify(event);
    }

    pub(crate) fn warn(&self, cause: &str, remedy: Option<Remedy<'_>>) {
        self.notify(self.caller.warning(cause, remedy));
    }

    /// Reports on a task whose candidates all cost the same, and fails if the user has asked to stop.
    pub(crate) fn report_progress(&self, done: u64, total: u64) -> Result<()> {
        let fraction = done as f64 / total.max(1) as f64;
        self.notify(Event::Progress {
            done,
            total,
            fraction,
        });
        self.check_cancel()
    }

    pub(crate) fn check_cancel(&self) -> Result<()> {
        self.caller.check_cancel()
    }

    /// The GPUs that the options ask for, if any can serve.
    pub(crate) fn gpus(&self) -> Result<Option<Arc<Gpus>>> {
        self.hardware.gpus(&self.options, &self.caller)
    }

    pub(crate) fn setting(&self) -> Setting<'_> {
        let yields_residues =
            self.options.method == Method::Infrastructure && !self.verdicts_suffice;
        Setting {
            options: &self.options,
            hardware: &self.hardware,
            caller: &self.caller,
            residues: self.options.residues || yields_residues,
            filter: None,
        }
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Engine")
            .field("options", &self.options)
            .finish_non_exhaustive()
    }
}
