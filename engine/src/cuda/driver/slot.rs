//! One stream, with the buffers of the one batch that it carries at a time.

use std::{ffi::c_void, time::Duration};

use cust::{
    error::CudaResult,
    event::{Event, EventFlags, EventStatus},
    function::Function,
    memory::{AsyncCopyDestination, DeviceBuffer, LockedBuffer},
    stream::{Stream, StreamFlags},
};
use gpu_kernels::{Launch, Output};

pub struct Slot {
    stream: Stream,
    pinned_input: LockedBuffer<u64>,
    pinned_output: LockedBuffer<u32>,
    input: DeviceBuffer<u64>,
    output: DeviceBuffer<u32>,
    scratch: DeviceBuffer<u8>,
    kernel_start: Event,
    kernel_end: Event,
    downloaded: Event,
}

/// How a kernel is launched.
pub struct Shape {
    pub blocks: u32,
    pub block_size: u32,
    pub shared_bytes: u32,
    pub table_size: u32,
    pub class_factor: u32,
}

impl Slot {
    /// With room for `capacity` values of d.
    pub fn new(capacity: usize, scratch_bytes: usize) -> CudaResult<Self> {
        let words = Output::words(capacity);
        // SAFETY: a launch fills the input and output before they are read, and kernels assume
        // nothing of their scratch memory.
        let (input, output, scratch) = unsafe {
            (
                DeviceBuffer::uninitialized(capacity)?,
                DeviceBuffer::uninitialized(words)?,
                DeviceBuffer::uninitialized(scratch_bytes)?,
            )
        };
        Ok(Self {
            stream: Stream::new(StreamFlags::DEFAULT, None)?,
            pinned_input: LockedBuffer::new(&0, capacity)?,
            pinned_output: LockedBuffer::new(&0, words)?,
            input,
            output,
            scratch,
            kernel_start: Event::new(EventFlags::DEFAULT)?,
            kernel_end: Event::new(EventFlags::DEFAULT)?,
            downloaded: Event::new(EventFlags::DISABLE_TIMING)?,
        })
    }

    /// Queues the upload, the kernel and the download.
    ///
    /// # Safety
    /// The scratch memory suffices for `shape`. Even after an error, the slot is neither launched
    /// again nor dropped until [`Slot::finished`] has given its output.
    pub unsafe fn launch(
        &mut self,
        kernel: &Function,
        shape: &Shape,
        discriminants: &[u64],
    ) -> CudaResult<()> {
        let (count, stream) = (discriminants.len(), &self.stream);
        let pinned_input = &mut self.pinned_input[..count];
        pinned_input.copy_from_slice(discriminants);
        let pinned_output = &mut self.pinned_output[..Output::words(count)];
        let mut output = self.output.index(..pinned_output.len());
        let mut argument = Launch {
            discriminants: self.input.as_device_ptr().as_raw(),
            output: output.as_device_ptr().as_raw(),
            scratch: self.scratch.as_device_ptr().as_raw(),
            count: count as u32,
            table_size: shape.table_size,
            class_factor: shape.class_factor,
        };
        let arguments = [(&raw mut argument).cast::<c_void>()];
        // SAFETY: the caller keeps the buffers alive and untouched while the stream uses them.
        unsafe {
            self.input
                .index(..count)
                .async_copy_from(pinned_input, stream)?;
            output.set_32_async(0, stream)?;
            self.kernel_start.record(stream)?;
            stream.launch(
                kernel,
                shape.blocks,
                shape.block_size,
                shape.shared_bytes,
                &arguments,
            )?;
            self.kernel_end.record(stream)?;
            output.async_copy_to(pinned_output, stream)?;
        }
        self.downloaded.record(stream)
    }

    /// The output of the launch and the kernel's time, once they have arrived.
    pub fn finished(&self) -> CudaResult<Option<(Output<'_>, Duration)>> {
        if self.downloaded.query()? == EventStatus::NotReady {
            return Ok(None);
        }
        Ok(Some((
            Output(&self.pinned_output),
            self.kernel_end.elapsed(&self.kernel_start)?,
        )))
    }
}
