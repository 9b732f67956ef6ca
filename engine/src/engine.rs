//! The entry point to all computation.

use std::{
    fmt,
    sync::{
        Arc, Mutex, PoisonError,
        atomic::{AtomicBool, Ordering},
    },
};

use crate::{
    BackendChoice, Discriminant, Error, Kernel, Method, Options, Range, Residue, Result, Tally,
    backend::{self, Backend},
    block::Block,
    pipeline,
};

/// Set it, from any thread or a signal handler, and work ends with [`Error::Interrupted`].
pub type CancelFlag = Arc<AtomicBool>;

/// News of work in progress.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Event {
    /// How the next ranges will be classified.
    #[non_exhaustive]
    Chose {
        /// Never [`Method::Auto`].
        method: Method,
        /// The back end and its hardware.
        backend: String,
        /// The kernel variant.
        kernel: Kernel,
    },
    /// A task has covered `done` of its `total` candidates d = 8k+5. It begins with `done` = 0.
    #[non_exhaustive]
    Progress {
        /// The candidates finished.
        done: u64,
        /// The candidates in the task.
        total: u64,
    },
    /// Something that the user may like to know.
    Note(String),
    /// Something that the user should know even in a quiet run.
    Warning(String),
}

/// Classifies ranges and single d. Clones share one back end, which opens when it is first needed.
#[derive(Clone)]
pub struct Engine {
    options: Options,
    backend: Arc<Mutex<Option<Arc<dyn Backend>>>>,
    observer: Arc<dyn Fn(Event) + Send + Sync>,
    cancel: CancelFlag,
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
            backend: Arc::default(),
            observer: Arc::new(observer),
            cancel,
            verdicts_suffice: false,
        };
        if engine.options.backend == BackendChoice::Cuda {
            engine.backend()?;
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
        pipeline::classify(self, ranges, &mut sink)
    }

    /// The same observer and cancel flag with other options, and so another back end.
    pub(crate) fn with_options(&self, options: Options) -> Self {
        Self {
            options,
            backend: Arc::default(),
            ..self.clone()
        }
    }

    pub(crate) fn backend(&self) -> Result<Arc<dyn Backend>> {
        let mut slot = self.backend.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(backend) = &*slot {
            return Ok(Arc::clone(backend));
        }
        Ok(Arc::clone(
            slot.insert(backend::open(&self.options, &*self.observer)?),
        ))
    }

    pub(crate) fn notify(&self, event: Event) {
        (self.observer)(event);
    }

    pub(crate) fn check_cancel(&self) -> Result<()> {
        if self.cancel.load(Ordering::Relaxed) {
            return Err(Error::Interrupted);
        }
        Ok(())
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Engine")
            .field("options", &self.options)
            .finish_non_exhaustive()
    }
}
