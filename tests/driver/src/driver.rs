//! The driver's state: one primary context for each device, and what lives in it.

use std::{
    cell::Cell,
    collections::{BTreeMap, HashMap},
    sync::{Arc, LazyLock, Mutex, MutexGuard},
    time::Duration,
};

use crate::{
    error::{Code, Result},
    memory::Memory,
    ordering::History,
    ptx::{Kernel, Module},
    settings::Settings,
    stream::{Event, Stream},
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
    pub functions: HashMap<Handle, Function>,
    pub streams: HashMap<Handle, Stream>,
    /// `None` for an event that has never been recorded.
    pub events: HashMap<Handle, Option<Event>>,
    pub history: History,
    /// The time that the device has worked, which is what events record.
    pub clock: Duration,
    pub traffic: Traffic,
}

/// What the host has asked of a device so far.
#[derive(Clone, Copy, Default)]
pub struct Traffic {
    /// In bytes.
    pub uploaded: u64,
    pub downloaded: u64,
    /// The events that it has waited for.
    pub waits: u64,
    /// The allocations that it has freed, each of which drains every stream.
    pub frees: u64,
    /// The kernels that it has had compiled.
    pub compiled: u64,
}

pub struct Function {
    pub module: Handle,
    pub kernel: Arc<Kernel>,
    /// The most dynamic shared memory that a launch may ask for.
    pub dynamic_shared_limit: u32,
    pub launches: u64,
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
            memory: Memory::new(SETTINGS.native),
            ..Self::default()
        }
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
