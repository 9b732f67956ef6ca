//! The batches that the host holds for GPUs. Their number bounds its memory, so that their size, and
//! with it that of a launch, need not depend on the number of threads.

use crate::options::WORKER_MEMORY;

/// The most batches that are begun and not yet delivered, for each GPU. So this many cores can work on
/// them, while any others mark the next segment.
pub(crate) const BATCHES_PER_GPU: usize = 16;

/// The most candidates in a batch that the host sieves, if it lists this share of them for the search.
pub(crate) fn host_batch_len(listed: f64) -> f64 {
    /// A listed d and the copies of its answer.
    const LISTED_BYTES: f64 = 12.0;
    /// The planes of bits.
    const CANDIDATE_BYTES: f64 = 1.0;
    WORKER_MEMORY as f64 / (LISTED_BYTES * listed + CANDIDATE_BYTES)
}
