//! The driver's result codes.

use std::{ffi::CStr, fmt::Display};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Code(pub u32);

pub type Result<T = ()> = std::result::Result<T, Code>;

impl Code {
    pub const INVALID_VALUE: Self = Self(1);
    pub const OUT_OF_MEMORY: Self = Self(2);
    pub const NOT_INITIALIZED: Self = Self(3);
    pub const DEVICE_UNAVAILABLE: Self = Self(46);
    pub const NO_DEVICE: Self = Self(100);
    pub const INVALID_DEVICE: Self = Self(101);
    pub const INVALID_CONTEXT: Self = Self(201);
    pub const INVALID_PTX: Self = Self(218);
    pub const JIT_COMPILER_NOT_FOUND: Self = Self(221);
    pub const UNSUPPORTED_PTX_VERSION: Self = Self(222);
    pub const INVALID_HANDLE: Self = Self(400);
    pub const NOT_FOUND: Self = Self(500);
    pub const NOT_READY: Self = Self(600);
    pub const ILLEGAL_ADDRESS: Self = Self(700);
    pub const MISALIGNED_ADDRESS: Self = Self(716);
    pub const LAUNCH_FAILED: Self = Self(719);
    pub const SYSTEM_DRIVER_MISMATCH: Self = Self(803);

    pub fn text(self) -> Option<&'static CStr> {
        Some(match self {
            Self::INVALID_VALUE => c"invalid argument",
            Self::OUT_OF_MEMORY => c"out of memory",
            Self::NOT_INITIALIZED => c"not initialised",
            Self::DEVICE_UNAVAILABLE => c"the device is busy or unavailable",
            Self::NO_DEVICE => c"no device",
            Self::INVALID_DEVICE => c"no such device",
            Self::INVALID_CONTEXT => c"invalid context",
            Self::INVALID_PTX => c"the PTX did not compile",
            Self::JIT_COMPILER_NOT_FOUND => c"the PTX compiler library was not found",
            Self::UNSUPPORTED_PTX_VERSION => c"unsupported PTX version",
            Self::INVALID_HANDLE => c"invalid handle",
            Self::NOT_FOUND => c"no such symbol",
            Self::NOT_READY => c"not ready",
            Self::ILLEGAL_ADDRESS => c"illegal memory access",
            Self::MISALIGNED_ADDRESS => c"misaligned address",
            Self::LAUNCH_FAILED => c"launch failure",
            Self::SYSTEM_DRIVER_MISMATCH => c"the library and the kernel module do not match",
            _ => return None,
        })
    }

    /// Reports a breach of the rules. It is printed because a caller may ignore the code, as
    /// destructors do, and tests look for the line.
    pub fn violation(self, what: impl Display) -> Self {
        eprintln!("stand-in driver: violation: {what}");
        self
    }
}
