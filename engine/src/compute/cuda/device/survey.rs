//! The GPUs of this machine.

use crate::{
    base::{CARDS, PTX_FILE},
    compute::cuda::{CudaError, Version, driver, ptx::Ptx},
};

/// The kernels are compiled for sm_70 (Volta), whose warp-level instructions they rely on.
const OLDEST_DEVICE: Version = Version { major: 7, minor: 0 };

/// What the driver reports.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Survey {
    /// The newest CUDA that the driver supports.
    pub driver: Version,
    /// The first line of what the kernel module says of its release, where the system shows that.
    pub release: Option<String>,
    /// At least one GPU.
    pub devices: Vec<Device>,
}

/// One GPU.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Device {
    /// Its number in [`Options::devices`](crate::Options::devices).
    pub index: u32,
    /// Its model.
    pub name: String,
    /// Its UUID, as `nvidia-smi -L` prints it. Unlike the number, it is the same in every job.
    pub uuid: String,
    /// Its compute capability.
    pub capability: Version,
    /// Its streaming multiprocessors.
    pub multiprocessors: u32,
    /// Its memory in bytes.
    pub memory: u64,
    /// Its peak clock rate in kHz, if the driver tells.
    pub clock_khz: Option<u32>,
    /// How many times faster it is in FP32 than in FP64, if the driver tells.
    pub fp64_ratio: Option<u32>,
    /// Whether a display's watchdog limits its launches, if the driver tells.
    pub watchdog: Option<bool>,
    /// The size of its L2 cache.
    pub(crate) cache_bytes: u64,
}

impl Device {
    /// As a store records it: `cuda (NVIDIA A100, GPU-5f1c…)`, with the PTX if that is not built in.
    pub(super) fn backend_name(&self, ptx: &Ptx) -> String {
        let file = (ptx.hash).map_or(String::new(), |hash| format!(", {PTX_FILE}{hash:016x}"));
        format!("cuda ({}, {}{file})", self.name, self.uuid)
    }

    /// Why the kernels cannot run on its model, if they cannot. See also [`Device::try_out`].
    pub fn obstacle(&self) -> Option<CudaError> {
        (self.capability < OLDEST_DEVICE).then(|| CudaError::OldDevice {
            device: self.index,
            name: self.name.clone(),
            found: self.capability,
            needed: OLDEST_DEVICE,
        })
    }
}

/// Asks the driver for its GPUs.
pub fn survey() -> Result<Survey, CudaError> {
    let survey = driver::survey()?;
    CARDS.get_or_init(|| (survey.devices.iter().map(|device| device.uuid.clone())).collect());
    Ok(survey)
}
