//! Cutting the work into chunks, grouping the chunks into stages, and choosing each stage's method.

use std::iter::Peekable;

use super::{Job, Setting};
use crate::{
    Error, Event, Method, Range, Result,
    backend::Goal,
    cost,
    cubic::Marks,
    range::{BLOCK_CANDIDATES, BLOCK_WIDTH},
};

/// One worker's task: consecutive pieces, none of which crosses a block edge.
pub(super) struct Chunk {
    pub pieces: Vec<Range>,
}

/// Chunks that share a method and, if that is cubic, one segment.
pub(super) struct Stage {
    pub chunks: Vec<Chunk>,
    /// Never [`Method::Auto`].
    pub method: Method,
    /// For the d that are searched.
    pub goal: Goal,
    pub hull: Range,
}

/// Chunks hold at most this many blocks, whatever batch the back end would like.
const MAX_CHUNK_BLOCKS: u64 = 64;

/// How many cores one waiting thread of a GPU back end is taken to be worth. This is an assumption,
/// since no GPU has been timed; `--method` overrides what follows from it.
const CORES_PER_WAITING_THREAD: f64 = 16.0;

type Pieces<'a> = Peekable<Box<dyn Iterator<Item = Range> + Send + 'a>>;

/// The stages of a job, made as they are needed.
pub(super) struct Stages<'a> {
    job: &'a Job<'a>,
    pieces: Pieces<'a>,
    last_stop: u64,
    total: u64,
    /// The most candidates in one of the two segments that exist at a time.
    segment_limit: u64,
    warned_of_memory: bool,
}

impl Chunk {
    pub fn hull(&self) -> Range {
        self.pieces[0].through(self.pieces[self.pieces.len() - 1])
    }
}

impl<'a> Stages<'a> {
    pub fn new(job: &'a Job<'a>, ranges: &'a [Range], total: u64) -> Result<Self> {
        let options = job.setting.options;
        let (budget, segment_limit) = (options.memory_budget(), options.segment_limit(job.workers));
        if segment_limit < BLOCK_CANDIDATES as u64 && options.method == Method::Cubic {
            let least = 4 * BLOCK_CANDIDATES;
            return Err(Error::BadOption(format!(
                "the cubic sieve needs {least} bytes of memory or more, not {budget}"
            )));
        }
        let pieces: Box<dyn Iterator<Item = Range> + Send> =
            Box::new(ranges.iter().flat_map(|range| range.split(1)));
        let last_stop = ranges.iter().map(|range| range.stop()).max().unwrap_or(0);
        Ok(Self {
            job,
            pieces: pieces.peekable(),
            last_stop,
            total,
            segment_limit,
            warned_of_memory: false,
        })
    }

    /// The width of a segment from `start`: as wide as pays, and evenly dividing what is left.
    fn segment_width(&self, start: u64) -> u64 {
        let blocks = |candidates: u64| (candidates / BLOCK_CANDIDATES as u64).max(1);
        let left = self.last_stop.div_ceil(BLOCK_WIDTH) - start / BLOCK_WIDTH;
        left.div_ceil(left.div_ceil(blocks(cost::segment_len(start, self.segment_limit))))
            * BLOCK_WIDTH
    }

    /// What a stage searches: the goal, and the share of squarefree d.
    fn searched(&self, method: Method) -> (Goal, f64) {
        let options = self.job.setting.options;
        let yields_residues =
            options.method == Method::Infrastructure && !self.job.setting.verdicts_suffice;
        match method {
            Method::Cubic if options.residues => (Goal::Residue, cost::UNSPLIT),
            Method::Cubic => (Goal::OpenVerdict, cost::OPEN),
            _ if options.residues || yields_residues => (Goal::Residue, 1.0),
            _ => (Goal::Verdict, 1.0),
        }
    }

    fn choose(&self, hull: Range, candidates: u64) -> Method {
        let (options, backend) = (self.job.setting.options, &self.job.backend);
        if options.method != Method::Auto {
            return options.method;
        }
        let searching = |method| {
            let (goal, share) = self.searched(method);
            candidates as f64
                * cost::SQUAREFREE
                * share
                * cost::search(backend.kernel(goal), hull.stop())
        };
        let sieving = cost::segment(hull.stop()) + cost::MARKING * hull.candidate_count() as f64;
        let (all, open) = (searching(Method::Infrastructure), searching(Method::Cubic));
        let sieve_pays = match backend.waiting_threads() {
            0 => sieving + open < all,
            // The GPUs search while the cores sieve.
            waiting => {
                sieving / (options.thread_count() as f64)
                    < all / (CORES_PER_WAITING_THREAD * waiting as f64)
            }
        };
        let fits = hull.candidate_count() <= self.segment_limit;
        if sieve_pays && fits {
            Method::Cubic
        } else {
            Method::Infrastructure
        }
    }

    /// Warns, once, if only a lack of memory keeps `auto` from sieving the stage that spans `hull`.
    fn warn_of_memory(&mut self, hull: Range) {
        /// Enough of a gain to be worth a warning, and to be no error of the cost model.
        const GAIN: f64 = 1.2;
        let Setting {
            options, caller, ..
        } = self.job.setting;
        let fills_segment =
            hull.candidate_count() + BLOCK_CANDIDATES as u64 > self.segment_limit / 2;
        if self.warned_of_memory || options.method != Method::Auto || !fills_segment {
            return;
        }
        let rest = Range::unchecked(hull.start(), self.last_stop);
        let kernel = self
            .job
            .backend
            .kernel(self.searched(Method::Infrastructure).0);
        let cost = |method| cost::range(rest, method, kernel, options.residues, Marks::MAX_LEN);
        if cost(Method::Infrastructure) > GAIN * cost(Method::Cubic) {
            self.warned_of_memory = true;
            caller.notify(Event::Warning(format!(
                "{} bytes of memory are too few for the cubic sieve, so every d is searched, \
                 which is slower. Give --memory a size with its unit, such as 2GiB",
                options.memory_budget()
            )));
        }
    }

    /// The candidates in a chunk: one batch for the back end, if that leaves work for every worker.
    fn chunk_size(&self, height: u64, share: f64) -> u64 {
        let batch = self.job.backend.batch_size(height) as f64 / (cost::SQUAREFREE * share);
        (batch as u64)
            .min(self.total / (8 * self.job.workers as u64))
            .min(MAX_CHUNK_BLOCKS * BLOCK_CANDIDATES as u64)
    }
}

impl Iterator for Stages<'_> {
    type Item = Stage;

    fn next(&mut self) -> Option<Stage> {
        let mut pieces = vec![self.pieces.next()?];
        let mut hull = pieces[0];
        let stop =
            hull.blocks().start * BLOCK_WIDTH + self.segment_width(hull.candidates().start * 8);
        while let Some(piece) = self.pieces.next_if(|piece| {
            piece.candidates().start >= hull.candidates().end && piece.stop() <= stop
        }) {
            hull = hull.through(piece);
            pieces.push(piece);
        }
        let method = self.choose(
            hull,
            pieces.iter().map(|piece| piece.candidate_count()).sum(),
        );
        if method == Method::Infrastructure {
            self.warn_of_memory(hull);
        }
        let (goal, share) = self.searched(method);
        let size = self.chunk_size(hull.stop(), share);
        let mut chunks: Vec<Chunk> = Vec::new();
        for piece in pieces {
            match chunks.last_mut() {
                Some(chunk)
                    if chunk.hull().candidates().end == piece.candidates().start
                        && chunk.hull().through(piece).candidate_count() <= size =>
                {
                    chunk.pieces.push(piece);
                }
                _ => chunks.push(Chunk {
                    pieces: vec![piece],
                }),
            }
        }
        Some(Stage {
            chunks,
            method,
            goal,
            hull,
        })
    }
}
