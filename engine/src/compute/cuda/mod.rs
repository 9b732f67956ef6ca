//! The CUDA back end. It needs the `cuda` feature, and at run time only NVIDIA's driver.
//!
//! Each GPU has two slots, each a stream with its buffers. A worker of the pipeline borrows a slot from
//! a channel, sees one batch through it, gives it back, and only then checks the results on the CPU.

mod backend;
mod check;
#[cfg_attr(not(feature = "cuda"), allow(dead_code))]
mod command;
mod device;
#[cfg_attr(not(feature = "cuda"), path = "no_driver.rs")]
mod driver;
mod launch;
#[cfg_attr(not(feature = "cuda"), allow(dead_code))]
mod ptx;

pub(crate) use backend::Gpus;
pub(crate) use check::complete;
pub(crate) use device::Gpu;
pub(crate) use device::Usage;
pub(crate) use device::open_each;
pub use device::{Device, Survey, survey};
pub(crate) use launch::DeviceMarks;
pub(crate) use launch::{BLOCK_SIZES, Variant};

pub use crate::base::{CudaError, Version};
