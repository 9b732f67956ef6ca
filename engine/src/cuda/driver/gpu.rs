//! One open GPU, with up to two batches in flight.

use std::{
    collections::VecDeque,
    marker::PhantomData,
    mem::ManuallyDrop,
    time::{Duration, Instant},
};

use cust::{context::Context, function::Function, module::Module};
use gpu_kernels::Output;

use super::{
    failed,
    module::load,
    slot::{Shape, Slot},
};
use crate::cuda::{Answers, CudaError, Device, Ptx, Variant};

/// The most d in a batch: tens for each thread of the largest GPU, in 32 MB of pinned memory.
const LARGEST_BATCH: usize = 1 << 22;

/// Launches are sized to take a fraction of a second, so one that takes this long has hung.
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(60);

/// It stays on the thread that opened it, where its context is current.
pub(crate) struct Gpu {
    index: u32,
    multiprocessors: u32,
    capacity: usize,
    scratch_bytes: usize,
    timeout: Duration,
    resources: ManuallyDrop<Resources>,
    /// Oldest first.
    flights: VecDeque<Flight>,
    /// Since when the oldest flight has been the oldest.
    waiting_since: Instant,
    not_send: PhantomData<*const ()>,
}

/// Dropped in this order, the context last.
struct Resources {
    slots: Vec<Slot>,
    module: Module,
    _context: Context,
}

#[derive(Clone, Copy)]
struct Flight {
    slot: usize,
    variant: Variant,
    count: usize,
}

impl Gpu {
    /// While one slot's kernel runs, the other is downloaded, refilled and uploaded.
    pub const SLOTS: usize = 2;

    /// Loads the kernels, and allocates for any of `variants` within half of the free memory.
    pub fn open(device: &Device, ptx: &Ptx, variants: &[Variant]) -> Result<Self, CudaError> {
        let (index, timeout) = (device.index, timeout()?);
        let context = cust::device::Device::get_device(index).and_then(Context::new);
        let context = context.map_err(failed(index, "create a context"))?;
        let module = load(index, ptx, variants)?;
        let (free, _) = cust::memory::mem_get_info().map_err(failed(index, "report its memory"))?;
        let slot_bytes = free / 2 / Self::SLOTS;
        let mut gpu = Self {
            index,
            multiprocessors: device.multiprocessors,
            // A d takes 8¼ bytes, so batches get about a quarter of the slot.
            capacity: (slot_bytes / 32).min(LARGEST_BATCH),
            scratch_bytes: 0,
            timeout,
            resources: ManuallyDrop::new(Resources {
                slots: Vec::new(),
                module,
                _context: context,
            }),
            flights: VecDeque::new(),
            waiting_since: Instant::now(),
            not_send: PhantomData,
        };
        let action = "hold its batches and tables";
        let scratch_budget = slot_bytes / 10 * 7;
        for &variant in variants {
            let entry = variant.entry;
            let per_thread = (entry.scratch_bytes)((entry.table_size)(entry.limit, 1));
            if per_thread * variant.block_size as usize > scratch_budget
                || gpu.capacity < variant.block_size as usize
            {
                return Err(CudaError::OutOfMemory {
                    device: index,
                    action,
                });
            }
            let wanted = per_thread * gpu.resident_threads(variant)?;
            gpu.scratch_bytes = gpu.scratch_bytes.max(wanted.min(scratch_budget));
        }
        for _ in 0..Self::SLOTS {
            let slot = Slot::new(gpu.capacity, gpu.scratch_bytes).map_err(failed(index, action))?;
            gpu.resources.slots.push(slot);
        }
        Ok(gpu)
    }

    pub fn index(&self) -> u32 {
        self.index
    }

    /// The most d that one launch takes.
    pub fn capacity(&self) -> usize {
        self.capacity
    }

    /// The threads of `variant` that the GPU runs at once. Zero if a block does not fit.
    pub fn resident_threads(&self, variant: Variant) -> Result<usize, CudaError> {
        let shared_bytes = (variant.entry.shared_bytes * variant.block_size) as usize;
        let function = function(&self.resources.module, self.index, variant)?;
        let blocks =
            function.max_active_blocks_per_multiprocessor(variant.block_size.into(), shared_bytes);
        let blocks = blocks.map_err(failed(self.index, "report its occupancy"))?;
        Ok((blocks * self.multiprocessors * variant.block_size) as usize)
    }

    /// Starts a batch of at least one d, within the capacity and the kernel's limit. A slot must be
    /// free, and `variant` one of those that the GPU was opened for.
    pub fn submit(&mut self, variant: Variant, discriminants: &[u64]) -> Result<(), CudaError> {
        assert!(self.flights.len() < Self::SLOTS, "no slot is free");
        let (entry, count) = (variant.entry, discriminants.len());
        let largest = discriminants.iter().max().filter(|&&d| d <= entry.limit);
        let (largest, class_factor) = (
            *largest.expect("a batch within the kernel's limit"),
            variant.class_factor(),
        );
        let table_size = (entry.table_size)(largest, class_factor);
        // Threads fetch their own work, so more than can be resident would only need more tables.
        let with_tables = self
            .scratch_bytes
            .checked_div((entry.scratch_bytes)(table_size));
        let threads = self
            .resident_threads(variant)?
            .min(with_tables.unwrap_or(usize::MAX));
        let block_size = variant.block_size;
        let blocks = (threads as u32 / block_size).min((count as u32).div_ceil(block_size));
        let shape = Shape {
            blocks,
            block_size,
            shared_bytes: entry.shared_bytes * block_size,
            table_size,
            class_factor,
        };

        let Resources { slots, module, .. } = &mut *self.resources;
        let function = function(module, self.index, variant)?;
        if self.flights.is_empty() {
            self.waiting_since = Instant::now();
        }
        let slot = self
            .flights
            .back()
            .map_or(0, |flight| (flight.slot + 1) % Self::SLOTS);
        self.flights.push_back(Flight {
            slot,
            variant,
            count,
        });
        // SAFETY: the grid was fitted to the scratch memory, and the slot stays in `flights` until
        // its output has arrived.
        let launched = unsafe { slots[slot].launch(&function, &shape, discriminants) };
        launched.map_err(failed(self.index, "launch a kernel"))
    }

    /// The answers of the oldest batch in flight, if they have arrived. After an error from this
    /// or from `submit`, the GPU is only to be dropped.
    pub fn poll(&mut self) -> Result<Option<Answers>, CudaError> {
        let Some(&flight) = self.flights.front() else {
            return Ok(None);
        };
        let overdue = self.waiting_since.elapsed() > self.timeout;
        let finished = self.resources.slots[flight.slot].finished();
        let (output, elapsed) = match finished.map_err(failed(self.index, "run a kernel"))? {
            Some(finished) => finished,
            None if overdue => {
                return Err(CudaError::Hung {
                    device: self.index,
                    seconds: self.timeout.as_secs_f64(),
                });
            }
            None => return Ok(None),
        };
        self.flights.pop_front();
        self.waiting_since = Instant::now();
        let residues = unpack(output, flight.count).map_err(|finding| CudaError::Untrusted {
            device: self.index,
            kernel: flight.variant.kernel,
            check: "the count of answers",
            finding,
        })?;
        Ok(Some(Answers { residues, elapsed }))
    }
}

impl Drop for Gpu {
    fn drop(&mut self) {
        // With work in flight everything is leaked: the GPU may still write to the buffers, and
        // freeing them would wait for ever on a kernel that has hung.
        if self.flights.is_empty() {
            // SAFETY: the resources are not used again.
            unsafe { ManuallyDrop::drop(&mut self.resources) };
        }
    }
}

/// Checks that the kernel accounted for every d.
fn unpack(output: Output, count: usize) -> Result<Vec<Option<crate::Residue>>, String> {
    let residues: Vec<_> = (0..count).map(|index| output.answer(index)).collect();
    let (answered, declined) = (residues.iter().flatten().count(), output.declined());
    if answered + declined != count {
        return Err(format!(
            "of {count} d, it answered {answered} and declined {declined}"
        ));
    }
    Ok(residues)
}

fn timeout() -> Result<Duration, CudaError> {
    let text = std::env::var_os("EISENSTEIN_LAUNCH_TIMEOUT").unwrap_or_default();
    let text = text.to_string_lossy();
    match text.parse().ok().filter(|&seconds| seconds > 0.0) {
        _ if text.is_empty() => Ok(DEFAULT_TIMEOUT),
        Some(seconds) => Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
        None => Err(CudaError::BadTimeout(text.into())),
    }
}

fn function(module: &Module, device: u32, variant: Variant) -> Result<Function<'_>, CudaError> {
    module
        .get_function(variant.entry.name)
        .map_err(failed(device, "find a kernel"))
}
