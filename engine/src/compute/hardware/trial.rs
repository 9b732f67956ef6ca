//! Scaling the cost model to this machine, by timing small batches of a job's search and of its cubic
//! sieve, on the cores and on each GPU.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use arithmetic::cubic::Share;

use super::Speeds;
use crate::base::{BLOCK_CANDIDATES, Caller, Family, candidate, threads};
use crate::compute::{
    backend::{self, Backend, Goal},
    cost,
    cubic::Marks,
    cuda::{DeviceMarks, Gpu, Gpus, Variant},
};
use crate::{Options, Range, Result};

/// To choose a route, batches grow until one takes this long. So a slow GPU is found out at little
/// cost, and a fast one is timed on enough work to fill it.
const LONG_ENOUGH: Duration = Duration::from_millis(20);
const GROWTH: u64 = 4;

/// The candidates of a trial segment: too many for a cache, like those of a real one.
const SEGMENT: u64 = 1 << 26;

/// On a GPU it is also at least this many times the L2 cache, so that most marks miss that.
const CACHES_PER_SEGMENT: u64 = 4;

type GoOn<'a> = &'a (dyn Fn() -> Result<()> + Sync);

/// What is timed.
#[derive(Clone, Copy)]
pub(crate) struct Subject {
    height: u64,
    goal: Goal,
    cubic: bool,
    /// Batches grow until one takes this long.
    patience: Duration,
}

impl Subject {
    pub fn new(height: u64, goal: Goal, cubic: bool) -> Self {
        /// Below this there are too few candidates to time.
        const LOWEST: u64 = 1 << 30;
        Self {
            height: height.max(LOWEST),
            goal,
            cubic,
            patience: LONG_ENOUGH,
        }
    }

    pub fn lasting(self, patience: Duration) -> Self {
        Self { patience, ..self }
    }

    /// Whether timings of this subject serve for `other`.
    pub fn stands_for(self, other: Self) -> bool {
        self.height.ilog2() == other.height.ilog2()
            && self.goal == other.goal
            && self.cubic >= other.cubic
    }

    /// The range of the last `count` candidates, or of the first if there are not so many.
    fn last(self, count: u64) -> Range {
        let stop = self.height.max(8 * count);
        Range::unchecked(stop - 8 * count + 1, stop)
    }
}

pub(crate) fn measure(
    subject: Subject,
    gpus: Option<&Gpus>,
    cpu: &dyn Backend,
    options: &Options,
    caller: &Caller,
) -> Result<Speeds> {
    let go_on = &|| caller.check_cancel();
    let mut speeds = Speeds::modelled(options.thread_count());
    let cores = speeds.cores as usize;
    speeds.cpu_search = search_on_cpu(subject, cpu, cores, go_on)?;
    speeds.cpu_marking = if subject.cubic {
        mark_on_cpu(subject, Marks::room(options, cores), cores, go_on)?
    } else {
        speeds.cpu_search
    };
    if let Some(gpus) = gpus {
        gpus.guarded(|| measure_gpus(subject, gpus, &mut speeds, go_on))?;
    }
    Ok(speeds)
}

fn measure_gpus(
    mut subject: Subject,
    gpus: &Gpus,
    speeds: &mut Speeds,
    go_on: GoOn<'_>,
) -> Result<()> {
    let variant = gpus.variant(subject.goal);
    subject.height = subject.height.min(variant.limit());
    let (mut search_rate, mut sifting_rate) = (0.0, 0.0);
    for gpu in &gpus.members {
        let [search, sifting] = search_on_gpu(subject, gpu, variant, go_on)?;
        search_rate += 1.0 / search;
        sifting_rate += 1.0 / sifting;
        let threads = gpu.resident_threads(variant, subject.height)?;
        speeds.gpu_threads = speeds.gpu_threads.max(threads as f64);
    }
    (speeds.gpu_search, speeds.gpu_sifting) = (1.0 / search_rate, 1.0 / sifting_rate);
    speeds.gpus = gpus.members.len() as f64;
    speeds.gpu_batch_len = (gpus.batch_blocks() * BLOCK_CANDIDATES as u64) as f64;
    if subject.cubic {
        speeds.gpu_marking = 0.0;
        for gpu in &gpus.members {
            speeds.gpu_marking = speeds.gpu_marking.max(mark_on_gpu(subject, gpu, go_on)?);
        }
    }
    Ok(())
}

/// What `batch` gives for the first size that takes long enough, or for the `largest`. The `smallest`
/// is run once more beforehand, since the first batch pays for fresh memory.
fn grow<T>(
    subject: Subject,
    smallest: u64,
    largest: u64,
    go_on: GoOn<'_>,
    mut batch: impl FnMut(u64) -> Result<T>,
) -> Result<T> {
    let mut size = smallest.min(largest);
    batch(size)?;
    loop {
        go_on()?;
        let began = Instant::now();
        let outcome = batch(size)?;
        if size == largest || began.elapsed() >= subject.patience {
            return Ok(outcome);
        }
        size = largest.min(size * GROWTH);
    }
}

fn nanoseconds(time: Duration) -> f64 {
    // A clock may be too coarse to see the work at all.
    time.as_nanos().max(1) as f64
}

/// The processor time that this thread spends in `work`. Unlike the clock, it does not depend on the
/// machine's load.
pub(crate) fn processor_time(work: impl FnOnce() -> Result<()>) -> Result<Duration> {
    let used = || {
        let mut time = libc::timespec {
            tv_sec: 0,
            tv_nsec: 0,
        };
        // SAFETY: `clock_gettime` writes only to the structure that it is given.
        unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &mut time) };
        Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
    };
    let before = used();
    work().map(|()| used() - before)
}

/// The mean of `factor` on all `cores` at once, since they slow each other down as in a real job.
fn on_all(cores: usize, factor: impl Fn() -> Result<f64> + Sync) -> Result<f64> {
    let factors = threads::each(cores, |_| factor())?;
    Ok(factors.into_iter().sum::<Result<f64>>()? / cores as f64)
}

fn search_on_cpu(
    subject: Subject,
    cpu: &dyn Backend,
    cores: usize,
    go_on: GoOn<'_>,
) -> Result<f64> {
    /// The first batch fills the widest vector once.
    const FEWEST: u64 = 16;
    let range = subject.last(FEWEST.max(cpu.batch_size(subject.height) as u64));
    let mut members = Vec::new();
    Family::of(range)
        .squarefree
        .append_ones(candidate(range.candidates().start), 8, &mut members);
    let each = cost::search(cpu.kernel(subject.goal), subject.height);
    on_all(cores, || {
        grow(subject, FEWEST, members.len() as u64, go_on, |count| {
            let search = || {
                cpu.search(&members[..count as usize], subject.goal)
                    .map(drop)
            };
            Ok(nanoseconds(processor_time(search)?) / (count as f64 * each))
        })
    })
}

/// The factor for the search, and the nanoseconds that the rest takes for each candidate.
fn search_on_gpu(
    subject: Subject,
    gpu: &Gpu,
    variant: Variant,
    go_on: GoOn<'_>,
) -> Result<[f64; 2]> {
    let threads = gpu.resident_threads(variant, subject.height)? as u64;
    let each = cost::search(variant.kernel, subject.height);
    let blocks = subject
        .last(1)
        .blocks()
        .end
        .saturating_sub(gpu.limits.blocks);
    let largest = subject.last(1).candidates().end - blocks * BLOCK_CANDIDATES as u64;
    grow(subject, 4 * threads.max(16), largest, go_on, |count| {
        let usage = gpu.time_batch(subject.last(count), variant, go_on)?;
        Ok([
            nanoseconds(usage.searching) / (usage.searched.max(1) as f64 * each),
            nanoseconds(usage.sifting) / count as f64,
        ])
    })
}

/// The factor for marking `range`, from ever larger shares that `add` times.
fn mark(
    subject: Subject,
    range: Range,
    go_on: GoOn<'_>,
    add: impl Fn(Share) -> Result<Duration>,
) -> Result<f64> {
    // With more shares than this, one would lack some values of a, and be no fair sample.
    let most = (range.stop().isqrt().isqrt() / 4).max(1);
    grow(subject, 1, most, go_on, |size| {
        let count = (most / size) as u32;
        let share = Share {
            index: fastrand::u32(..count),
            count,
        };
        Ok(nanoseconds(add(share)?) * f64::from(count) / cost::marking(range))
    })
}

fn mark_on_cpu(subject: Subject, limit: u64, cores: usize, go_on: GoOn<'_>) -> Result<f64> {
    let range = subject.last(limit.clamp(1, SEGMENT));
    let (marks, level) = (Marks::new(range, cores), backend::simd_level()?);
    let add = |share| processor_time(|| marks.add(share, level));
    on_all(cores, || mark(subject, range, go_on, add))
}

fn mark_on_gpu(subject: Subject, gpu: &Arc<Gpu>, go_on: GoOn<'_>) -> Result<f64> {
    let len = SEGMENT.max(CACHES_PER_SEGMENT * gpu.device.cache_bytes);
    let range = subject.last(len.min(gpu.limits.segment));
    let marks = DeviceMarks::new(gpu, range)?;
    mark(subject, range, go_on, |share| {
        gpu.take_usage();
        marks.add(share)?;
        Ok(gpu.take_usage().marking)
    })
}
