//! One stream and its buffers, which carry one batch at a time.

use std::{
    slice,
    sync::{Arc, MutexGuard},
    time::Duration,
};

use gpu_kernels::sieve::{Address, MarkCounters, Referral};

use super::usage::Phase;
use crate::compute::cuda::{
    CudaError, Gpu,
    command::Command,
    driver::{Context, Memory, Stream},
};

/// What a slot keeps in device memory.
#[derive(Clone, Copy)]
pub(crate) enum Buffer {
    /// The d to search; at other times rows of cubic forms, or referrals.
    List,
    Answers,
    Tables,
    Output,
    Positions,
    Counters,
    Primes,
}

pub(crate) struct Slot {
    stream: Stream,
    buffers: [Option<Memory>; Buffer::Primes as usize + 1],
    /// [`Buffer::Primes`] holds the odd primes up to this.
    pub prime_bound: u64,
}

/// A slot that one thread has borrowed.
pub(crate) struct Lease<'a> {
    pub gpu: &'a Gpu,
    pub slot: MutexGuard<'a, Slot>,
    number: usize,
}

/// A type that is copied to and from a device.
///
/// # Safety
/// It has no padding, any bytes are a value of it, and its alignment divides 8.
pub(crate) unsafe trait Plain: Copy {
    /// As many values as the words hold.
    fn view(words: &mut [u64]) -> &mut [Self] {
        let len = size_of_val(words) / size_of::<Self>();
        // SAFETY: by the trait's contract.
        unsafe { slice::from_raw_parts_mut(words.as_mut_ptr().cast(), len) }
    }
}
// SAFETY: they are made of integers, without gaps.
unsafe impl Plain for u8 {}
// SAFETY: as above.
unsafe impl Plain for u32 {}
// SAFETY: as above.
unsafe impl Plain for u64 {}
// SAFETY: as above.
unsafe impl Plain for Referral {}
// SAFETY: as above.
unsafe impl Plain for MarkCounters {}
// SAFETY: as above.
unsafe impl Plain for gpu_kernels::sieve::BlockTally {}

impl Slot {
    pub fn new(context: &Arc<Context>, staging_words: usize) -> Result<Self, CudaError> {
        Ok(Self {
            stream: Stream::new(context, staging_words)?,
            buffers: Default::default(),
            prime_bound: 0,
        })
    }
}

impl<'a> Lease<'a> {
    pub fn new(gpu: &'a Gpu, slot: MutexGuard<'a, Slot>, number: usize) -> Self {
        Self { gpu, slot, number }
    }

    /// The address of `buffer`, with room for `len` values. It is emptied if it has to grow.
    pub fn reserve<T>(&mut self, buffer: Buffer, len: usize) -> Result<Address<T>, CudaError> {
        let (held, bytes) = (
            &mut self.slot.buffers[buffer as usize],
            len * size_of::<T>(),
        );
        // Freeing waits for the other stream, so a buffer grows by more than it must.
        let memory = match held.take().filter(|memory| memory.bytes() >= bytes) {
            Some(enough) => held.insert(enough),
            None => {
                let room = (bytes + bytes / 4).next_multiple_of(256).max(256);
                held.insert(Memory::new(&self.gpu.context, room)?)
            }
        };
        Ok(Address::new(memory.address()))
    }

    /// # Safety
    /// As for [`Stream::run`].
    pub unsafe fn run(&mut self, phase: Phase, commands: &[Command<'_>]) -> Result<(), CudaError> {
        // SAFETY: the caller's contract.
        unsafe { self.run_phases([(phase, commands)]) }.map(drop)
    }

    /// Waits once for them all, and returns the device's time for each.
    ///
    /// # Safety
    /// As for [`Stream::run`].
    pub unsafe fn run_phases<const N: usize>(
        &mut self,
        phases: [(Phase, &[Command<'_>]); N],
    ) -> Result<[Duration; N], CudaError> {
        // SAFETY: the caller's contract.
        let work = || unsafe { self.slot.stream.run(phases.map(|(_, commands)| commands)) };
        self.gpu.meter.time(phases.map(|(phase, _)| phase), work)
    }

    /// The staging buffer, which holds the last downloads.
    pub fn staged<T: Plain>(&mut self) -> &mut [T] {
        T::view(self.slot.stream.staging())
    }

    /// # Safety
    /// There is room for `values` at `to`, and nothing else uses it.
    pub unsafe fn upload<T: Plain>(
        &mut self,
        to: Address<T>,
        values: &[T],
    ) -> Result<(), CudaError> {
        let mut to = to.0;
        for part in values.chunks(self.staged::<T>().len()) {
            self.staged()[..part.len()].copy_from_slice(part);
            let bytes = size_of_val(part);
            // SAFETY: the caller's contract.
            unsafe { self.run(Phase::Copying, &[Command::Upload { to, bytes }]) }?;
            to += bytes as u64;
        }
        Ok(())
    }

    /// # Safety
    /// There are `len` values at `from`, and nothing is writing them.
    pub unsafe fn download<T: Plain>(
        &mut self,
        from: Address<T>,
        len: usize,
    ) -> Result<Vec<T>, CudaError> {
        let mut values = Vec::with_capacity(len);
        while values.len() < len {
            let count = self.staged::<T>().len().min(len - values.len());
            let part = Command::download(from.at(values.len() as u32), count);
            // SAFETY: the caller's contract.
            unsafe { self.run(Phase::Copying, &[part]) }?;
            values.extend_from_slice(&self.staged()[..count]);
        }
        Ok(values)
    }
}

impl Drop for Lease<'_> {
    fn drop(&mut self) {
        self.gpu.take_back(self.number);
    }
}
