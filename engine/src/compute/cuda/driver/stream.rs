//! One stream, with the pinned memory that its copies pass through.

use std::{
    ffi::c_void,
    ptr,
    sync::Arc,
    thread,
    time::{Duration, Instant},
};

use cust::{
    event::{Event, EventFlags, EventStatus},
    memory::LockedBuffer,
    stream::StreamFlags,
    sys,
};

use super::{
    checked,
    context::{Context, Owned},
    failed,
};
use crate::compute::cuda::{CudaError, command::Command};

/// A thread sleeps between looks at its stream, since the driver's own waits spin or cannot time out.
/// It sleeps for an eighth of the time waited so far, within these bounds.
const SHORTEST_SLEEP: Duration = Duration::from_micros(50);
const LONGEST_SLEEP: Duration = Duration::from_millis(5);

pub(in crate::compute::cuda) struct Stream(Owned<Parts>);

struct Parts {
    stream: cust::stream::Stream,
    staging: LockedBuffer<u64>,
    start: Event,
    end: Event,
}

impl Stream {
    pub fn new(context: &Arc<Context>, staging_words: usize) -> Result<Self, CudaError> {
        let parts = || {
            Ok(Parts {
                stream: cust::stream::Stream::new(StreamFlags::DEFAULT, None)?,
                staging: LockedBuffer::new(&0, staging_words)?,
                start: Event::new(EventFlags::DEFAULT)?,
                end: Event::new(EventFlags::DEFAULT)?,
            })
        };
        Owned::new(context, parts).map(Self)
    }

    /// After an error from [`Stream::run`], it is not to be used.
    pub fn staging(&mut self) -> &mut [u64] {
        &mut self.0.value.staging
    }

    /// Does the commands in order, waits for their end, and returns the device's time for them.
    ///
    /// # Safety
    /// They keep within allocated device memory, and each launch has the argument and the memory that
    /// its kernel asks for.
    pub unsafe fn run(&mut self, commands: &[Command<'_>]) -> Result<Duration, CudaError> {
        let context = Arc::clone(&self.0.context);
        let _working = context.working();
        context.enter()?;
        // SAFETY: the caller's contract. The staging buffer is borrowed until the work has ended, or
        // else is never freed.
        let queued = unsafe { self.queue(commands) };
        let ended = queued.and_then(|()| self.wait());
        ended.map_err(|error| context.fail(error))
    }

    unsafe fn queue(&mut self, commands: &[Command<'_>]) -> Result<(), CudaError> {
        let Owned { value, context } = &mut self.0;
        let Parts {
            stream,
            staging,
            start,
            end,
        } = &mut **value;
        let refused = failed(context.index, "launch a kernel");
        let (raw, room) = (stream.as_inner(), size_of_val(&staging[..]));
        let mut staging = |bytes: usize| {
            assert!(bytes <= room, "a copy is longer than the staging buffer");
            staging.as_mut_ptr().cast::<c_void>()
        };
        start.record(stream).map_err(&refused)?;
        for command in commands {
            // SAFETY: the caller's contract.
            let queued = unsafe {
                match *command {
                    Command::Zero { to, bytes } => {
                        checked(sys::cuMemsetD32Async(to, 0, bytes / 4, raw))
                    }
                    Command::Upload { to, bytes } => {
                        checked(sys::cuMemcpyHtoDAsync_v2(to, staging(bytes), bytes, raw))
                    }
                    Command::Download { from, bytes } => {
                        checked(sys::cuMemcpyDtoHAsync_v2(staging(bytes), from, bytes, raw))
                    }
                    Command::Launch {
                        shape,
                        blocks,
                        argument,
                    } => {
                        let arguments = [ptr::from_ref(argument).cast::<c_void>().cast_mut()];
                        let function = context.function(shape.name)?;
                        stream.launch(
                            &function,
                            blocks,
                            shape.block_size,
                            shape.shared_bytes,
                            &arguments,
                        )
                    }
                }
            };
            queued.map_err(&refused)?;
        }
        end.record(stream).map_err(refused)
    }

    fn wait(&self) -> Result<Duration, CudaError> {
        let Owned { value, context } = &self.0;
        let (began, broke) = (Instant::now(), failed(context.index, "run a kernel"));
        loop {
            let waited = began.elapsed();
            if value.end.query().map_err(&broke)? == EventStatus::Ready {
                return value.end.elapsed(&value.start).map_err(broke);
            }
            // There is no point in waiting once the other stream has failed.
            context.check_sound()?;
            if waited > context.timeout {
                return Err(CudaError::Hung {
                    device: context.index,
                    seconds: context.timeout.as_secs_f64(),
                });
            }
            thread::sleep((waited / 8).clamp(SHORTEST_SLEEP, LONGEST_SLEEP));
        }
    }
}
