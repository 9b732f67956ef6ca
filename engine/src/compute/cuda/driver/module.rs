//! Compiling PTX for a GPU, and saying why when that fails.

use std::ffi::{CStr, c_void};

use cust::{
    module::Module,
    sys::{self, CUjit_option},
};

use super::{failed, forward::Code};
use crate::{
    Kernel,
    compute::cuda::{CudaError, ptx::Ptx},
};

/// The module with this number, in the current context, with every entry point that it should have.
pub fn load(device: u32, ptx: &Ptx, number: usize) -> Result<Module, CudaError> {
    let text = &ptx.modules[number].text;
    let refused = |cause| CudaError::BadPtx {
        device,
        ptx: ptx.origin.clone(),
        cause,
    };
    // `cust` misaligns the arrays of some options, so none is passed.
    let module = Module::from_ptx_cstr(text, &[]).map_err(|error| match Code::last() {
        Code::OUT_OF_MEMORY => failed(device, "load the kernels")(error),
        Code::UNSUPPORTED_PTX_VERSION => {
            refused("the NVIDIA driver is too old for its version of PTX".into())
        }
        code => refused(format!("{code}\n{}", compiler_log(text)).trim_end().into()),
    })?;
    let searches = Kernel::ALL
        .iter()
        .flat_map(|kernel| kernel.entry().widths());
    let mut names = searches
        .map(|entry| entry.name)
        .chain(gpu_kernels::sieve::NAMES)
        .filter(|name| ptx.module_of(name) == number);
    match names.find(|name| module.get_function(name).is_err()) {
        Some(name) => Err(refused(format!("it has no entry point named {name}"))),
        None => Ok(module),
    }
}

/// What the driver says of PTX that it has refused. `cust` does not ask, so this compiles it again.
fn compiler_log(text: &CStr) -> String {
    let mut log = [0_u8; 2048];
    let mut options = [
        CUjit_option::CU_JIT_ERROR_LOG_BUFFER,
        CUjit_option::CU_JIT_ERROR_LOG_BUFFER_SIZE_BYTES,
    ];
    let mut values = [log.as_mut_ptr().cast(), log.len() as *mut c_void];
    let mut module = std::ptr::null_mut();
    // SAFETY: there are two options with their values, and the log is as long as stated.
    unsafe {
        sys::cuModuleLoadDataEx(
            &mut module,
            text.as_ptr().cast(),
            2,
            options.as_mut_ptr(),
            values.as_mut_ptr(),
        )
    };
    CStr::from_bytes_until_nul(&log)
        .unwrap_or_default()
        .to_string_lossy()
        .into()
}
