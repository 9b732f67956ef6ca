//! The entry point to all computation.

use std::{fmt, sync::Arc};

use crate::{
    BackendChoice, CancelFlag, Discriminant, Event, Method, Options, Range, Residue, Result, Tally,
    backend::{Backend, Goal},
    block::Block,
    event::Caller,
    hardware::Hardware,
    pipeline::{self, Setting},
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
            },
            verdicts_suffice: false,
        };
        if engine.options.backend == BackendChoice::Cuda {
            engine.hardware.backend(&engine.options, &engine.caller)?;
        }
        Ok(engine)
    }

    /// The same engine with another method.
    pub fn with_method(&self, method: Method) -> Self {
        let mut engine = self.clone();
        engine.options.method = method;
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
        pipeline::residues(self, &values)
    }

    /// The answer for each of some squarefree d ≡ 5 (mod 8), in order, as far as `goal` cares.
    #[allow(dead_code, reason = "for `fields`")]
    pub(crate) fn search_list(&self, discriminants: &[u64], goal: Goal) -> Result<Vec<Residue>> {
        pipeline::search_list(self, discriminants, goal)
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
        mut sink: impl FnMut(Block) -> Result<()>,
    ) -> Result<()> {
        pipeline::classify(self.into(), ranges, &mut sink)
    }

    /// The same observer and cancel flag with other options, and so another back end.
    pub(crate) fn with_options(&self, options: Options) -> Self {
        Self {
            options,
            hardware: Arc::default(),
            ..self.clone()
        }
    }

    /// The same engine, with every search done by `backend`.
    #[allow(dead_code, reason = "for repairs")]
    pub(crate) fn with_backend(&self, backend: Arc<dyn Backend>) -> Self {
        Self {
            hardware: Arc::new(Hardware::only(backend)),
            ..self.clone()
        }
    }

    /// The same engine, reporting to no one.
    #[allow(dead_code, reason = "for plans")]
    pub(crate) fn silent(&self) -> Self {
        let mut engine = self.clone();
        engine.caller.observer = Arc::new(|_| {});
        engine
    }

    pub(crate) fn notify(&self, event: Event) {
        self.caller.notify(event);
    }

    pub(crate) fn check_cancel(&self) -> Result<()> {
        self.caller.check_cancel()
    }
}

impl<'a> From<&'a Engine> for Setting<'a> {
    fn from(engine: &'a Engine) -> Self {
        Self {
            options: &engine.options,
            hardware: &engine.hardware,
            caller: &engine.caller,
            verdicts_suffice: engine.verdicts_suffice,
        }
    }
}

impl<'a> From<&'a mut Engine> for Setting<'a> {
    fn from(engine: &'a mut Engine) -> Self {
        Self::from(&*engine)
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Engine")
            .field("options", &self.options)
            .finish_non_exhaustive()
    }
}
