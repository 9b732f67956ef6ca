//! The driver functions that `cust` imports, forwarded to a driver opened at run time. So the
//! program links with no toolkit and starts with no driver.

use std::{
    cell::Cell,
    ffi::{CStr, c_char, c_int, c_uint, c_void},
    fmt,
    sync::LazyLock,
};

use libloading::Library;

const NAME: &str = "libcuda.so.1";

/// A `CUresult` as the driver gave it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Code(c_uint);

thread_local! {
    static LAST_FAILURE: Cell<Code> = const { Cell::new(Code::UNKNOWN) };
}

impl Code {
    const SUCCESS: Self = Self(0);
    pub const OUT_OF_MEMORY: Self = Self(2);
    pub const STUB_LIBRARY: Self = Self(34);
    pub const NO_DEVICE: Self = Self(100);
    pub const UNSUPPORTED_PTX_VERSION: Self = Self(222);
    const NOT_FOUND: Self = Self(500);
    const NOT_READY: Self = Self(600);
    const UNKNOWN: Self = Self(999);

    /// Why the last failed call on this thread failed.
    pub fn last() -> Self {
        LAST_FAILURE.get()
    }

    /// `cust` reads the code as an enum of CUDA 11.4, for which a newer one would be undefined
    /// behaviour. So it sees every failure as "unknown", and the real code is kept aside.
    fn for_cust(self) -> c_uint {
        if self == Self::SUCCESS || self == Self::NOT_READY {
            return self.0;
        }
        LAST_FAILURE.set(self);
        Self::UNKNOWN.0
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = std::ptr::null();
        // SAFETY: on success the driver points `text` at a static string.
        let text = unsafe {
            let known = cuGetErrorString(self.0, &mut text) == 0 && !text.is_null();
            if known {
                CStr::from_ptr(text)
            } else {
                c"unknown error"
            }
        };
        write!(f, "{} (CUDA error {})", text.to_string_lossy(), self.0)
    }
}

/// The driver, or the loader's reason why there is none.
pub fn library() -> Result<&'static Library, String> {
    static LIBRARY: LazyLock<Result<Library, String>> = LazyLock::new(|| {
        // SAFETY: the driver's initialisers ask nothing of the process.
        unsafe { Library::new(NAME) }.map_err(|error| {
            std::error::Error::source(&error).map_or_else(|| error.to_string(), ToString::to_string)
        })
    });
    LIBRARY.as_ref().map_err(Clone::clone)
}

macro_rules! forward {
    ($($name:ident($($argument:ident: $type:ty),*);)*) => {$(
        /// # Safety
        /// As for the driver's function of this name.
        #[unsafe(no_mangle)]
        #[allow(clippy::too_many_arguments)]
        unsafe extern "C" fn $name($($argument: $type),*) -> c_uint {
            type Function = unsafe extern "C" fn($($type),*) -> c_uint;
            static FUNCTION: LazyLock<Option<Function>> = LazyLock::new(|| {
                // SAFETY: the signature is that of cuda.h, and the library is never closed.
                unsafe { library().ok()?.get(stringify!($name)).ok().map(|symbol| *symbol) }
            });
            // SAFETY: the caller's contract.
            let call = |function: Function| Code(unsafe { function($($argument),*) });
            FUNCTION.map_or(Code::NOT_FOUND, call).for_cust()
        }
    )*};
}

/// A handle, or any other pointer that is only passed on.
type Pointer = *mut c_void;

forward! {
    cuInit(flags: c_uint);
    cuDriverGetVersion(version: Pointer);
    cuGetErrorString(code: c_uint, text: *mut *const c_char);
    cuDeviceGet(device: Pointer, ordinal: c_int);
    cuDeviceGetAttribute(value: Pointer, attribute: c_uint, device: c_int);
    cuDeviceGetCount(count: Pointer);
    cuDeviceGetName(name: Pointer, capacity: c_int, device: c_int);
    cuDeviceGetUuid(uuid: Pointer, device: c_int);
    cuDeviceTotalMem_v2(bytes: Pointer, device: c_int);
    cuDevicePrimaryCtxRetain(context: Pointer, device: c_int);
    cuDevicePrimaryCtxRelease_v2(device: c_int);
    cuCtxSetCurrent(context: Pointer);
    cuModuleLoadDataEx(module: Pointer, image: Pointer, count: c_uint, options: Pointer, values: Pointer);
    cuModuleGetFunction(function: Pointer, module: Pointer, name: Pointer);
    cuFuncSetAttribute(function: Pointer, attribute: c_uint, value: c_int);
    cuModuleUnload(module: Pointer);
    cuOccupancyMaxActiveBlocksPerMultiprocessor(blocks: Pointer, function: Pointer, threads: c_int, shared: usize);
    cuLaunchKernel(
        function: Pointer,
        grid_x: c_uint, grid_y: c_uint, grid_z: c_uint,
        block_x: c_uint, block_y: c_uint, block_z: c_uint,
        shared: c_uint, stream: Pointer, arguments: Pointer, extra: Pointer
    );
    cuMemGetInfo_v2(free: Pointer, total: Pointer);
    cuMemAlloc_v2(address: Pointer, bytes: usize);
    cuMemFree_v2(address: u64);
    cuMemAllocHost_v2(address: Pointer, bytes: usize);
    cuMemFreeHost(address: Pointer);
    cuMemcpyHtoDAsync_v2(to: u64, from: Pointer, bytes: usize, stream: Pointer);
    cuMemcpyDtoHAsync_v2(to: Pointer, from: u64, bytes: usize, stream: Pointer);
    cuMemsetD32Async(to: u64, word: c_uint, words: usize, stream: Pointer);
    cuStreamCreateWithPriority(stream: Pointer, flags: c_uint, priority: c_int);
    cuStreamDestroy_v2(stream: Pointer);
    cuEventCreate(event: Pointer, flags: c_uint);
    cuEventRecord(event: Pointer, stream: Pointer);
    cuEventQuery(event: Pointer);
    cuEventElapsedTime(milliseconds: Pointer, start: Pointer, end: Pointer);
    cuEventDestroy_v2(event: Pointer);
}
