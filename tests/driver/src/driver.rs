//! The driver's state: one primary context for each device, and what lives in it.

use std::{
    cell::Cell,
    collections::{BTreeMap, HashMap},
    sync::{Arc, LazyLock, Mutex, MutexGuard},
};

use crate::{
    error::{Code, Result},
    memory::Memory,
    ptx::{Kernel, Module},
    settings::Settings,
    stream::{Event, Stream, Work},
};

/// Names a module, function, stream or event. None is used twice, or in two contexts.
pub type Handle = usize;

pub static SETTINGS: LazyLock<Settings> = LazyLock::new(Settings::from_environment);

static DRIVER: Mutex<Driver> = Mutex::new(Driver {
    contexts: Vec::new(),
    handles: 0,
    launches: 0,
    allocations: 0,
});

thread_local! {
    /// The device whose context is current on this thread.
    pub static CURRENT: Cell<Option<usize>> = const { Cell::new(None) };
}

pub struct Driver {
    /// Empty until `cuInit`.
    pub contexts: Vec<Context>,
    handles: Handle,
    pub launches: u64,
    pub allocations: u64,
}

#[derive(Default)]
pub struct Context {
    pub device: usize,
    pub references: usize,
    /// The error that every call returns once a kernel has faulted.
    pub fatal: Option<Code>,
    pub memory: Memory,
    /// Pinned host memory, by address.
    pub pinned: BTreeMap<usize, Vec<u64>>,
    pub modules: HashMap<Handle, Module>,
    /// Each function with its module.
    pub functions: HashMap<Handle, (Handle, Arc<Kernel>)>,
    pub streams: HashMap<Handle, Stream>,
    pub events: HashMap<Handle, Event>,
}

pub fn lock() -> MutexGuard<'static, Driver> {
    DRIVER.lock().expect("a panic in the driver aborts")
}

impl Driver {
    pub fn new_handle(&mut self) -> Handle {
        self.handles += 1;
        self.handles
    }

    pub fn context(&mut self, device: i32) -> Result<&mut Context> {
        if self.contexts.is_empty() {
            return Err(Code::NOT_INITIALIZED.violation("a call before cuInit"));
        }
        self.contexts
            .get_mut(device as usize)
            .ok_or(Code::INVALID_DEVICE)
    }

    /// The calling thread's context, which must be alive and sound.
    pub fn current(&mut self) -> Result<&mut Context> {
        let context = CURRENT
            .get()
            .and_then(|device| self.contexts.get_mut(device));
        match context.filter(|context| context.references > 0) {
            Some(context) => context.fatal.map_or(Ok(context), Err),
            None => Err(Code::INVALID_CONTEXT.violation("no context is current on this thread")),
        }
    }
}

impl Context {
    pub fn new(device: usize) -> Self {
        Self {
            device,
            ..Self::default()
        }
    }

    pub fn enqueue(&mut self, stream: Handle, work: Work) -> Result {
        found(self.streams.get_mut(&stream), "stream")?
            .queue
            .push_back(work);
        Ok(())
    }

    /// A real driver would accept pageable memory, but the copy would then overlap with nothing.
    pub fn require_pinned(&self, address: usize, length: usize) -> Result {
        match self.pinned.range(..=address).next_back() {
            Some((start, words)) if address + length <= start + 8 * words.len() => Ok(()),
            _ => Err(Code::INVALID_VALUE.violation("an asynchronous copy outside pinned memory")),
        }
    }
}

/// What a handle named, if it named anything.
pub fn found<T>(object: Option<T>, kind: &str) -> Result<T> {
    let unknown =
        || Code::INVALID_HANDLE.violation(format!("no such {kind} in the current context"));
    object.ok_or_else(unknown)
}
