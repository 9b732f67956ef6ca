//! The items of `cuda`.

use eisenstein_engine::cuda::*;

use super::*;

fn _device() {
    fields!(Device {
        index: u32,
        name: String,
        capability: Version,
        multiprocessors: u32,
        memory: u64
    });
    let _: fn(&Device) -> Option<CudaError> = Device::obstacle;
    implements!(Device: Clone, Debug, Shareable, Unwinding);
}

fn _survey() {
    fields!(Survey { driver: Version, devices: Vec<Device> });
    implements!(Survey: Clone, Debug, Shareable, Unwinding);
}

fn _version() {
    fields!(Version {
        major: u32,
        minor: u32
    });
    implements!(Version: Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Display);
    implements!(Version: Shareable, Unwinding);
}

fn _cuda_error() {
    let _: CudaError = CudaError::NotBuilt;
    let _: fn(String) -> CudaError = CudaError::NoDriver;
    let _: CudaError = CudaError::NoDevice;
    let _: fn(String) -> CudaError = CudaError::BrokenDriver;
    whole_variant!(
        CudaError,
        OldDriver {
            found: Version,
            needed: Version
        }
    );
    whole_variant!(
        CudaError,
        OldDevice {
            device: u32,
            name: String,
            found: Version,
            needed: Version
        }
    );
    whole_variant!(
        CudaError,
        BadPtx {
            device: u32,
            ptx: String,
            cause: String
        }
    );
    whole_variant!(CudaError, OutOfMemory { device: u32, action: &'static str });
    whole_variant!(CudaError, Failed { device: u32, action: &'static str, cause: String });
    whole_variant!(
        CudaError,
        Hung {
            device: u32,
            seconds: f64
        }
    );
    let _: fn(String) -> CudaError = CudaError::BadTimeout;
    whole_variant!(CudaError, Untrusted {
        device: u32, kernel: Kernel, check: &'static str, finding: String
    });
    let _: fn(&CudaError) -> bool = CudaError::is_absence;
    implements!(CudaError: Clone, Debug, std::error::Error, Display, Shareable, Unwinding);
}

fn _functions_and_constants() {
    let _: fn() -> Result<Survey, CudaError> = survey;
}
