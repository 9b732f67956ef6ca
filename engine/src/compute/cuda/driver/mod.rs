//! The only module that names `cust`.

mod context;
mod forward;
mod module;
mod stream;

pub(super) use context::{Context, Memory, Pinned};
use cust::{
    CudaApiVersion, CudaFlags,
    error::CudaResult,
    sys::{self, CUdevice_attribute, CUresult},
};
pub(super) use stream::Stream;

use super::{CudaError, Device, Survey, Version};
use crate::base::maker::CARD;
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
        release: release(),
        devices: devices.collect::<Result<_, _>>()?,
    })
}

fn release() -> Option<String> {
    let text = std::fs::read_to_string("/proc/driver/nvidia/version").ok()?;
    Some(
        text.lines()
            .next()?
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" "),
    )
}

fn describe(index: u32) -> CudaResult<Device> {
    use CUdevice_attribute::*;
    let device = cust::device::Device::get_device(index)?;
    let value = |name| attribute(device, name);
    Ok(Device {
        index,
        name: device.name()?,
        uuid: uuid(device)?,
        capability: Version {
            major: value(CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR)?,
            minor: value(CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR)?,
        },
        multiprocessors: value(CU_DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT)?,
        memory: device.total_memory()? as u64,
        clock_khz: value(CU_DEVICE_ATTRIBUTE_CLOCK_RATE).ok(),
        fp64_ratio: value(CU_DEVICE_ATTRIBUTE_SINGLE_TO_DOUBLE_PRECISION_PERF_RATIO).ok(),
        watchdog: value(CU_DEVICE_ATTRIBUTE_KERNEL_EXEC_TIMEOUT)
            .ok()
            .map(|limited| limited != 0),
        cache_bytes: value(CU_DEVICE_ATTRIBUTE_L2_CACHE_SIZE)?.into(),
    })
}

fn uuid(device: cust::device::Device) -> CudaResult<String> {
    let mut uuid = sys::CUuuid { bytes: [0; 16] };
    // SAFETY: the driver writes those 16 bytes.
    checked(unsafe { sys::cuDeviceGetUuid(&mut uuid, device.as_raw()) })?;
    let digits = format!(
        "{:032x}",
        u128::from_be_bytes(uuid.bytes.map(|byte| byte.to_ne_bytes()[0]))
    );
    let groups = [0..8, 8..12, 12..16, 16..20, 20..32].map(|group| &digits[group]);
    Ok(format!("{CARD}{}", groups.join("-")))
}

/// `cust` has names for only some of the attributes.
fn attribute(device: cust::device::Device, name: CUdevice_attribute) -> CudaResult<u32> {
    let mut value = 0;
    // SAFETY: the driver writes one integer.
    checked(unsafe { sys::cuDeviceGetAttribute(&mut value, name, device.as_raw()) })?;
    Ok(value as u32)
}

/// The outcome of a call that `cust` does not wrap. [`failed`] knows the reason for an error.
fn checked(result: CUresult) -> CudaResult<()> {
    match result {
        CUresult::CUDA_SUCCESS => Ok(()),
        _ => Err(cust::error::CudaError::UnknownError),
    }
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
