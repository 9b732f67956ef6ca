//! The GPUs of this machine, and which of them to use.

use super::{CudaError, Version, driver};
use crate::{BackendChoice, Error, Event, Options, Result};

/// The kernels are compiled for sm_70 (Volta), whose warp-level instructions they rely on.
const OLDEST_DEVICE: Version = Version { major: 7, minor: 0 };

/// What the driver reports.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Survey {
    /// The newest CUDA that the driver supports.
    pub driver: Version,
    /// At least one GPU.
    pub devices: Vec<Device>,
}

/// One GPU.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Device {
    /// Its number in [`Options::devices`].
    pub index: u32,
    /// Its model.
    pub name: String,
    /// Its compute capability.
    pub capability: Version,
    /// Its streaming multiprocessors.
    pub multiprocessors: u32,
    /// Its memory in bytes.
    pub memory: u64,
}

impl Device {
    /// Why the kernels cannot run on it, if they cannot.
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
    driver::survey()
}

/// The GPUs that `options` ask for. None means the CPU.
pub(crate) fn choose(options: &Options, notify: &dyn Fn(Event)) -> Result<Vec<Device>> {
    let names_a_gpu = !options.devices.is_empty() || options.ptx.is_some();
    if options.backend == BackendChoice::Cpu {
        return Ok(Vec::new());
    }
    match usable(options, notify) {
        Err(Error::Cuda(error)) if options.backend == BackendChoice::Auto && !names_a_gpu => {
            if !error.is_absence() {
                notify(Event::Warning(format!("{error}. Using the CPU")));
            }
            Ok(Vec::new())
        }
        result => result,
    }
}

fn usable(options: &Options, notify: &dyn Fn(Event)) -> Result<Vec<Device>> {
    let mut devices = survey()?.devices;
    if let Some(index) = options
        .devices
        .iter()
        .find(|&&index| index as usize >= devices.len())
    {
        let last = devices.len() - 1;
        return Err(Error::BadOption(format!(
            "there is no GPU {index}: they are numbered 0 to {last}"
        )));
    }
    let all = options.devices.is_empty();
    devices.retain(|device| all || options.devices.contains(&device.index));
    let mut obstacles: Vec<CudaError> = devices.iter().filter_map(Device::obstacle).collect();
    devices.retain(|device| device.obstacle().is_none());
    if !obstacles.is_empty() && (devices.is_empty() || !all) {
        return Err(obstacles.remove(0).into());
    }
    for obstacle in obstacles {
        notify(Event::Warning(format!("{obstacle}. Using the other GPUs")));
    }
    Ok(devices)
}
