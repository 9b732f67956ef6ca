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

/// The most groups of commands that one run times apart.
const MOST_GROUPS: usize = 3;

pub(in crate::compute::cuda) struct Stream(Owned<Parts>);

struct Parts {
    stream: cust::stream::Stream,
    staging: LockedBuffer<u64>,
    /// One before the first group, and one after each.
    events: Vec<Event>,
}

impl Stream {
    pub fn new(context: &Arc<Context>, staging_words: usize) -> Result<Self, CudaError> {
        let parts = || {
            Ok(Parts {
                stream: cust::stream::Stream::new(StreamFlags::DEFAULT, None)?,
                staging: LockedBuffer::new(&0, staging_words)?,
                events: (0..=MOST_GROUPS)
                    .map(|_| Event::new(EventFlags::DEFAULT))
                    .collect::<Result<_, _>>()?,
            })
        };
        Owned::new(context, parts).map(Self)
    }

    /// After an error from [`Stream::run`], it is not to be used.
    pub fn staging(&mut self) -> &mut [u64] {
        &mut self.0.value.staging
    }

    /// Does the commands in order, waits once for their end, and returns the device's time for each group.
    ///
    /// # Safety
    /// They keep within allocated device memory, and each launch has the argument and the memory that
    /// its kernel asks for. What is delivered to is a [`Pinned`](super::Pinned), not used after an error.
    pub unsafe fn run<const N: usize>(
        &mut self,
        groups: [&[Command<'_>]; N],
    ) -> Result<[Duration; N], CudaError> {
        const { assert!(N <= MOST_GROUPS) };
        let context = Arc::clone(&self.0.context);
        let _working = context.working();
        context.enter()?;
        // SAFETY: the caller's contract. The staging buffer is borrowed until the work has ended, or
        // else is never freed.
        let queued = unsafe { self.queue(&groups) };
        let ended = queued.and_then(|()| self.wait());
        ended.map_err(|error| context.fail(error))
    }

    unsafe fn queue(&mut self, groups: &[&[Command<'_>]]) -> Result<(), CudaError> {
        let Owned { value, context } = &mut self.0;
        let Parts {
            stream,
            staging,
            events,
        } = &mut **value;
        let refused = failed(context.index, "launch a kernel");
        let (raw, room) = (stream.as_inner(), size_of_val(&staging[..]));
        let (staging, mut landed) = (staging.as_mut_ptr(), 0);
        let staged = |start: usize, bytes: usize| {
            assert!(start + bytes <= room, "a copy overruns the staging buffer");
            staging.wrapping_byte_add(start).cast::<c_void>()
        };
        let mut enqueue = |command: &Command<'_>| {
            // SAFETY: the caller's contract.
            let queued = unsafe {
                match *command {
                    Command::Zero { to, bytes } => {
                        checked(sys::cuMemsetD32Async(to, 0, bytes / 4, raw))
                    }
                    Command::Upload { to, bytes } => {
                        checked(sys::cuMemcpyHtoDAsync_v2(to, staged(0, bytes), bytes, raw))
                    }
                    Command::Download { from, bytes } => {
                        let to = staged(landed, bytes);
                        landed += bytes.next_multiple_of(8);
                        checked(sys::cuMemcpyDtoHAsync_v2(to, from, bytes, raw))
                    }
                    Command::Deliver { from, to } => checked(sys::cuMemcpyDtoHAsync_v2(
                        to.cast(),
                        from,
                        8 * to.len(),
                        raw,
                    )),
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
            queued.map_err(&refused)
        };
        events[0].record(stream).map_err(&refused)?;
        for (commands, end) in groups.iter().zip(&events[1..]) {
            commands.iter().try_for_each(&mut enqueue)?;
            end.record(stream).map_err(&refused)?;
        }
        Ok(())
    }

    fn wait<const N: usize>(&self) -> Result<[Duration; N], CudaError> {
        let Owned { value, context } = &self.0;
        let (began, broke) = (Instant::now(), failed(context.index, "run a kernel"));
        loop {
            let waited = began.elapsed();
            if value.events[N].query().map_err(&broke)? == EventStatus::Ready {
                let mut times = [Duration::ZERO; N];
                for (time, ends) in times.iter_mut().zip(value.events.windows(2)) {
                    *time = ends[1].elapsed(&ends[0]).map_err(&broke)?;
                }
                return Ok(times);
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
