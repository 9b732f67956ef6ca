//! What can go wrong with a GPU.

use std::fmt;

use crate::{Kernel, base::maker::card_label};

/// A version of CUDA, or a compute capability.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Version {
    /// The number before the point.
    pub major: u32,
    /// The number after it.
    pub minor: u32,
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.major, self.minor)
    }
}

/// Why a GPU could not be used, or could not be trusted.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum CudaError {
    #[error("this program was built without the `cuda` feature of eisenstein-engine")]
    NotBuilt,
    #[error("no NVIDIA driver was found ({0})")]
    NoDriver(String),
    #[error(
        "the NVIDIA driver sees no GPU; check nvidia-smi and CUDA_VISIBLE_DEVICES, \
         and in a batch job that a GPU was requested"
    )]
    NoDevice,
    #[error("the NVIDIA driver could not start: {0}; check nvidia-smi")]
    BrokenDriver(String),
    #[error(
        "the NVIDIA driver is too old: it offers CUDA {found}, and {needed} or later is needed"
    )]
    OldDriver { found: Version, needed: Version },
    #[error(
        "{}, {name}, is too old: its compute capability is {found}, and {needed} or later is needed", card_label(*device)
    )]
    OldDevice {
        device: u32,
        name: String,
        found: Version,
        needed: Version,
    },
    #[error("{} could not load {ptx}: {cause}", card_label(*device))]
    BadPtx {
        device: u32,
        ptx: String,
        cause: String,
    },
    #[error(
        "{} has too little free memory to {action}; see what holds it with nvidia-smi", card_label(*device)
    )]
    OutOfMemory { device: u32, action: &'static str },
    #[error("{} failed to {action}: {cause}", card_label(*device))]
    Failed {
        device: u32,
        action: &'static str,
        cause: String,
    },
    #[error(
        "{} seems to have hung: a launch has not ended after {seconds} s \
         (EISENSTEIN_LAUNCH_TIMEOUT sets that limit)", card_label(*device)
    )]
    Hung { device: u32, seconds: f64 },
    #[error("EISENSTEIN_LAUNCH_TIMEOUT takes a number of seconds, not '{0}'")]
    BadTimeout(String),
    #[error(
        "{} failed {check} of the {kernel} kernel: {finding}. Do not trust this GPU or its PTX", card_label(*device)
    )]
    Untrusted {
        device: u32,
        kernel: Kernel,
        check: &'static str,
        finding: String,
    },
    #[error(
        "{} failed {check} in its sieves: {finding}. Do not trust this GPU or its PTX", card_label(*device)
    )]
    UntrustedSieve {
        device: u32,
        check: &'static str,
        finding: String,
    },
    #[error(
        "{} may not work on this store, since it or its PTX was caught in an error: {objection}",
        card_label(*device)
    )]
    Barred { device: u32, objection: String },
}

impl CudaError {
    /// Whether a job may go on without the GPU. A wrong answer puts the whole machine in doubt, and a
    /// bad setting is for the user to mend.
    pub(crate) fn may_be_passed_over(&self) -> bool {
        !matches!(
            self,
            Self::Untrusted { .. } | Self::UntrustedSieve { .. } | Self::BadTimeout(_)
        )
    }

    /// Whether the machine simply has no NVIDIA GPU, as opposed to one that does not work.
    pub fn is_absence(&self) -> bool {
        matches!(self, Self::NotBuilt | Self::NoDriver(_) | Self::NoDevice)
    }
}
