//! What a benchmark is asked for, and what it reports.

use std::{num::NonZeroU32, path::PathBuf, time::Duration};

use super::{Ratio, kernels, trial::Trial, workload::Workload};
use crate::base::tuning::FULL_BATCH;
use crate::compute::cuda::{self, BLOCK_SIZES, Variant};
use crate::{Error, Event, Kernel, Options, Range, Result};

/// A default range has this many d for each thread of a GPU. A launch ends with most threads waiting, which
/// a run hides behind its next launch. Here that end then takes only a few per cent.
const PER_THREAD: f64 = 128.0;

/// What to time. Start from the default and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plan {
    /// At most 10^9 wide. If `None`, a range that ends at `height` and suits the hardware, of
    /// which a slow variant takes only a part in each round.
    pub range: Option<Range>,
    /// 10^11 by default.
    pub height: u64,
    /// If empty, the variant of [`Options::kernel`], or else all of them. One that is named twice is timed twice.
    pub kernels: Vec<Kernel>,
    /// The threads in a block on a GPU, each a multiple of 32 up to 1024.
    pub block_sizes: Vec<u32>,
    /// The timed runs of each variant, after one to warm up.
    pub repeats: NonZeroU32,
    /// The time within which further runs may be added, as many as should give each ratio to 3%.
    pub budget: Option<Duration>,
    /// The variant that the others on the same hardware are compared with, at its best block size. If
    /// `None`, a rival's variant is compared with its twin, and the others with the default or else the fastest.
    pub baseline: Option<Kernel>,
    /// A PTX file whose variants are timed beside those of the options.
    pub rival: Option<PathBuf>,
}

impl Default for Plan {
    fn default() -> Self {
        let repeats = const { NonZeroU32::new(3).unwrap() };
        Self {
            range: None,
            height: 100_000_000_000,
            kernels: Vec::new(),
            block_sizes: BLOCK_SIZES.into(),
            repeats,
            budget: None,
            baseline: None,
            rival: None,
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
    /// How many of them the cubic sieve leaves open, if only those were searched, as in a run.
    pub open: Option<usize>,
    /// What was left out, or timed in the place of something else.
    pub notes: Vec<String>,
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
    /// The median time, scaled to the whole range.
    pub time: Duration,
    /// The d that a GPU left to the CPU, whose time is not included.
    pub declined: usize,
    /// The d that each thread got in one search.
    pub per_thread: f64,
    /// One for each round.
    pub samples: Vec<Sample>,
    /// Half the distance between the quartiles of the time, over its median.
    pub spread: f64,
    /// `None` for a baseline.
    pub ratio: Option<Ratio>,
}

/// One variant's turn in one round.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Sample {
    /// The d that it searched, with repeats.
    pub searched: usize,
    /// The thread's processor time, or on a GPU the time between the events of its launches.
    pub time: Duration,
}

impl Comparison {
    /// The squarefree d of the range that `measurement` gets through in a second.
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
    let open = |options: &Options| cuda::open_each(options, &notify, None, &|_| Ok(()));
    let (gpus, mut rivals) = (open(options)?, Vec::new());
    if let Some(file) = &plan.rival {
        let ptx = Some(file.clone());
        rivals = open(&Options {
            ptx,
            ..options.clone()
        })?;
        if rivals.is_empty() {
            let cause = format!(
                "{} holds kernels for a GPU, and the CPU was asked for",
                file.display()
            );
            return Err(Error::BadOption(cause));
        }
    }
    let range = plan.range.map_or_else(
        || {
            let variant = Variant::of(Kernel::DEFAULT);
            let threads = gpus
                .iter()
                .map(|gpu| gpu.resident_threads(variant, plan.height.min(variant.limit())));
            let most = threads.collect::<Result<Vec<_>>>()?.into_iter().max();
            let count = most.map_or(FULL_BATCH, |threads| PER_THREAD * threads as f64);
            Workload::range_for(count, plan.height, options)
        },
        Ok,
    )?;
    let workload = Workload::of(range, options, &notify)?;
    let mut trial = Trial::new(plan, &notify, &workload);
    let kernels = kernels(&plan.kernels, plan.baseline, options);
    if gpus.is_empty() {
        trial.enter_on_cpu(&kernels)?;
    }
    for (gpus, is_rival) in [(&gpus, false), (&rivals, true)] {
        gpus.iter()
            .try_for_each(|gpu| trial.enter_on_gpu(gpu, &kernels, is_rival))?;
    }
    Ok(Comparison {
        range,
        discriminants: workload.squarefree,
        open: workload.is_open.then_some(workload.discriminants.len()),
        measurements: trial.run()?,
        notes: trial.notes,
    })
}
