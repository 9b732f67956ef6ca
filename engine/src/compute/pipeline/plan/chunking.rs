//! Cutting a stage into chunks.

use super::{Stage, Way, turns::Turns};
use crate::base::{BLOCK_CANDIDATES, tuning::BATCHES_PER_GPU};
use crate::compute::{
    backend::Goal, cost, cuda::Gpu, hardware::host_batch_len, pipeline::job::Job,
};
use crate::{Method, Range, Route};

/// Chunks that the host sieves hold at most this many blocks, whatever batch the back end would like.
const MAX_CHUNK_BLOCKS: u64 = 64;

/// A filter may leave little to search, so this many blocks share one pass over the sieving primes.
const MIN_FILTERED_BLOCKS: usize = 8;

/// One worker's task: consecutive pieces, none of which crosses a block edge.
pub(crate) struct Chunk {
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
    let gpus = job.gpus(way.route);
    if let Some(gpus) = gpus.filter(|_| way.route == Route::DeviceSieve) {
        let slots = (Gpu::SLOTS * gpus.members.len()) as u64;
        let blocks = gpus
            .batch_blocks()
            .min(total / BLOCK_CANDIDATES as u64 / (2 * slots));
        return blocks.max(1) * BLOCK_CANDIDATES as u64;
    }
    let listed = cost::SQUAREFREE * goal.share_searched(way.method == Method::Cubic);
    let mut size = job.backend(way.route).batch_size(height) as f64 / listed;
    if job.setting.filter.is_some() {
        size = size.max((MIN_FILTERED_BLOCKS * BLOCK_CANDIDATES) as f64);
    }
    let fewest_chunks = match gpus {
        Some(gpus) => {
            size = size.min(host_batch_len(listed));
            BATCHES_PER_GPU * gpus.members.len()
        }
        None => 8 * job.workers,
    };
    (size as u64)
        .min(total / fewest_chunks as u64)
        .min(MAX_CHUNK_BLOCKS * BLOCK_CANDIDATES as u64)
}

/// The chunks of one stage, in a job of `total` candidates.
pub(crate) fn chunks(job: &Job<'_>, total: u64, stage: &Stage, turns: &mut Turns) -> Vec<Chunk> {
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
        let slownesses = gpus.slownesses(goal, height);
        for chunk in &mut chunks {
            chunk.gpu = turns.next(&slownesses);
        }
    }
    chunks
}
