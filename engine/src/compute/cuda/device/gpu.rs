//! One open GPU: its two slots, and how its memory is divided.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use arithmetic::cubic::Target;
use crossbeam::channel::{self, Receiver, Select, Sender};
use gpu_kernels::sieve::{BLOCK_WORDS, Batch, Plane};

use super::{
    pace::Pace,
    slot::{Lease, Slot},
    usage::Meter,
};
use crate::{
    Error, Result,
    compute::cuda::{
        CudaError, Device, Usage,
        driver::{Context, Memory, Pinned},
        ptx::Ptx,
    },
};

pub(crate) struct Gpu {
    pub device: Device,
    /// As a store records it.
    pub name: String,
    /// The first check that it has failed, and what that found.
    pub caught: OnceLock<(CudaError, String)>,
    pub limits: Limits,
    pub(crate) context: Arc<Context>,
    pub(crate) pace: Pace,
    pub(crate) meter: Meter,
    /// The entry points that have given their known answers.
    pub(crate) tested: Mutex<Vec<&'static str>>,
    /// Memory that has served a segment, and a batch on the host. Freeing it would drain both streams.
    pub(in crate::compute::cuda) spare_segments: Mutex<Vec<Memory>>,
    pub(in crate::compute::cuda) spare_batches: Mutex<Vec<Pinned>>,
    slots: Vec<Mutex<Slot>>,
    /// The numbers of the slots that no thread has borrowed.
    vacate: Sender<usize>,
    vacant: Receiver<usize>,
}

/// The most that a GPU takes on. Memory is allocated only as jobs need it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    /// The blocks in a batch.
    pub blocks: u64,
    /// The candidates in each of two segments.
    pub segment: u64,
    /// The d in a launch of the search.
    pub(crate) list: usize,
    /// The bytes of the search's tables.
    pub(crate) scratch: usize,
}

impl Limits {
    /// The words of the largest batch's output.
    pub fn batch_words(self) -> usize {
        self.blocks as usize * Batch::bytes_per_block(Plane::COUNT) / 8
    }

    /// Each segment may take 1/8 of the `free` bytes, and each slot 5/16, with room for its buffers
    /// to be a quarter larger than they need.
    fn within(free: usize) -> Option<Self> {
        /// Millions of d to search at a time, in 10 MB of pinned memory.
        const MOST_BLOCKS: usize = 128;
        /// Room for every candidate of that many blocks.
        const LONGEST_LIST: usize = 1 << 24;
        let slot = free / 16 * 5;
        let per_block = Batch::bytes_per_block(Plane::COUNT) + 4 * BLOCK_WORDS as usize;
        let blocks = (slot / 8 / per_block).min(MOST_BLOCKS) as u64;
        (blocks > 0).then_some(Self {
            blocks,
            segment: (free as u64 / 8).min(Target::MAX_LEN),
            list: (slot / 4 / size_of::<u64>()).min(LONGEST_LIST),
            scratch: slot / 8 * 3,
        })
    }
}

impl Gpu {
    /// While the host attends to one slot's batch, the other's keeps the GPU busy.
    pub const SLOTS: usize = 2;

    pub(crate) fn open(device: &Device, ptx: &Ptx) -> Result<Arc<Self>> {
        if let Some(obstacle) = device.obstacle() {
            return Err(obstacle.into());
        }
        let context = Context::open(device, ptx)?;
        let limits = Limits::within(context.free_memory()?).ok_or(CudaError::OutOfMemory {
            device: device.index,
            action: "hold its batches and tables",
        })?;
        let (vacate, vacant) = channel::bounded(Self::SLOTS);
        let mut slots = Vec::new();
        for number in 0..Self::SLOTS {
            slots.push(Mutex::new(Slot::new(&context, limits.batch_words())?));
            _ = vacate.send(number);
        }
        Ok(Arc::new(Self {
            device: device.clone(),
            name: device.backend_name(ptx),
            caught: OnceLock::new(),
            limits,
            context,
            pace: Pace::default(),
            meter: Meter::default(),
            tested: Mutex::default(),
            spare_segments: Mutex::default(),
            spare_batches: Mutex::default(),
            slots,
            vacate,
            vacant,
        }))
    }

    /// `GPU 0 (NVIDIA A100)`.
    pub fn label(&self) -> String {
        format!("GPU {} ({})", self.device.index, self.device.name)
    }

    /// What the GPU has done since the last call.
    pub fn take_usage(&self) -> Usage {
        self.meter.take()
    }

    /// Waits for a slot.
    pub(crate) fn lease(&self) -> Lease<'_> {
        self.lend(self.vacant.recv())
    }

    /// Waits for the first slot to come free on any of `gpus`. An idle GPU is taken first.
    pub(crate) fn lease_any(gpus: &[Arc<Self>]) -> Lease<'_> {
        if let Some(idle) = gpus.iter().find(|gpu| gpu.vacant.is_full())
            && let Ok(number) = idle.vacant.try_recv()
        {
            return idle.lend(Ok(number));
        }
        let mut select = Select::new();
        gpus.iter().for_each(|gpu| _ = select.recv(&gpu.vacant));
        let ready = select.select();
        let gpu = &gpus[ready.index()];
        gpu.lend(ready.recv(&gpu.vacant))
    }

    fn lend(&self, number: Result<usize, channel::RecvError>) -> Lease<'_> {
        let number = number.expect("the GPU holds the channel's sender");
        let slot = self.slots[number].lock();
        Lease::new(self, slot.unwrap_or_else(PoisonError::into_inner), number)
    }

    pub(super) fn take_back(&self, number: usize) {
        _ = self.vacate.send(number);
    }

    /// The error for a failed check of the kernels that do not search.
    pub(crate) fn untrusted_sieve(&self, check: &'static str, finding: String) -> Error {
        self.catch(finding, |device, finding| CudaError::UntrustedSieve {
            device,
            check,
            finding,
        })
    }

    /// Remembers the error, since another failure of the same job may come to light first.
    pub(crate) fn catch(
        &self,
        finding: String,
        error: impl FnOnce(u32, String) -> CudaError,
    ) -> Error {
        let error = error(self.device.index, finding.clone());
        _ = self.caught.set((error.clone(), finding));
        error.into()
    }
}
