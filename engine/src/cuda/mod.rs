//! The CUDA back end. It needs the `cuda` feature, and at run time only NVIDIA's driver.

mod audit;
mod backend;
mod devices;
#[cfg_attr(not(feature = "cuda"), path = "no_driver.rs")]
mod driver;
#[cfg_attr(not(feature = "cuda"), allow(dead_code))]
mod program;
mod worker;

use std::sync::Arc;

pub use crate::error::{CudaError, Version};
pub(crate) use audit::{audit, complete, self_test};
pub(crate) use devices::choose;
pub use devices::{Device, Survey, survey};
pub(crate) use driver::Gpu;
pub(crate) use program::{Answers, BLOCK_SIZES, Ptx, Variant};

use crate::{Event, Options, Result, backend::Backend};

/// The CUDA back end that `options` ask for, or `None` when `auto` finds no GPU.
pub(crate) fn open(options: &Options, notify: &dyn Fn(Event)) -> Result<Option<Arc<dyn Backend>>> {
    let devices = choose(options, notify)?;
    if devices.is_empty() {
        return Ok(None);
    }
    Ok(Some(Arc::new(backend::Cuda::open(&devices, options)?)))
}
