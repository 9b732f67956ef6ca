//! The one model of what work costs, in nanoseconds on one fast core. It chooses methods and routes,
//! sizes batches and segments, and gives progress and forecasts. It never bears on a result.
//!
//! The constants are half of the times in `docs/performance.md`, and `cargo bench -p eisenstein-engine --bench costs`
//! measures them again. At run time, [`Speeds`](crate::compute::hardware::Speeds) scale them to the hardware.

use arithmetic::{
    ideal::{NARROW_LIMIT, WIDE_LIMIT},
    paper,
};

use super::backend::spot_check::{SEARCHED_PER_SAMPLE, SETTLED_PER_SAMPLE};
use crate::{
    Kernel, Range,
    base::{Algorithm, BLOCK_CANDIDATES, Goal},
};

/// The squarefree share of the candidates, 8/π².
pub(crate) const SQUAREFREE: f64 = 0.81;

/// The share of squarefree d that the cubic sieve leaves open.
const OPEN: f64 = 0.14;

/// The share of squarefree d with no field of discriminant 4d, whose residue is still unknown.
const UNSPLIT: f64 = 0.70;

/// Searching one d near `height`.
pub(crate) fn search(kernel: Kernel, height: u64) -> f64 {
    let x = height as f64 / 1e11;
    // Each arithmetic has a slower form for large d.
    let lanes = if height < NARROW_LIMIT { 1.0 } else { 1.2 };
    let words = if height <= paper::NARROW_LIMIT {
        1.0
    } else {
        1.75
    };
    match kernel.algorithm() {
        Algorithm::ContinuedFraction => 20.0 + 8.3e4 * x.sqrt(),
        Algorithm::Paper => words * (300.0 + 1.1e4 * x.powf(0.25)),
        _ if height >= WIDE_LIMIT => search(Kernel::Paper, height),
        Algorithm::Shanks => lanes * (40.0 + 450.0 * x.powf(0.22)),
        Algorithm::Lenstra => lanes * (85.0 + 90.0 * x.powf(0.25)),
    }
}

/// Walking the triples (a, b, c) of one segment that ends at `height`, however narrow it is.
pub(crate) fn segment(height: u64) -> f64 {
    let x = height as f64;
    0.15 * x.powf(0.75) + 50.0 * x.sqrt()
}

/// Marking and reading one candidate of a segment.
pub(crate) const MARKING: f64 = 2.0;

/// Sieving one candidate for squares and primes, and tallying it.
pub(crate) const SIFTING: f64 = 2.0;

/// Listing one d, sending it to a GPU and unpacking its answer.
pub(crate) const FEEDING: f64 = 4.0;

/// Receiving the bits of one candidate from a GPU, counting them and adding to θ_χ, in nanoseconds on any
/// machine. `cargo bench --bench host` measures it together with the next two.
pub(crate) const RECEIVING: f64 = 0.3;

/// A d of a sample shares no work with its neighbours, and so costs this many times as much to search.
const LONE: f64 = 3.0;

/// Storing one block, in nanoseconds on any machine. Every range is priced as if it were stored, since
/// this matters only where all else is fast.
pub(crate) const STORING: f64 = 40_000.0;

/// Copying one block in a merge, with its bits and without. `cargo bench -p eisenstein-engine --bench store` measures both.
pub(crate) const MERGING: [f64; 2] = [70_000.0, 9_000.0];

/// Verifying one block near `height`, with its bits and without. A sieve for the bits visits each prime
/// up to the square root. These are times of `verify --sample 0` near 10^11 and 10^14.
pub(crate) fn verifying(height: u64) -> [f64; 2] {
    [170_000.0 + 0.01 * (height as f64).sqrt(), 5_500.0]
}

/// The part of that which threads cannot share.
pub(crate) const STORING_IN_ORDER: f64 = 12_000.0;

/// A launch of the search ends with most threads waiting for the slowest d. That takes about as long as
/// this many more d for each thread would.
pub(crate) const TAIL: f64 = 3.0;

/// Marking `range` as one segment.
pub(crate) fn marking(range: Range) -> f64 {
    segment(range.stop()) + MARKING * range.candidate_count() as f64
}

/// The candidates in a segment near `height`: as many as pay, and at most `limit`.
pub(crate) fn segment_len(height: u64, limit: u64) -> u64 {
    /// Segments stop growing once their fixed cost is this many nanoseconds per candidate.
    const NEGLIGIBLE: f64 = 0.13;
    ((segment(height.max(100_000_000)) / NEGLIGIBLE) as u64).min(limit)
}

/// The shares into which `threads` threads should cut the marking of a segment.
pub(crate) fn shares(range: Range, threads: usize) -> u32 {
    /// Short enough to stop between.
    const SHARE_COST: f64 = 5e7;
    ((marking(range) / SHARE_COST) as u32).max(4 * threads as u32)
}

impl Goal {
    /// The share of squarefree d that must be searched, with the cubic sieve or without.
    pub(crate) fn share_searched(self, cubic: bool) -> f64 {
        match (cubic, self) {
            (false, _) => 1.0,
            (true, Self::Residue) => UNSPLIT,
            (true, Self::Verdict | Self::OpenVerdict | Self::OpenResidue) => OPEN,
        }
    }
}

/// A stage of a job, done by one method.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Work {
    /// Whether the cubic sieve is used.
    pub cubic: bool,
    pub candidates: f64,
    /// The blocks to store.
    pub blocks: f64,
    /// The d to search.
    pub searched: f64,
    /// The cost of searching them.
    pub search: f64,
    /// The cost of searching the samples that check a GPU.
    pub samples: f64,
    /// The cost of walking a segment's rows, which each GPU pays.
    pub rows: f64,
    /// The cost of adding its marks, which GPUs divide.
    pub marks: f64,
}

impl Work {
    /// Searching a list of `count` d that cost `each`.
    pub fn of_list(count: f64, each: f64) -> Self {
        Self {
            cubic: false,
            candidates: count,
            blocks: 0.0,
            searched: count,
            search: count * each,
            samples: 0.0,
            rows: 0.0,
            marks: 0.0,
        }
    }

    /// Classifying `candidates` near `height`, after marking a segment of `marked` if there is one.
    pub fn of_stage(
        candidates: u64,
        marked: Option<u64>,
        height: u64,
        kernel: Kernel,
        goal: Goal,
    ) -> Self {
        let cubic = marked.is_some();
        let searched = candidates as f64 * SQUAREFREE * goal.share_searched(cubic);
        let settled = candidates as f64 * SQUAREFREE - searched;
        let sampled = searched / SEARCHED_PER_SAMPLE as f64 + settled / SETTLED_PER_SAMPLE as f64;
        Self {
            cubic,
            samples: LONE * sampled * search(Kernel::DEFAULT.serving(goal), height),
            candidates: candidates as f64,
            blocks: candidates as f64 / BLOCK_CANDIDATES as f64,
            rows: marked.map_or(0.0, |_| segment(height)),
            marks: marked.map_or(0.0, |len| MARKING * len as f64),
            ..Self::of_list(searched, search(kernel, height))
        }
    }
}
