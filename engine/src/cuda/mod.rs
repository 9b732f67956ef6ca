//! The CUDA back end. It needs the `cuda` feature, and at run time only NVIDIA's driver.
//!
//! Each GPU has two slots, each a stream with its buffers. A worker of the pipeline borrows a slot from
//! a channel, sees one batch through it, gives it back, and only then checks the results on the CPU.

mod audit;
mod backend;
mod batch;
#[cfg_attr(not(feature = "cuda"), allow(dead_code))]
mod command;
mod devices;
#[cfg_attr(not(feature = "cuda"), path = "no_driver.rs")]
mod driver;
mod gpu;
mod open;
mod pace;
#[cfg_attr(not(feature = "cuda"), allow(dead_code))]
mod ptx;
mod search;
mod segment;
mod self_test;
mod slot;
mod unpack;
mod usage;

pub(crate) use audit::complete;
pub(crate) use backend::Gpus;
pub use devices::{Device, Survey, Version, survey};
pub(crate) use gpu::Gpu;
pub(crate) use open::open_each;
pub(crate) use search::{BLOCK_SIZES, Variant};
pub(crate) use segment::DeviceMarks;
pub(crate) use usage::Usage;

pub use crate::error::CudaError;
