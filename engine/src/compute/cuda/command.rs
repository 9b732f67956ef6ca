//! What a stream can be asked to do.

use std::any::Any;

use gpu_kernels::sieve::{Address, Step};

/// The threads in a block of the kernels that do not search.
pub(super) const STEP_BLOCK_SIZE: u32 = 128;

/// Addresses are in device memory. An upload comes from the start of the stream's staging buffer. The
/// downloads of one run land there one after another, each at a multiple of 8 bytes.
pub(crate) enum Command<'a> {
    /// `bytes` is a multiple of 4.
    Zero {
        to: u64,
        bytes: usize,
    },
    Upload {
        to: u64,
        bytes: usize,
    },
    Download {
        from: u64,
        bytes: usize,
    },
    /// A download to other pinned memory.
    Deliver {
        from: u64,
        to: *mut [u64],
    },
    Launch {
        shape: LaunchShape,
        blocks: u32,
        argument: &'a dyn Any,
    },
}

/// A kernel, and the blocks that it runs in.
#[derive(Clone, Copy)]
pub(crate) struct LaunchShape {
    pub name: &'static str,
    pub block_size: u32,
    /// For the whole block.
    pub shared_bytes: u32,
}

impl LaunchShape {
    pub fn of_step<S: Step>() -> Self {
        Self {
            name: S::NAME,
            block_size: STEP_BLOCK_SIZE,
            shared_bytes: 0,
        }
    }
}

impl<'a> Command<'a> {
    /// Zeroes `len` values.
    pub fn zero<T>(to: Address<T>, len: usize) -> Self {
        let (to, bytes) = (to.0, len * size_of::<T>());
        Self::Zero { to, bytes }
    }

    /// Downloads `len` values.
    pub fn download<T>(from: Address<T>, len: usize) -> Self {
        let (from, bytes) = (from.0, len * size_of::<T>());
        Self::Download { from, bytes }
    }

    /// Launches `step` on at least this many threads, and at least one.
    pub fn step<S: Step + 'static>(step: &'a S, threads: u32) -> Self {
        Self::Launch {
            shape: LaunchShape::of_step::<S>(),
            blocks: threads.div_ceil(STEP_BLOCK_SIZE).max(1),
            argument: step,
        }
    }
}
