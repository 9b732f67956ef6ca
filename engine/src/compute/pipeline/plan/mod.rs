//! Cutting a job into stages, each with its route and its method.

pub mod chunking;
pub mod forecast;
pub mod method;
pub mod turns;

use super::job::{Filter, Job};
use crate::base::{BLOCK_CANDIDATES, BLOCK_WIDTH};
use crate::compute::cost::Work;
use crate::{Method, Range, Result, Route};

/// How the chunks of a stage are classified. Neither field is `Auto`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Way {
    pub route: Route,
    pub method: Method,
}

/// Ascending parts that share a way and, if its method is cubic, one segment.
pub(super) struct Stage {
    pub parts: Vec<Range>,
    pub hull: Range,
    pub way: Way,
    pub work: Work,
}

impl Stage {
    /// The candidates whose marks the host holds for it.
    pub fn marked_on_host(&self) -> u64 {
        let is_marked = self.way.method == Method::Cubic && self.way.route != Route::DeviceSieve;
        u64::from(is_marked) * self.hull.candidate_count()
    }
}

/// The stages of a job, made as they are needed.
pub(super) struct Stages<'a> {
    job: &'a Job<'a>,
    /// The ranges, or what a filter keeps of them.
    parts: Box<dyn Iterator<Item = Result<Range>> + Send + 'a>,
    /// What is left of the part that was last begun.
    begun: Option<Range>,
    pub last_stop: u64,
    pub total: u64,
}

impl<'a> Stages<'a> {
    pub fn new(job: &'a Job<'a>, ranges: &'a [Range], filter: Option<&'a dyn Filter>) -> Self {
        /// The blocks that a filter judges at a time. One sum through a store's index can rule them
        /// all out, for the cost of reading a tenth of their records.
        const STRIDE: u64 = 1024;
        let kept = move |filter: &dyn Filter, stride| match job
            .check_wanted()
            .and_then(|()| filter.parts_of(stride))
        {
            Ok(parts) => parts.into_iter().map(Ok).collect(),
            Err(error) => vec![Err(error)],
        };
        let strides = ranges.iter().flat_map(|range| range.split(STRIDE));
        Self {
            job,
            parts: match filter {
                Some(filter) => Box::new(strides.flat_map(move |stride| kept(filter, stride))),
                None => Box::new(ranges.iter().copied().map(Ok)),
            },
            begun: None,
            last_stop: ranges.iter().map(|range| range.stop()).max().unwrap_or(0),
            total: ranges.iter().map(|range| range.candidate_count()).sum(),
        }
    }

    pub fn next_stage(&mut self) -> Result<Option<Stage>> {
        let Some(range) = self.peek()? else {
            return Ok(None);
        };
        let (job, first) = (self.job, range.blocks().start);
        let route = job.route_at(range.stop().min((first + 1) * BLOCK_WIDTH));
        let sizes = job.segment_sizes(route);
        // A segment is as wide as pays, and evenly divides what is left.
        let paying = (sizes.len(range.candidates().start * 8) / BLOCK_CANDIDATES as u64).max(1);
        let left = self.last_stop.div_ceil(BLOCK_WIDTH) - first;
        let mut end = first + left.div_ceil(left.div_ceil(paying));
        if let Some(limit) = job.gpu_limit().filter(|_| route != Route::Cpu) {
            end = end.min(limit / BLOCK_WIDTH).max(first + 1);
        }
        let mut parts = Vec::from_iter(self.take_before(end, |_| true)?);
        let mut hull = parts[0];
        while let Some(part) = self.take_before(end, |part| {
            let gap = part.candidates().start.checked_sub(hull.candidates().end);
            gap.is_some_and(|gap| sizes.bridge(gap, part.stop()))
                && job.route_at(part.stop()) == route
        })? {
            hull = hull.through(part);
            parts.push(part);
        }
        let candidates = parts.iter().map(|part| part.candidate_count()).sum();
        let (method, work) = job.choose_method(route, hull, candidates);
        let way = Way { route, method };
        Ok(Some(Stage {
            parts,
            hull,
            way,
            work,
        }))
    }

    /// What is left of the next part that has candidates.
    fn peek(&mut self) -> Result<Option<Range>> {
        while self.begun.is_none()
            && let Some(part) = self.parts.next().transpose()?
        {
            self.begun = (part.candidate_count() > 0).then_some(part);
        }
        Ok(self.begun)
    }

    /// Takes what the next part has before the block `end`, if that is something and `suits`.
    fn take_before(&mut self, end: u64, suits: impl Fn(Range) -> bool) -> Result<Option<Range>> {
        let Some(part) = self.peek()? else {
            return Ok(None);
        };
        let within = |start, end| (start < end).then(|| part.clip(Range::of_blocks(start..end)));
        let blocks = part.blocks();
        let head = within(blocks.start, end.min(blocks.end)).filter(|&head| suits(head));
        if head.is_some() {
            self.begun = within(end, blocks.end);
        }
        Ok(head)
    }
}

/// The stages of `ranges`, each with the candidates that it stands for. Those are its own, unless the
/// stages are so narrow that there could be 10^9 of them: then one stands for its neighbours too.
pub(super) fn outline(job: &Job<'_>, ranges: &[Range]) -> Result<Vec<(Stage, u64)>> {
    /// Across one part in this many of the height, the cost of a candidate changes by under 0.1%.
    const ALIKE: u64 = 1024;
    let (mut stages, mut outline) = (Stages::new(job, ranges, None), Vec::new());
    while let Some(stage) = stages.next_stage()? {
        let first = stage.hull.blocks().start;
        let adjoins = |part: Range| {
            stage.parts.len() == 1 && part.candidates().start == stage.hull.candidates().end
        };
        let alike = stages.take_before(first + first / ALIKE, adjoins)?;
        let candidates = stage.work.candidates as u64 + alike.map_or(0, Range::candidate_count);
        outline.push((stage, candidates));
    }
    Ok(outline)
}
