//! Rough costs in nanoseconds on one fast core: a third of the times in `docs/performance.md`, to which
//! they are fitted. They choose the method and size the batches and segments, and never bear on a result.

use arithmetic::lanes::F32_LIMIT;

use crate::{Kernel, Method, Range, kernel::Algorithm};

/// The squarefree share of the candidates, 8/π².
pub(crate) const SQUAREFREE: f64 = 0.81;

/// The share of squarefree d that the cubic sieve leaves open.
pub(crate) const OPEN: f64 = 0.14;

/// The share of squarefree d with no field of discriminant 4d, whose residue is still unknown.
pub(crate) const UNSPLIT: f64 = 0.70;

/// Searching one d near `height`.
pub(crate) fn search(kernel: Kernel, height: u64) -> f64 {
    let x = height as f64 / 1e11;
    let lanes = if height < F32_LIMIT { 1.0 } else { 1.8 };
    match kernel.algorithm() {
        Algorithm::ContinuedFraction => 20.0 + 6.5e4 * x.sqrt(),
        Algorithm::Paper => 300.0 + 1e4 * x.powf(0.25),
        Algorithm::Shanks => lanes * (30.0 + 570.0 * x.powf(0.22)),
        Algorithm::Lenstra => lanes * (105.0 + 105.0 * x.powf(0.25)),
    }
}

/// Walking the triples (a, b, c) of one segment that ends at `height`, however narrow it is.
pub(crate) fn segment(height: u64) -> f64 {
    let x = height as f64;
    0.25 * x.powf(0.75) + 100.0 * x.sqrt()
}

/// Marking and reading one candidate of a segment.
pub(crate) const MARKING: f64 = 3.0;

/// The candidates in a segment near `height`: as many as pay, and at most `limit`.
pub(crate) fn segment_len(height: u64, limit: u64) -> u64 {
    /// Segments stop growing once their fixed cost is this many nanoseconds per candidate.
    const NEGLIGIBLE: f64 = 0.235;
    ((segment(height.max(100_000_000)) / NEGLIGIBLE) as u64).min(limit)
}

/// The shares into which `threads` threads should cut the marking of a segment.
pub(crate) fn shares(range: Range, threads: usize) -> u32 {
    /// Short enough to stop between.
    const SHARE_COST: f64 = 5e7;
    let work = segment(range.stop()) + MARKING * range.candidate_count() as f64;
    ((work / SHARE_COST) as u32).max(4 * threads as u32)
}

/// Classifying `range` by `method`, with segments of up to `segment_limit` candidates. `Auto` is
/// whichever is cheaper at each height.
pub(crate) fn range(
    range: Range,
    method: Method,
    kernel: Kernel,
    residues: bool,
    segment_limit: u64,
) -> f64 {
    /// The cost per candidate is smooth, so the midpoints of this many slices are enough.
    const SLICES: u64 = 32;
    let candidates = range.candidate_count();
    let per_candidate = |slice: u64| {
        let height =
            range.start() + (range.stop() - range.start()) * (2 * slice + 1) / (2 * SLICES);
        let all = SQUAREFREE * search(kernel, height);
        let len = segment_len(height, segment_limit).min(candidates).max(1);
        let sieved =
            segment(height) / len as f64 + MARKING + all * if residues { UNSPLIT } else { OPEN };
        match method {
            Method::Auto => all.min(sieved),
            Method::Infrastructure => all,
            Method::Cubic => sieved,
        }
    };
    (0..SLICES).map(per_candidate).sum::<f64>() * candidates as f64 / SLICES as f64
}
