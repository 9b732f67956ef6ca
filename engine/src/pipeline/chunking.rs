//! Cutting a stage into chunks.

use super::{
    job::Job,
    plan::{Stage, Way},
};
use crate::{
    Method, Range, Route, backend::Goal, cost, cuda::Gpu, options::WORKER_MEMORY,
    range::BLOCK_CANDIDATES,
};

/// Chunks that the host sieves hold at most this many blocks, whatever batch the back end would like.
const MAX_CHUNK_BLOCKS: u64 = 64;

/// The bytes of all the batches that the host holds for GPUs, however many threads it has.
const FEEDING_MEMORY: u64 = 256 << 20;

/// A filter may leave little to search, so this many blocks share one pass over the sieving primes.
const MIN_FILTERED_BLOCKS: usize = 8;

/// One worker's task: consecutive pieces, none of which crosses a block edge.
pub(super) struct Chunk {
    pub pieces: Vec<Range>,
    /// On [`Route::DeviceSieve`], the position of the GPU that has its marks.
    pub gpu: usize,
}

impl Chunk {
    pub fn hull(&self) -> Range {
        self.pieces[0].through(self.pieces[self.pieces.len() - 1])
    }
}

/// The candidates in a chunk: one batch for the hardware, if that leaves work for all of it.
fn chunk_size(job: &Job<'_>, total: u64, way: Way, goal: Goal, height: u64) -> u64 {
    let (gpus, workers) = (job.gpus(way.route), job.workers as u64);
    if let Some(gpus) = gpus.filter(|_| way.route == Route::DeviceSieve) {
        let slots = (Gpu::SLOTS * gpus.members.len()) as u64;
        let limits = gpus.members.iter().map(|gpu| gpu.limits.blocks);
        let blocks = limits.fold(total / BLOCK_CANDIDATES as u64 / (2 * slots), u64::min);
        return blocks.max(1) * BLOCK_CANDIDATES as u64;
    }
    let listed = cost::SQUAREFREE * goal.share_searched(way.method == Method::Cubic);
    let mut size = job.backend(way.route).batch_size(height) as f64 / listed;
    if job.setting.filter.is_some() {
        size = size.max((MIN_FILTERED_BLOCKS * BLOCK_CANDIDATES) as f64);
    }
    if gpus.is_some() {
        // A listed d takes 8 bytes and copies of its answer. The bits of this chunk, and of the
        // finished ones that wait their turn, take about 3 bytes for each candidate.
        size = size.min(WORKER_MEMORY.min(FEEDING_MEMORY / workers) as f64 / (12.0 * listed + 3.0));
    }
    (size as u64)
        .min(total / (8 * workers))
        .min(MAX_CHUNK_BLOCKS * BLOCK_CANDIDATES as u64)
}

/// The chunks of one stage, in a job of `total` candidates.
pub(super) fn chunks(job: &Job<'_>, total: u64, stage: &Stage) -> Vec<Chunk> {
    let (way, height) = (stage.way, stage.hull.stop());
    let goal = job.setting.goal(way.method);
    let size = chunk_size(job, total, way, goal, height);
    let gpus = job.sieving_gpus(way.route);
    let may_join = |hull: Range, piece: Range| {
        // A GPU tallies whole blocks, so it takes no two pieces of one, and counts a part as a whole.
        let (joined, on_edge) = (
            hull.through(piece),
            hull.blocks().end == piece.blocks().start,
        );
        match gpus {
            Some(_) => on_edge && (joined.blocks().count() * BLOCK_CANDIDATES) as u64 <= size,
            None => joined.candidate_count() <= size,
        }
    };
    let mut chunks: Vec<Chunk> = Vec::new();
    for piece in stage.parts.iter().flat_map(|part| part.split(1)) {
        match chunks.last_mut() {
            Some(chunk)
                if chunk.hull().candidates().end == piece.candidates().start
                    && may_join(chunk.hull(), piece) =>
            {
                chunk.pieces.push(piece)
            }
            _ => chunks.push(Chunk {
                pieces: vec![piece],
                gpu: 0,
            }),
        }
    }
    if let Some(gpus) = gpus {
        for (chunk, gpu) in chunks.iter_mut().zip(turns(gpus.slownesses(goal, height))) {
            chunk.gpu = gpu;
        }
    }
    chunks
}

/// The GPU for each of many equal chunks: whichever would end it first. Blocks are delivered in order,
/// so the GPUs take turns rather than one stretch each.
pub(super) fn turns(slownesses: Vec<f64>) -> impl Iterator<Item = usize> {
    let mut ends = slownesses.clone();
    std::iter::from_fn(move || {
        let first = (0..ends.len()).min_by(|&x, &y| ends[x].total_cmp(&ends[y]))?;
        ends[first] += slownesses[first];
        Some(first)
    })
}
