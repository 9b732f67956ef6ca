//! The sizes and thresholds that bear only on speed. To measure one again, change it and repeat the
//! command that stands above it. The model of costs is in `compute/cost.rs`, and the search has its own
//! constants in `cpu-kernels/src/tuning.rs`.

use std::time::Duration;

// `scripts/benchmark heights`

/// The d in a batch on the CPU. More take more memory; with fewer, the end of the search shows, where
/// most lanes wait for the last few d.
pub(crate) const FULL_BATCH: f64 = 160_000.0;

/// The nanoseconds that such a batch may take. More delay the answer to an interruption.
pub(crate) const BATCH_COST: f64 = 5e8;

/// Below this step, copying a pattern of whole words strikes a sieve faster than clearing single bits.
pub(crate) const PATTERN_STEPS: usize = 300;

/// The words that are struck at a time. More leave the first cache; fewer restart each prime more often.
pub(crate) const WINDOW: usize = 3072;

/// Below this step, a progression strikes a window often enough to be worth that restart.
pub(crate) const WINDOW_STEPS: usize = 6000;

/// The time of a trial for a plan, or for the warning before a long query. A trial may overshoot it
/// fivefold, so a longer one keeps the user waiting. A shorter one times too little to be a fair sample.
pub(crate) const FORECAST_TRIAL: Duration = Duration::from_millis(400);

// `cargo bench -p eisenstein-engine --bench store`

/// The stored blocks that are sieved at once. More leave a level 2 cache; fewer share less of the cost of
/// finding each prime's first multiple.
pub(crate) const BLOCKS_PER_SIEVE: u64 = 32;

/// The blocks in a batch of the writer, whose bits make a table of 32 MB. More take more memory; fewer
/// make a store slow to open, which has 50,000 tables at 10^14.
pub(crate) const BATCH_BLOCKS: usize = 2048;

/// The threads that prepare those batches. Each writes about a gigabyte a second, and holds a batch.
pub(crate) const PREPARERS: usize = 3;

// `eisenstein bench`, on a GPU. These are estimates, which no card has yet confirmed.

/// The time of a launch, if its batch has that much work. A display's watchdog kills one that takes
/// seconds; in a short one, the last, half-empty warps matter.
pub(crate) const LAUNCH_TIME: Duration = Duration::from_millis(200);

/// The batches that are begun and not yet delivered, for each GPU. More take more memory, and let more
/// cores work on them, while any others mark the next segment.
pub(crate) const BATCHES_PER_GPU: usize = 16;

/// GPUs that have work for this share of the time are what limits a job. The rest allows for the pauses
/// between segments.
pub(crate) const BUSY: f64 = 0.8;

/// A job that the CPU ends within this many nanoseconds repays neither opening a GPU nor timing it. The
/// context and the self-test take about half as long, and compiling the job's kernels the rest.
pub(crate) const SHORT_JOB: f64 = 1e9;
