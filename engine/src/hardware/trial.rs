//! Timing small batches of a job's search and of its cubic sieve, on the CPU and on each GPU.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use arithmetic::cubic::Share;

use super::Speeds;
use crate::{
    Options, Range, Result,
    backend::{self, Backend, Goal},
    cost,
    cubic::Marks,
    cuda::{DeviceMarks, Gpu, Gpus, Variant},
    range::{BLOCK_CANDIDATES, candidate},
    sieve::Family,
};

/// Batches grow until one takes this long, so that a slow GPU is found out at little cost, and a fast
/// one is timed on enough work to fill it.
const LONG_ENOUGH: Duration = Duration::from_millis(20);
const GROWTH: u64 = 4;

/// The candidates of a trial segment: too many for a cache, like those of a real one.
const SEGMENT: u64 = 1 << 26;

type GoOn<'a> = &'a dyn Fn() -> Result<()>;

/// What is timed.
#[derive(Clone, Copy)]
pub(super) struct Subject {
    height: u64,
    goal: Goal,
    cubic: bool,
}

impl Subject {
    pub fn new(height: u64, goal: Goal, cubic: bool) -> Self {
        /// Below this there are too few candidates to time.
        const LOWEST: u64 = 1 << 30;
        Self {
            height: height.max(LOWEST),
            goal,
            cubic,
        }
    }

    /// Whether timings of this subject serve for `other`.
    pub fn stands_for(self, other: Self) -> bool {
        self.height.ilog2() == other.height.ilog2()
            && self.goal == other.goal
            && self.cubic >= other.cubic
    }

    /// The range of the last `count` candidates.
    fn last(self, count: u64) -> Range {
        Range::unchecked(self.height - 8 * count + 1, self.height)
    }
}

pub(super) fn measure(
    subject: Subject,
    gpus: &Gpus,
    cpu: &dyn Backend,
    options: &Options,
    go_on: GoOn<'_>,
) -> Result<Speeds> {
    let mut speeds = Speeds::modelled(options.thread_count());
    speeds.gpus = gpus.members.len() as f64;
    speeds.cpu_search = search_on_cpu(subject, cpu, go_on)?;
    let (mut search_rate, mut sifting_rate) = (0.0, 0.0);
    for gpu in &gpus.members {
        let [search, sifting] = search_on_gpu(subject, gpu, gpus.variant(subject.goal), go_on)?;
        search_rate += 1.0 / search;
        sifting_rate += 1.0 / sifting;
    }
    (speeds.gpu_search, speeds.gpu_sifting) = (1.0 / search_rate, 1.0 / sifting_rate);
    if !subject.cubic {
        speeds.cpu_marking = speeds.cpu_search;
        return Ok(speeds);
    }
    speeds.cpu_marking = mark_on_cpu(subject, options.segment_limit(1), go_on)?;
    speeds.gpu_marking = 0.0;
    for gpu in &gpus.members {
        speeds.gpu_marking = speeds.gpu_marking.max(mark_on_gpu(subject, gpu, go_on)?);
    }
    Ok(speeds)
}

/// What `batch` gives for the first size that takes long enough, or for the `largest`. The `smallest`
/// is run once more beforehand, since the first batch pays for fresh memory.
fn grow<T>(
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
        if size == largest || began.elapsed() >= LONG_ENOUGH {
            return Ok(outcome);
        }
        size = largest.min(size * GROWTH);
    }
}

fn nanoseconds(time: Duration) -> f64 {
    // A clock may be too coarse to see the work at all.
    time.as_nanos().max(1) as f64
}

fn search_on_cpu(subject: Subject, cpu: &dyn Backend, go_on: GoOn<'_>) -> Result<f64> {
    let range = subject.last(1 << 15);
    let mut members = Vec::new();
    Family::of(range)
        .squarefree
        .append_ones(candidate(range.candidates().start), 8, &mut members);
    let each = cost::search(cpu.kernel(subject.goal), subject.height);
    grow(16, members.len() as u64, go_on, |count| {
        let began = Instant::now();
        cpu.search(&members[..count as usize], subject.goal)?;
        Ok(nanoseconds(began.elapsed()) / (count as f64 * each))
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
    grow(4 * threads.max(16), largest, go_on, |count| {
        let usage = gpu.time_batch(subject.last(count), variant, go_on)?;
        Ok([
            nanoseconds(usage.searching) / (usage.searched.max(1) as f64 * each),
            nanoseconds(usage.sifting) / count as f64,
        ])
    })
}

/// The factor for marking `range`, from ever larger shares that `add` times.
fn mark(range: Range, go_on: GoOn<'_>, add: impl Fn(Share) -> Result<Duration>) -> Result<f64> {
    let whole = cost::segment(range.stop()) + cost::MARKING * range.candidate_count() as f64;
    // With more shares than this, one would lack some values of a, and be no fair sample.
    let most = (range.stop().isqrt().isqrt() / 4).max(1);
    grow(1, most, go_on, |size| {
        let count = (most / size) as u32;
        let share = Share {
            index: fastrand::u32(..count),
            count,
        };
        Ok(nanoseconds(add(share)?) * f64::from(count) / whole)
    })
}

fn mark_on_cpu(subject: Subject, limit: u64, go_on: GoOn<'_>) -> Result<f64> {
    let range = subject.last(limit.clamp(1, SEGMENT));
    let (marks, level) = (Marks::new(range, 2)?, backend::simd_level()?);
    mark(range, go_on, |share| {
        let began = Instant::now();
        marks.add(share, level);
        Ok(began.elapsed())
    })
}

fn mark_on_gpu(subject: Subject, gpu: &Arc<Gpu>, go_on: GoOn<'_>) -> Result<f64> {
    let range = subject.last(gpu.limits.segment.min(SEGMENT));
    let marks = DeviceMarks::new(gpu, range, [range].into_iter())?;
    mark(range, go_on, |share| {
        gpu.take_usage();
        marks.add(share)?;
        Ok(gpu.take_usage().marking)
    })
}
