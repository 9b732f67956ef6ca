//! What a benchmark is asked for, and what it reports.

use std::{num::NonZeroU32, time::Duration};

use super::{kernels, trial::Trial};
use crate::base::{Family, candidate};
use crate::compute::cuda::{self, BLOCK_SIZES};
use crate::{Error, Event, Kernel, Options, Range, Result};

/// Where the default range ends: the height that the paper reached.
const DEFAULT_STOP: u64 = 100_000_000_000;
/// Its width, for a few seconds of the continued fraction on one core,
const DEFAULT_CPU_WIDTH: u64 = 100_000;
/// and for several d for each thread of a large GPU.
const DEFAULT_GPU_WIDTH: u64 = 20_000_000;
/// Every d of the range is held in memory, at about a byte for each integer.
const WIDEST: u64 = 1_000_000_000;

/// What to time. Start from the default and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plan {
    /// At most 10^9 wide. If `None`, a range that ends at 10^11 and suits the hardware.
    pub range: Option<Range>,
    /// If empty, the variant of [`Options::kernel`], or else all of them.
    pub kernels: Vec<Kernel>,
    /// The threads in a block on a GPU, each a multiple of 32 up to 1024.
    pub block_sizes: Vec<u32>,
    /// The timed runs of each variant, after one to warm up.
    pub repeats: NonZeroU32,
}

impl Default for Plan {
    fn default() -> Self {
        let repeats = const { NonZeroU32::new(3).unwrap() };
        Self {
            range: None,
            kernels: Vec::new(),
            block_sizes: BLOCK_SIZES.into(),
            repeats,
        }
    }
}

/// Timings of variants that agreed on every d.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// The range searched.
    pub range: Range,
    /// The squarefree d ≡ 5 (mod 8) in it.
    pub discriminants: usize,
    /// By hardware, variant and block size.
    pub measurements: Vec<Measurement>,
}

/// One variant on one GPU, or on one thread of the CPU.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Measurement {
    /// Where it ran.
    pub hardware: String,
    /// The variant.
    pub kernel: Kernel,
    /// The threads in a block, on a GPU.
    pub block_size: Option<u32>,
    /// The median time. On a GPU it is that of the search's launches, between their events.
    pub time: Duration,
    /// The d that a GPU left to the CPU, whose time is not included.
    pub declined: usize,
}

impl Comparison {
    /// The d that `measurement` searched in a second.
    pub fn per_second(&self, measurement: &Measurement) -> f64 {
        self.discriminants as f64 / measurement.time.as_secs_f64()
    }

    /// Its speed over the best of the `paper` kernel on the same hardware, if that was timed.
    pub fn ratio_to_paper(&self, measurement: &Measurement) -> Option<f64> {
        let beside = self
            .measurements
            .iter()
            .filter(|other| other.hardware == measurement.hardware);
        let paper = beside
            .filter(|other| other.kernel == Kernel::Paper)
            .map(|paper| paper.time)
            .min()?;
        Some(paper.div_duration_f64(measurement.time))
    }
}

/// Times the variants on the hardware that `options` allow. A disagreement is an error.
pub fn compare(options: &Options, plan: &Plan, notify: impl Fn(Event)) -> Result<Comparison> {
    if let Some(size) = plan
        .block_sizes
        .iter()
        .find(|&&size| !(32..=1024).contains(&size) || size % 32 != 0)
    {
        return Err(Error::BadOption(format!(
            "a block size is a multiple of 32 up to 1024, and {size} is not"
        )));
    }
    let gpus = cuda::open_each(options, &notify, None, &|_| Ok(()))?;
    let width = if gpus.is_empty() {
        DEFAULT_CPU_WIDTH
    } else {
        DEFAULT_GPU_WIDTH
    };
    let range = plan
        .range
        .map_or_else(|| Range::new(DEFAULT_STOP - width, DEFAULT_STOP), Ok)?;
    let discriminants = members(range)?;
    let mut trial = Trial::new(plan, &notify, &discriminants);
    let kernels = kernels(&plan.kernels, options, !gpus.is_empty());
    if gpus.is_empty() {
        kernels
            .iter()
            .try_for_each(|&kernel| trial.on_cpu(kernel))?;
    }
    for gpu in &gpus {
        for &kernel in &kernels {
            trial.on_gpu(gpu, kernel)?;
        }
    }
    Ok(Comparison {
        range,
        discriminants: discriminants.len(),
        measurements: trial.measurements,
    })
}

fn members(range: Range) -> Result<Vec<u64>> {
    Error::check_limit(
        range.stop() - range.start(),
        WIDEST,
        "the width of a benchmark",
    )?;
    let (first, family) = (range.candidates().start, Family::of(range));
    let members: Vec<u64> = family
        .squarefree
        .ones()
        .map(|index| candidate(first + index as u64))
        .collect();
    if members.is_empty() {
        return Err(Error::BadOption(format!(
            "{range} holds no squarefree d ≡ 5 (mod 8) to time"
        )));
    }
    Ok(members)
}
