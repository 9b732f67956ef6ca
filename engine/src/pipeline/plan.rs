//! Cutting the work into stages, and each stage into chunks.

use std::iter::Peekable;

use super::{job::Job, method::SegmentSizes};
use crate::{
    Error, Method, Range, Result, Route,
    backend::Goal,
    cost,
    cuda::Gpu,
    options::WORKER_MEMORY,
    range::{BLOCK_CANDIDATES, BLOCK_WIDTH},
};

/// One worker's task: consecutive pieces, none of which crosses a block edge.
pub(super) struct Chunk {
    pub pieces: Vec<Range>,
    /// On [`Route::DeviceSieve`], the position of the GPU that has its marks.
    pub gpu: usize,
}

/// How the chunks of a stage are classified. Neither field is `Auto`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Way {
    pub route: Route,
    pub method: Method,
}

/// Chunks that share a way and, if its method is cubic, one segment.
pub(super) struct Stage {
    pub chunks: Vec<Chunk>,
    pub way: Way,
    pub hull: Range,
}

/// Chunks that the host sieves hold at most this many blocks, whatever batch the back end would like.
const MAX_CHUNK_BLOCKS: u64 = 64;

/// The bytes of all the batches that the host holds for GPUs, however many threads it has.
const FEEDING_MEMORY: u64 = 256 << 20;

type Pieces<'a> = Peekable<Box<dyn Iterator<Item = Range> + Send + 'a>>;

/// The stages of a job, made as they are needed.
pub(super) struct Stages<'a> {
    job: &'a Job<'a>,
    pieces: Pieces<'a>,
    last_stop: u64,
    total: u64,
    /// Whether a stage has gone without the cubic sieve.
    searched_all: bool,
}

impl Chunk {
    pub fn hull(&self) -> Range {
        self.pieces[0].through(self.pieces[self.pieces.len() - 1])
    }
}

impl<'a> Stages<'a> {
    pub fn new(job: &'a Job<'a>, ranges: &'a [Range]) -> Result<Self> {
        let pieces: Box<dyn Iterator<Item = Range> + Send> =
            Box::new(ranges.iter().flat_map(|range| range.split(1)));
        let stages = Self {
            job,
            pieces: pieces.peekable(),
            last_stop: ranges.iter().map(|range| range.stop()).max().unwrap_or(0),
            total: ranges.iter().map(|range| range.candidate_count()).sum(),
            searched_all: false,
        };
        let options = job.setting.options;
        if options.method == Method::Cubic
            && stages.sizes(job.assignment.route).limit < BLOCK_CANDIDATES as u64
        {
            let (least, budget) = (4 * BLOCK_CANDIDATES, options.memory_budget());
            return Err(Error::BadOption(format!(
                "the cubic sieve needs {least} bytes of memory or more, not {budget}"
            )));
        }
        Ok(stages)
    }

    fn sizes(&self, route: Route) -> SegmentSizes {
        SegmentSizes::on(
            route,
            self.job.gpus(route),
            self.job.setting,
            self.job.workers,
        )
    }

    /// The width of a segment from `start`: as wide as pays, and evenly dividing what is left.
    fn segment_width(&self, start: u64, sizes: SegmentSizes) -> u64 {
        let blocks = (sizes.len(start) / BLOCK_CANDIDATES as u64).max(1);
        let left = self.last_stop.div_ceil(BLOCK_WIDTH) - start / BLOCK_WIDTH;
        left.div_ceil(left.div_ceil(blocks)) * BLOCK_WIDTH
    }

    /// The candidates in a chunk: one batch for the hardware, if that leaves work for all of it.
    fn chunk_size(&self, way: Way, goal: Goal, height: u64) -> u64 {
        let (gpus, workers) = (self.job.gpus(way.route), self.job.workers as u64);
        if let Some(gpus) = gpus.filter(|_| way.route == Route::DeviceSieve) {
            let slots = (Gpu::SLOTS * gpus.members.len()) as u64;
            let limits = gpus.members.iter().map(|gpu| gpu.limits.blocks);
            let blocks = limits.fold(self.total / BLOCK_CANDIDATES as u64 / (2 * slots), u64::min);
            return blocks.max(1) * BLOCK_CANDIDATES as u64;
        }
        let listed = cost::SQUAREFREE * goal.share_searched(way.method == Method::Cubic);
        let mut size = self.job.backend(way.route).batch_size(height) as f64 / listed;
        if gpus.is_some() {
            // A listed d takes 8 bytes and copies of its answer. The bits of this chunk, and of the
            // finished ones that wait their turn, take about 3 bytes for each candidate.
            size = size
                .min(WORKER_MEMORY.min(FEEDING_MEMORY / workers) as f64 / (12.0 * listed + 3.0));
        }
        (size as u64)
            .min(self.total / (8 * workers))
            .min(MAX_CHUNK_BLOCKS * BLOCK_CANDIDATES as u64)
    }

    fn chunks(&self, pieces: Vec<Range>, way: Way, height: u64) -> Vec<Chunk> {
        let goal = self.job.setting.goal(way.method);
        let size = self.chunk_size(way, goal, height);
        let gpus = self
            .job
            .gpus(way.route)
            .filter(|_| way.route == Route::DeviceSieve);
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
        for piece in pieces {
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

impl Iterator for Stages<'_> {
    type Item = Stage;

    fn next(&mut self) -> Option<Stage> {
        let mut pieces = vec![self.pieces.next()?];
        let mut hull = pieces[0];
        let job = self.job;
        let route_of = |piece: Range| job.route_at(piece.stop(), job.setting.goal(Method::Auto));
        let route = route_of(hull);
        let sizes = self.sizes(route);
        let stop = hull.blocks().start * BLOCK_WIDTH
            + self.segment_width(hull.candidates().start * 8, sizes);
        while let Some(piece) = self.pieces.next_if(|&piece| {
            piece.candidates().start >= hull.candidates().end
                && piece.stop() <= stop
                && route_of(piece) == route
        }) {
            hull = hull.through(piece);
            pieces.push(piece);
        }
        let candidates = pieces.iter().map(|piece| piece.candidate_count()).sum();
        let method = job.choose_method(route, hull, candidates, sizes);
        // A stage that is far shorter than the memory allows is short for another reason.
        let is_full = candidates + BLOCK_CANDIDATES as u64 > sizes.limit / 2;
        if method == Method::Infrastructure
            && is_full
            && !std::mem::replace(&mut self.searched_all, true)
        {
            let rest = Range::unchecked(hull.start(), self.last_stop);
            job.memory_warning(rest, sizes)
                .into_iter()
                .for_each(|warning| job.setting.caller.notify(warning));
        }
        let way = Way { route, method };
        Some(Stage {
            chunks: self.chunks(pieces, way, hull.stop()),
            way,
            hull,
        })
    }
}
