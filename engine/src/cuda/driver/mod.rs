//! The only module that names `cust`.

mod forward;
mod gpu;
mod module;
mod slot;

use cust::{
    CudaApiVersion, CudaFlags,
    device::DeviceAttribute::{
        self, ComputeCapabilityMajor, ComputeCapabilityMinor, MultiprocessorCount,
    },
    error::CudaResult,
};
pub(crate) use gpu::Gpu;

use super::{CudaError, Device, Survey, Version};
use forward::Code;

/// The first with every function that `cust` calls.
const OLDEST_DRIVER: Version = Version {
    major: 11,
    minor: 0,
};

pub(super) fn survey() -> Result<Survey, CudaError> {
    forward::library().map_err(CudaError::NoDriver)?;
    let broken = |_| match Code::last() {
        Code::NO_DEVICE => CudaError::NoDevice,
        Code::STUB_LIBRARY => CudaError::NoDriver("libcuda.so.1 is only the toolkit's stub".into()),
        code => CudaError::BrokenDriver(code.to_string()),
    };
    cust::init(CudaFlags::empty()).map_err(broken)?;
    let version = CudaApiVersion::get().map_err(broken)?;
    let driver = Version {
        major: version.major() as u32,
        minor: version.minor() as u32,
    };
    if driver < OLDEST_DRIVER {
        return Err(CudaError::OldDriver {
            found: driver,
            needed: OLDEST_DRIVER,
        });
    }
    let count = cust::device::Device::num_devices().map_err(broken)?;
    if count == 0 {
        return Err(CudaError::NoDevice);
    }
    let devices = (0..count).map(|index| describe(index).map_err(failed(index, "describe itself")));
    Ok(Survey {
        driver,
        devices: devices.collect::<Result<_, _>>()?,
    })
}

fn describe(index: u32) -> CudaResult<Device> {
    let device = cust::device::Device::get_device(index)?;
    let attribute = |name: DeviceAttribute| device.get_attribute(name).map(|value| value as u32);
    Ok(Device {
        index,
        name: device.name()?,
        capability: Version {
            major: attribute(ComputeCapabilityMajor)?,
            minor: attribute(ComputeCapabilityMinor)?,
        },
        multiprocessors: attribute(MultiprocessorCount)?,
        memory: device.total_memory()? as u64,
    })
}

/// Names the failure of the last call on this thread.
fn failed(device: u32, action: &'static str) -> impl Fn(cust::error::CudaError) -> CudaError {
    move |_| match Code::last() {
        Code::OUT_OF_MEMORY => CudaError::OutOfMemory { device, action },
        code => CudaError::Failed {
            device,
            action,
            cause: code.to_string(),
        },
    }
}
