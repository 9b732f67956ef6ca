//! What each method would cost on each route, from which both are chosen.

use super::Stage;
use crate::base::BLOCK_CANDIDATES;
use crate::compute::{
    cost::{self, Work},
    cubic::Marks,
    cuda::Gpus,
    hardware::Request,
    pipeline::{Setting, job::Job, plan, progress::Progress},
};
use crate::{Error, Event, Kernel, Method, Range, Remedy, Result, Route};

/// How long the segments of one route may be, in candidates.
#[derive(Clone, Copy)]
pub(crate) struct SegmentSizes {
    /// What the memory allows.
    pub limit: u64,
    /// The GPUs that each walk all the rows of a segment, or zero if the host marks it.
    gpus: u64,
}

impl SegmentSizes {
    /// On the `gpus` if they sieve on `route`, and otherwise on the host.
    pub fn of(job: &Job<'_>, route: Route, gpus: Option<&Gpus>) -> Self {
        let Some(gpus) = gpus.filter(|_| route == Route::DeviceSieve) else {
            // A GPU would wait while a lone segment is marked, but the cores have that to do.
            let limit = job.segment_room / if route == Route::Cpu { 1 } else { 2 };
            return Self { limit, gpus: 0 };
        };
        let limits = gpus.members.iter().map(|gpu| gpu.limits.segment);
        Self {
            limit: limits
                .chain(job.setting.options.memory.map(|bytes| bytes / 2))
                .min()
                .unwrap_or(0),
            gpus: gpus.members.len() as u64,
        }
    }

    fn hold_a_block(self) -> bool {
        self.limit >= BLOCK_CANDIDATES as u64
    }

    /// Whether a segment should run on across a `gap` of so many candidates. The host marks the gap
    /// too, which may cost more than the next segment's rows. A GPU leaves it out.
    pub fn bridge(self, gap: u64, height: u64) -> bool {
        self.gpus > 0 || cost::MARKING * gap as f64 <= cost::segment(height)
    }

    /// The length that pays near `height`.
    pub fn len(self, height: u64) -> u64 {
        /// A GPU falls idle for a moment between segments, so each holds several of its batches.
        const SHORTEST_ON_GPU: u64 = 1 << 27;
        let paying = cost::segment_len(height, self.limit);
        match self.gpus {
            0 => paying,
            gpus => self.limit.min(gpus * paying.max(SHORTEST_ON_GPU)),
        }
    }
}

impl Setting<'_> {
    /// The work of `method` on `candidates` that lie among the last `span` up to `height`.
    fn work(self, method: Method, candidates: u64, span: u64, height: u64) -> Work {
        let goal = self.goal(method);
        let kernel = self.options.kernel.unwrap_or(Kernel::DEFAULT).serving(goal);
        let marked = (method == Method::Cubic).then_some(span);
        Work::of_stage(candidates, marked, height, kernel, goal)
    }

    /// The methods that the options and the memory allow for a stage that spans so many candidates.
    fn methods(self, span: u64, sizes: SegmentSizes) -> &'static [Method] {
        match self.options.method {
            Method::Auto if span <= sizes.limit => &[Method::Infrastructure, Method::Cubic],
            Method::Auto | Method::Infrastructure => &[Method::Infrastructure],
            Method::Cubic => &[Method::Cubic],
        }
    }
}

/// The job for some ranges, and the measure of its progress. Its route is chosen for a segment of the
/// widest range, at the greatest height.
pub(crate) fn job_for<'a>(setting: Setting<'a>, ranges: &[Range]) -> Result<(Job<'a>, Progress)> {
    let on_cpu = Job::on_cpu(setting)?;
    let outline = plan::outline(&on_cpu, ranges)?;
    let progress = Progress::new(outline.into_iter().map(|(stage, candidates)| {
        let time = on_cpu.assignment.speeds.time(Route::Cpu, &stage.work);
        (candidates, time.processor * candidates as f64)
    }));
    let is_cramped =
        |sizes: SegmentSizes| setting.options.method == Method::Cubic && !sizes.hold_a_block();
    let widest = ranges.iter().map(|range| range.candidate_count()).max();
    let ways = |route, gpus: &Gpus, height| {
        let sizes = SegmentSizes::of(&on_cpu, route, Some(gpus));
        // A filter reads the marks, so the host must have them.
        if is_cramped(sizes) || route == Route::DeviceSieve && setting.filter.is_some() {
            return Vec::new();
        }
        let len = sizes
            .len(height)
            .max(BLOCK_CANDIDATES as u64)
            .min(widest.unwrap_or(1));
        let methods = setting.methods(len, sizes).iter();
        methods
            .map(|&method| setting.work(method, len, len, height))
            .collect()
    };
    let (starts, stops) = (
        ranges.iter().map(|range| range.start()),
        ranges.iter().map(|range| range.stop()),
    );
    let request = Request {
        heights: [starts.min().unwrap_or(0), stops.max().unwrap_or(0)],
        cost: progress.whole().1,
        goal: setting.plain_goal(),
        ways: &ways,
    };
    let job = Job::new(setting, &request)?;
    if is_cramped(job.segment_sizes(job.assignment.route)) {
        let (least, budget) = (Marks::LEAST_MEMORY, setting.options.memory_budget());
        return Err(Error::BadOption(format!(
            "the cubic sieve needs {least} bytes of memory or more, not {budget}"
        )));
    }
    Ok((job, progress))
}

impl Job<'_> {
    pub(crate) fn segment_sizes(&self, route: Route) -> SegmentSizes {
        SegmentSizes::of(self, route, self.gpus(route))
    }

    /// The faster method for a stage that has these `candidates` within `hull`, and its work.
    pub(super) fn choose_method(
        &self,
        route: Route,
        hull: Range,
        candidates: u64,
    ) -> (Method, Work) {
        let span = hull.candidate_count();
        let methods = self.setting.methods(span, self.segment_sizes(route)).iter();
        let time = |work: &Work| self.assignment.speeds.time(route, work).clock;
        methods
            .map(|&method| {
                (
                    method,
                    self.setting.work(method, candidates, span, hull.stop()),
                )
            })
            .min_by(|x, y| time(&x.1).total_cmp(&time(&y.1)))
            .expect("some method is allowed")
    }

    /// The warning, if `auto` is to search every d from `stage` to `stop` only because `--memory` is
    /// so small.
    pub(crate) fn memory_warning(&self, stage: &Stage, stop: u64) -> Option<Event> {
        /// Enough of a loss to be worth a warning, and to be no error of the cost model.
        const LOSS: f64 = 1.2;
        let (options, sizes) = (self.setting.options, self.segment_sizes(stage.way.route));
        let rest = Range::unchecked(stage.hull.start(), stop);
        let height = rest.start().midpoint(stop);
        let cost = |method, limit| {
            let len = cost::segment_len(height, limit).clamp(1, rest.candidate_count());
            let work = self.setting.work(method, len, len, height);
            self.assignment.speeds.time(Route::Cpu, &work).processor
        };
        let searching = cost(Method::Infrastructure, sizes.limit);
        let is_cramped =
            !sizes.hold_a_block() || LOSS * cost(Method::Cubic, sizes.limit) > searching;
        let would_pay = searching > LOSS * cost(Method::Cubic, Marks::MAX_LEN);
        (options.method == Method::Auto && is_cramped && would_pay).then(|| {
            let cause = format!(
                "{} bytes of memory are too few for the cubic sieve, so every d is searched, \
                 which is slower",
                options.memory_budget()
            );
            (self.setting.caller).warning(&cause, options.memory.map(|_| Remedy::MemoryUnit))
        })
    }
}
