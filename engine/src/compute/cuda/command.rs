//! What a stream can be asked to do.

use std::any::Any;

use gpu_kernels::sieve::Step;

/// The threads in a block of the kernels that do not search.
pub(super) const STEP_BLOCK_SIZE: u32 = 128;

/// Addresses are in device memory. Copies go from or to the start of the stream's staging buffer.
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
    /// Launches `step` on at least this many threads, and at least one.
    pub fn step<S: Step + 'static>(step: &'a S, threads: u32) -> Self {
        Self::Launch {
            shape: LaunchShape::of_step::<S>(),
            blocks: threads.div_ceil(STEP_BLOCK_SIZE).max(1),
            argument: step,
        }
    }
}
