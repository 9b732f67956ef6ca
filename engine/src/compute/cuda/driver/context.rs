//! One open GPU, which any thread may use, and the things that it owns.

use std::{
    mem::ManuallyDrop,
    sync::{Arc, OnceLock, PoisonError, RwLock, RwLockReadGuard},
    time::Duration,
};

use cust::{
    context::CurrentContext,
    function::Function,
    memory::{DeviceBuffer, LockedBuffer},
    module::Module,
    sys::{self, CUdevice_attribute, CUfunction_attribute},
};

use super::{attribute, checked, failed, module::load};
use crate::compute::cuda::{CudaError, Device, command::LaunchShape, ptx::Ptx};

/// Launches are sized to take a fraction of a second, so one that takes this long has hung.
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(60);

/// A block gets more shared memory than this only if its kernel has opted in.
const PLAIN_SHARED_BYTES: u32 = 48 << 10;

type Compiled = OnceLock<Result<Module, CudaError>>;

pub(crate) struct Context {
    pub(super) index: u32,
    pub(super) timeout: Duration,
    multiprocessors: u32,
    /// The most shared memory that a block can opt in to.
    shared_limit: u32,
    /// The first failure with work in flight. After it nothing is run, and nothing is freed: the GPU
    /// may still write to the buffers, and freeing would wait for ever on a kernel that has hung.
    failure: OnceLock<CudaError>,
    /// Shared by the streams while they work, and held alone to free memory.
    activity: RwLock<()>,
    ptx: Ptx,
    /// Each of the PTX's modules, once it is compiled. They are dropped before their context.
    loaded: ManuallyDrop<(Vec<Compiled>, cust::context::Context)>,
}

impl Context {
    pub fn open(device: &Device, ptx: &Ptx) -> Result<Arc<Self>, CudaError> {
        let (index, timeout) = (device.index, timeout()?);
        let handle = cust::device::Device::get_device(index).map_err(failed(index, "open"))?;
        let context =
            cust::context::Context::new(handle).map_err(failed(index, "create a context"))?;
        let opt_in = CUdevice_attribute::CU_DEVICE_ATTRIBUTE_MAX_SHARED_MEMORY_PER_BLOCK_OPTIN;
        let modules = ptx.modules.iter().map(|_| OnceLock::new()).collect();
        Ok(Arc::new(Self {
            index,
            timeout,
            multiprocessors: device.multiprocessors,
            shared_limit: attribute(handle, opt_in).map_err(failed(index, "describe itself"))?,
            failure: OnceLock::new(),
            activity: RwLock::new(()),
            ptx: ptx.clone(),
            loaded: ManuallyDrop::new((modules, context)),
        }))
    }

    pub fn free_memory(&self) -> Result<usize, CudaError> {
        self.enter()?;
        let memory = cust::memory::mem_get_info();
        Ok(memory.map_err(failed(self.index, "report its memory"))?.0)
    }

    /// The blocks of this shape that the GPU runs at once. Zero if one does not fit. A shape may be
    /// launched only after this has been asked, since it is here that the kernel opts in.
    pub fn resident_blocks(&self, shape: LaunchShape) -> Result<u32, CudaError> {
        self.enter()?;
        let function = self.function(shape.name)?;
        if shape.shared_bytes > self.shared_limit.max(PLAIN_SHARED_BYTES) {
            return Ok(0);
        }
        if shape.shared_bytes > PLAIN_SHARED_BYTES {
            let name = CUfunction_attribute::CU_FUNC_ATTRIBUTE_MAX_DYNAMIC_SHARED_SIZE_BYTES;
            // SAFETY: the function is of this context. All threads set the same value.
            checked(unsafe {
                sys::cuFuncSetAttribute(function.to_raw(), name, self.shared_limit as i32)
            })
            .map_err(failed(self.index, "grant shared memory"))?;
        }
        let blocks = function.max_active_blocks_per_multiprocessor(
            shape.block_size.into(),
            shape.shared_bytes as usize,
        );
        Ok(blocks.map_err(failed(self.index, "report its occupancy"))? * self.multiprocessors)
    }

    /// It is compiled at its first use. The thread must have entered the context.
    pub(super) fn function(&self, name: &str) -> Result<Function<'_>, CudaError> {
        let number = self.ptx.module_of(name);
        let module = self.loaded.0[number].get_or_init(|| load(self.index, &self.ptx, number));
        let function = module.as_ref().map_err(Clone::clone)?.get_function(name);
        function.map_err(failed(self.index, "find a kernel"))
    }

    pub(super) fn check_sound(&self) -> Result<(), CudaError> {
        self.failure.get().cloned().map_or(Ok(()), Err)
    }

    /// Directs this thread's calls to the GPU, unless it has failed.
    pub(super) fn enter(&self) -> Result<(), CudaError> {
        self.check_sound()?;
        CurrentContext::set_current(&self.loaded.1).map_err(failed(self.index, "take a thread"))
    }

    /// To be held from queueing work until that has ended or [`Context::fail`] has been called.
    pub(super) fn working(&self) -> RwLockReadGuard<'_, ()> {
        self.activity.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// Gives the GPU up, and returns its first failure.
    pub(super) fn fail(&self, error: CudaError) -> CudaError {
        self.failure.get_or_init(|| error).clone()
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        if self.enter().is_ok() {
            // SAFETY: they are not used again.
            unsafe { ManuallyDrop::drop(&mut self.loaded) };
        }
    }
}

/// Something of the driver's. It is freed once the GPU is idle, and never if the GPU has failed.
pub(super) struct Owned<T> {
    pub value: ManuallyDrop<T>,
    pub context: Arc<Context>,
}

impl<T> Owned<T> {
    pub fn new(
        context: &Arc<Context>,
        make: impl FnOnce() -> cust::error::CudaResult<T>,
    ) -> Result<Self, CudaError> {
        context.enter()?;
        let value = make().map_err(failed(context.index, "hold its batches and tables"))?;
        Ok(Self {
            value: ManuallyDrop::new(value),
            context: Arc::clone(context),
        })
    }
}

impl<T> Drop for Owned<T> {
    fn drop(&mut self) {
        let _idle = self.context.activity.write();
        if self.context.enter().is_ok() {
            // SAFETY: it is not used again.
            unsafe { ManuallyDrop::drop(&mut self.value) };
        }
    }
}

/// Bytes of device memory, in any state at first.
pub(in crate::compute::cuda) struct Memory(Owned<DeviceBuffer<u8>>);

impl Memory {
    pub fn new(context: &Arc<Context>, bytes: usize) -> Result<Self, CudaError> {
        // SAFETY: only commands reach the bytes, and their callers answer for what they read.
        Owned::new(context, || unsafe { DeviceBuffer::uninitialized(bytes) }).map(Self)
    }

    pub fn address(&self) -> u64 {
        self.0.value.as_device_ptr().as_raw()
    }

    pub fn bytes(&self) -> usize {
        self.0.value.len()
    }
}

/// Words of the host's memory, to which a GPU can copy while the host does other work.
pub(in crate::compute::cuda) struct Pinned(Owned<LockedBuffer<u64>>);

impl Pinned {
    pub fn new(context: &Arc<Context>, words: usize) -> Result<Self, CudaError> {
        Owned::new(context, || LockedBuffer::new(&0, words)).map(Self)
    }

    pub fn words(&mut self) -> &mut [u64] {
        &mut self.0.value
    }
}

fn timeout() -> Result<Duration, CudaError> {
    let text = std::env::var_os("EISENSTEIN_LAUNCH_TIMEOUT").unwrap_or_default();
    let text = text.to_string_lossy();
    match text.parse().ok().filter(|&seconds| seconds > 0.0) {
        _ if text.is_empty() => Ok(DEFAULT_TIMEOUT),
        Some(seconds) => Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
        None => Err(CudaError::BadTimeout(text.into())),
    }
}
