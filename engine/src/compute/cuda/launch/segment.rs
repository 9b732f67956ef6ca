//! The marks of a cubic segment, in a GPU's memory.

use std::{
    mem::ManuallyDrop,
    sync::{
        Arc,
        atomic::{AtomicU32, Ordering::Relaxed},
    },
};

use arithmetic::cubic::{Multiple, Row, Share};
use gpu_kernels::{
    WARP_SIZE,
    sieve::{Address, ListRows, MarkCounters, MarkRows, Marking, SumMarks},
};

use crate::base::{BLOCK_CANDIDATES, locked};
use crate::compute::{
    cost,
    cuda::{
        Gpu,
        command::{Command, LaunchShape, STEP_BLOCK_SIZE},
        device::{Buffer, Lease, Phase},
        driver::Memory,
    },
};
use crate::{Error, Range, Result};

/// One byte for each candidate, as [`Marks`](crate::compute::cubic::Marks) has on the host.
pub(crate) struct DeviceMarks {
    gpu: Arc<Gpu>,
    range: Range,
    /// The bytes of every block that meets the range, a word to read past the end, and the stripes.
    memory: ManuallyDrop<Memory>,
    stripes: Address<u8>,
    shares_added: AtomicU32,
    /// What the marks' checksum should be.
    checksum: AtomicU32,
}

impl DeviceMarks {
    /// Blank marks for a range with candidates in it.
    pub fn new(gpu: &Arc<Gpu>, range: Range) -> Result<Self> {
        Self::of_parts(gpu, range, [range].into_iter(), 0)
    }

    /// The same, of which only the `wanted` parts will be filled. For the sake of later segments, they may
    /// take more memory than they need, up to `limit` bytes.
    pub fn of_parts(
        gpu: &Arc<Gpu>,
        range: Range,
        wanted: impl Iterator<Item = Range>,
        limit: u64,
    ) -> Result<Self> {
        assert!((1..=arithmetic::cubic::Target::MAX_LEN).contains(&range.candidate_count()));
        let stripe =
            |k: u64| ((k - range.candidates().start) / u64::from(MarkRows::STRIPE)) as usize;
        let mut flags = vec![0_u8; stripe(range.candidates().end - 1) + 1];
        for part in wanted.map(Range::candidates) {
            flags[stripe(part.start)..=stripe(part.end - 1)].fill(1);
        }
        let bytes = range.blocks().count() * BLOCK_CANDIDATES + 64;
        let least = bytes + flags.len();
        // A segment of `limit` candidates may meet two more blocks than it fills.
        let most = least.max(limit as usize + 2 * BLOCK_CANDIDATES);
        let spare = locked(&gpu.spare_segments).pop();
        let memory = match spare.filter(|spare| (least..=most).contains(&spare.bytes())) {
            Some(spare) => spare,
            None => Memory::new(&gpu.context, most.min(least + least / 4))?,
        };
        let start = Address::<u8>::new(memory.address());
        let marks = Self {
            gpu: Arc::clone(gpu),
            range,
            memory: ManuallyDrop::new(memory),
            stripes: Address::new(start.0 + bytes as u64),
            shares_added: AtomicU32::new(0),
            checksum: AtomicU32::new(0),
        };
        let mut lease = gpu.lease();
        // SAFETY: both lie in the memory, which nothing else is using.
        unsafe {
            lease.run(Phase::Copying, &[Command::zero(start, bytes)])?;
            lease.upload(marks.stripes, &flags)?;
        }
        Ok(marks)
    }

    /// The shares into which the marking of `range` is cut, so that each is a short launch on `gpu`.
    pub fn shares(gpu: &Gpu, range: Range) -> u32 {
        /// The nanoseconds of one core's work that each multiprocessor gets. On a consumer card it
        /// does 2 operations on `f64` in a cycle, so it may take 20 times as long.
        const SHARE_COST: f64 = 1e7;
        (cost::marking(range) / SHARE_COST / f64::from(gpu.device.multiprocessors)) as u32 + 1
    }

    /// Marks the fields of one share.
    pub fn add(&self, share: Share) -> Result<()> {
        /// A share with more pairs (a, b) than this takes several launches.
        const MOST_PAIRS: usize = 1 << 19;
        let room = size_of::<u64>() * self.gpu.limits.list / (2 * size_of::<Row>());
        let (mut lease, most) = (self.gpu.lease(), room.min(MOST_PAIRS) as u32);
        for multiple in Multiple::ALL {
            let mut marking = Marking {
                rows: Address::new(0),
                counters: lease.reserve(Buffer::Counters, 1)?,
                first: self.range.candidates().start,
                len: self.range.candidate_count() as u32,
                multiple: multiple as u32,
            };
            let pairs = ListRows::new(marking, share).pairs();
            marking.rows = lease.reserve(Buffer::List, 2 * pairs.min(most) as usize)?;
            let all = ListRows::new(marking, share);
            for first in (0..pairs).step_by(most as usize) {
                self.mark(
                    &mut lease,
                    marking,
                    all.part(first..pairs.min(first + most)),
                )?;
            }
        }
        self.shares_added.fetch_add(1, Relaxed);
        Ok(())
    }

    fn mark(&self, lease: &mut Lease<'_>, marking: Marking, list: ListRows) -> Result<()> {
        let mark = MarkRows {
            marks: self.address_of(self.range.candidates().start),
            stripes: self.stripes,
            marking,
        };
        let resident = self
            .gpu
            .context
            .resident_blocks(LaunchShape::of_step::<MarkRows>())?
            * STEP_BLOCK_SIZE;
        let commands = [
            Command::zero(marking.counters, 1),
            Command::step(&list, list.pairs()),
            Command::step(&mark, resident.min(list.pairs() * WARP_SIZE)),
            Command::download(marking.counters, 1),
        ];
        // SAFETY: the slot has room for the rows, and the segment has a byte for each candidate and
        // each stripe.
        unsafe { lease.run(Phase::Marking, &commands) }?;
        let MarkCounters {
            pairs,
            listed,
            marked,
            added,
        } = lease.staged()[0];
        self.checksum.fetch_add(added, Relaxed);
        if (pairs, marked) == (list.pairs(), listed) {
            return Ok(());
        }
        let finding = format!(
            "it looked at {pairs} of {} pairs (a, b), and marked {marked} of their {listed} rows",
            list.pairs()
        );
        Err(self.gpu.untrusted_sieve("the count of rows", finding))
    }

    /// Checks the marks against their checksum. Gives [`Error::Interrupted`] if one of the `shares` was
    /// never added.
    pub fn finish(&mut self, shares: u32) -> Result<()> {
        if self.shares_added.load(Relaxed) != shares {
            return Err(Error::Interrupted);
        }
        let mut lease = self.gpu.lease();
        let step = SumMarks {
            sum: lease.reserve(Buffer::Counters, 1)?,
            marks: Address::new(self.memory.address()),
            words: (self.range.blocks().count() * BLOCK_CANDIDATES / 8) as u32,
        };
        let commands = [
            Command::zero(step.sum, 1),
            Command::step(&step, step.threads()),
            Command::download(step.sum, 1),
        ];
        // SAFETY: those are the blocks' marks, and no share is being added.
        unsafe { lease.run(Phase::Marking, &commands) }?;
        if lease.staged::<u32>()[0] == self.checksum.load(Relaxed) {
            return Ok(());
        }
        let finding = format!("the marks of {} are not what was added to them", self.range);
        Err(self.gpu.untrusted_sieve("the checksum", finding))
    }

    /// Where the mark of the candidate with this `k` lies. Its block must meet the range.
    pub(super) fn address_of(&self, k: u64) -> Address<u8> {
        assert!(self.range.blocks().contains(&(k / BLOCK_CANDIDATES as u64)));
        let origin = self.range.blocks().start * BLOCK_CANDIDATES as u64;
        Address::new(self.memory.address() + (k - origin))
    }

    /// Whether the marks are on `gpu`, and have a byte for each candidate of `part`.
    pub(super) fn covers(&self, gpu: &Gpu, part: Range) -> bool {
        let (all, part) = (self.range.candidates(), part.candidates());
        std::ptr::eq(gpu, &*self.gpu) && all.start <= part.start && part.end <= all.end
    }

    /// A copy of the marks, for a comparison with the CPU's.
    pub(crate) fn download(&mut self) -> Result<Vec<u8>> {
        let first = self.address_of(self.range.candidates().start);
        // SAFETY: there is a byte for each candidate, and no share is being added.
        Ok(unsafe {
            self.gpu
                .lease()
                .download(first, self.range.candidate_count() as usize)
        }?)
    }
}

impl Drop for DeviceMarks {
    fn drop(&mut self) {
        // SAFETY: it is not used again.
        let memory = unsafe { ManuallyDrop::take(&mut self.memory) };
        locked(&self.gpu.spare_segments).push(memory);
    }
}
