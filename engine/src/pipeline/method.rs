//! What each method would cost on each route, from which both are chosen.

use super::{Setting, job::Job};
use crate::{
    Event, Kernel, Method, Range, Result, Route, cost,
    cubic::Marks,
    cuda::Gpus,
    hardware::{Request, Work},
    options::LONGEST_SEGMENT,
    range::BLOCK_CANDIDATES,
};

const _: () = assert!(LONGEST_SEGMENT <= Marks::MAX_LEN);

/// How long the segments of one route may be, in candidates.
#[derive(Clone, Copy)]
pub(super) struct SegmentSizes {
    /// What the memory allows.
    pub limit: u64,
    /// The GPUs that each walk all the rows of a segment, or zero if the host marks it.
    gpus: u64,
}

impl SegmentSizes {
    pub fn on(route: Route, gpus: Option<&Gpus>, setting: Setting<'_>, workers: usize) -> Self {
        let Some(gpus) = gpus.filter(|_| route == Route::DeviceSieve) else {
            let limit = setting.options.segment_limit(workers);
            return Self { limit, gpus: 0 };
        };
        let limits = gpus.members.iter().map(|gpu| gpu.limits.segment);
        Self {
            limit: limits
                .chain(setting.options.memory.map(|bytes| bytes / 2))
                .min()
                .unwrap_or(0),
            gpus: gpus.members.len() as u64,
        }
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
    fn kernel(self, method: Method) -> Kernel {
        self.options
            .kernel
            .unwrap_or(Kernel::DEFAULT)
            .serving(self.goal(method))
    }

    /// What a range costs one core, in nanoseconds.
    pub(super) fn cost_model(self) -> impl Fn(Range) -> f64 {
        let (method, residues) = (self.options.method, self.options.residues);
        let (kernel, limit) = (
            self.kernel(method),
            self.options.segment_limit(self.options.thread_count()),
        );
        move |range| cost::range(range, method, kernel, residues, limit)
    }

    /// Each method that the options and the memory allow, for `candidates` that lie among the last
    /// `span` up to `height`.
    fn ways(
        self,
        candidates: u64,
        span: u64,
        height: u64,
        sizes: SegmentSizes,
    ) -> impl Iterator<Item = Work> {
        let fits = span <= sizes.limit;
        let methods = [Method::Infrastructure, Method::Cubic].into_iter();
        let allowed = methods.filter(move |&method| match self.options.method {
            Method::Auto => method == Method::Infrastructure || fits,
            forced => forced == method,
        });
        allowed.map(move |method| {
            let (cubic, each) = (
                method == Method::Cubic,
                cost::search(self.kernel(method), height),
            );
            let work =
                Work::of_candidates(candidates, self.goal(method).share_searched(cubic), each);
            if cubic {
                work.after_sieve(span, height)
            } else {
                work
            }
        })
    }
}

/// The job for some ranges. Its route is chosen for the last segment of the costliest.
pub(super) fn job_for<'a>(setting: Setting<'a>, ranges: &[Range]) -> Result<Job<'a>> {
    let model = setting.cost_model();
    let costs = ranges
        .iter()
        .map(|&range| (model(range), range.candidate_count()));
    let (cost, (_, widest)) = costs.fold((0.0, (0.0, 1)), |(sum, most), this| {
        (sum + this.0, if this.0 > most.0 { this } else { most })
    });
    let ways = |route, gpus: &Gpus, height| {
        let sizes = SegmentSizes::on(route, Some(gpus), setting, setting.options.thread_count());
        if setting.options.method == Method::Cubic && sizes.limit < BLOCK_CANDIDATES as u64 {
            return Vec::new();
        }
        let len = widest.min(sizes.len(height).max(BLOCK_CANDIDATES as u64));
        setting.ways(len, len, height, sizes).collect()
    };
    let (starts, stops) = (
        ranges.iter().map(|range| range.start()),
        ranges.iter().map(|range| range.stop()),
    );
    let request = Request {
        heights: [starts.min().unwrap_or(0), stops.max().unwrap_or(0)],
        cost,
        goal: setting.goal(Method::Infrastructure),
        ways: &ways,
    };
    Job::new(setting, &request)
}

impl Job<'_> {
    /// The faster method for a stage that has these `candidates` within `hull`.
    pub(super) fn choose_method(
        &self,
        route: Route,
        hull: Range,
        candidates: u64,
        sizes: SegmentSizes,
    ) -> Method {
        let time = |work: &Work| self.assignment.speeds.time(route, work);
        let ways = self
            .setting
            .ways(candidates, hull.candidate_count(), hull.stop(), sizes);
        match ways.min_by(|x, y| time(x).total_cmp(&time(y))) {
            Some(work) if work.cubic => Method::Cubic,
            _ => Method::Infrastructure,
        }
    }

    /// The warning, if `auto` is to search every d of `rest` only because `--memory` is so small.
    pub(super) fn memory_warning(&self, rest: Range, sizes: SegmentSizes) -> Option<Event> {
        /// Enough of a loss to be worth a warning, and to be no error of the cost model.
        const LOSS: f64 = 1.2;
        let (options, kernel) = (
            self.setting.options,
            self.setting.kernel(Method::Infrastructure),
        );
        let cost = |method, limit| cost::range(rest, method, kernel, options.residues, limit);
        let searching = cost(Method::Infrastructure, sizes.limit);
        let is_cramped = sizes.limit < BLOCK_CANDIDATES as u64
            || LOSS * cost(Method::Cubic, sizes.limit) > searching;
        let would_pay = searching > LOSS * cost(Method::Cubic, LONGEST_SEGMENT);
        (options.method == Method::Auto && is_cramped && would_pay).then(|| {
            let advice = match options.memory {
                Some(_) => ". Give --memory a size with its unit, such as 2GiB",
                None => "",
            };
            Event::Warning(format!(
                "{} bytes of memory are too few for the cubic sieve, so every d is searched, \
                 which is slower{advice}",
                options.memory_budget()
            ))
        })
    }
}
