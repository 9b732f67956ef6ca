//! The cost model, scaled to this machine by short timings of the real pipeline.

use std::time::{Duration, Instant};

use crate::{
    BackendChoice, Engine, Kernel, Method, Range, Result, backend::Goal, cost, range::BLOCK_WIDTH,
};

/// What some work takes, in seconds or in seconds per modelled nanosecond.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Time {
    /// Summed over the cores.
    pub processor: f64,
    pub clock: f64,
}

impl Time {
    pub fn plus(self, factor: f64, other: Self) -> Self {
        Self {
            processor: self.processor + factor * other.processor,
            clock: self.clock + factor * other.clock,
        }
    }

    fn times(self, factor: f64) -> Self {
        Self::default().plus(factor, self)
    }
}

/// Classifying ranges with one engine: on its GPUs if it insists on them, and otherwise on the CPU.
pub(crate) struct Model {
    engine: Engine,
    kernel: Kernel,
    on_cpu: bool,
    workers: usize,
}

impl Model {
    pub fn of(engine: &Engine) -> Self {
        let mut options = engine.options().clone();
        let yields_residues = options.method == Method::Infrastructure && !engine.verdicts_suffice;
        let goal = if options.residues || yields_residues {
            Goal::Residue
        } else {
            Goal::Verdict
        };
        let kernel = options.kernel.unwrap_or(Kernel::DEFAULT);
        let (on_cpu, workers) = (
            !matches!(options.effective_backend(), Ok(BackendChoice::Cuda)),
            options.thread_count(),
        );
        let engine = if on_cpu {
            options.backend = BackendChoice::Cpu;
            &engine.with_options(options)
        } else {
            engine
        };
        Self {
            engine: engine.silent(),
            kernel: kernel.on_cpu().serving(goal),
            on_cpu,
            workers,
        }
    }

    /// The modelled nanoseconds, on one core.
    pub fn cost(&self, ranges: &[Range]) -> f64 {
        let method = self.engine.options().method;
        ranges
            .iter()
            .map(|&range| self.cost_by(method, range))
            .sum()
    }

    fn cost_by(&self, method: Method, range: Range) -> f64 {
        let options = self.engine.options();
        let limit = options.segment_limit(self.workers);
        cost::range(range, method, self.kernel, options.residues, limit)
    }

    /// The segment that would end at `height` in `range`, and the method that it would get.
    fn segment_at(&self, range: Range, height: u64) -> (Range, Method) {
        let options = self.engine.options();
        let len = cost::segment_len(height, options.segment_limit(self.workers));
        let segment = below(height, 8 * len.clamp(1, range.candidate_count().max(1)));
        let by = |method| self.cost_by(method, segment);
        let method = match options.method {
            Method::Auto if by(Method::Cubic) < by(Method::Infrastructure) => Method::Cubic,
            Method::Auto => Method::Infrastructure,
            chosen => chosen,
        };
        (segment, method)
    }

    /// The bytes in the segments of the cubic sieve, of which two exist at a time, and in the workers.
    pub fn memory(&self, ranges: &[Range]) -> u64 {
        /// Tables, and the chunks in hand or waiting their turn.
        const PER_WORKER: u64 = 6 << 20;
        let segments = |&range: &Range| match self.segment_at(range, range.stop()) {
            (segment, Method::Cubic) => range.candidate_count().min(2 * segment.candidate_count()),
            _ => 0,
        };
        let largest = ranges.iter().map(segments).max();
        largest.map_or(0, |bytes| bytes + PER_WORKER * self.workers as u64)
    }

    /// The time that `ranges` would take, from timings that last about `budget` by the clock.
    ///
    /// They are taken where half the cost lies below. On the CPU the result is in processor time,
    /// and so does not depend on the machine's load.
    pub fn measure(&self, ranges: &[Range], budget: Duration) -> Result<Time> {
        let total = self.cost(ranges);
        let Some((range, height)) = self.halfway(ranges, total) else {
            return Ok(Time::default());
        };
        let (segment, method) = self.segment_at(range, height);
        // A first glance also pays for what is set up once. It shows how much fits in the budget.
        let glance = self.window(Method::Infrastructure, height, GLANCE.min(total));
        self.time(Method::Infrastructure, glance)?;
        let pace = self.time(Method::Infrastructure, glance)?.clock
            / self.cost_by(Method::Infrastructure, glance);
        // The glance says nothing of the cubic sieve, which a GPU does not make faster in proportion.
        let threads = self.workers as f64;
        let affordable = (budget.as_secs_f64() * (1.0 / pace).min(2e9 * threads)).min(total);
        let rate = match method {
            Method::Cubic => self.sieving_rate(segment, affordable)?,
            _ => self.rate(method, self.window(method, height, affordable))?,
        };
        let mut time = rate.times(total);
        if self.on_cpu {
            let cores = std::thread::available_parallelism().map_or(1, usize::from);
            time.clock = time.processor / self.workers.min(cores) as f64;
        }
        Ok(time)
    }

    /// A window is far narrower than a real `segment`, so the fixed cost of the sieve would weigh too
    /// much in it. A single block times that cost alone, and the two rates are mixed as in `segment`.
    fn sieving_rate(&self, segment: Range, affordable: f64) -> Result<Time> {
        let modelled = |range| self.cost_by(Method::Cubic, range);
        let mut height = segment.stop();
        if modelled(segment) <= affordable {
            return self.rate(Method::Cubic, segment);
        }
        while cost::segment(height) > affordable / 4.0 && height > 100 * BLOCK_WIDTH {
            height -= height / 8;
        }
        let narrow = below(height, BLOCK_WIDTH);
        let wide = self.window(Method::Cubic, height, affordable - modelled(narrow));
        if modelled(wide) < 1.5 * modelled(narrow) {
            return self.rate(Method::Cubic, narrow);
        }
        let fixed = self.time(Method::Cubic, narrow)?;
        let rest = self.time(Method::Cubic, wide)?.plus(-1.0, fixed);
        if rest.processor.min(rest.clock) <= 0.0 {
            return Ok(fixed.times(1.0 / modelled(narrow)));
        }
        let fixed_share = (cost::segment(segment.stop()) / modelled(segment)).min(1.0);
        let rest_weight = (1.0 - fixed_share) / (modelled(wide) - modelled(narrow));
        Ok((fixed.times(fixed_share / modelled(narrow))).plus(rest_weight, rest))
    }

    /// The range and the height below which half of the `total` cost lies.
    fn halfway(&self, ranges: &[Range], total: f64) -> Option<(Range, u64)> {
        let mut left = total / 2.0;
        let &range = ranges.iter().find(|&&range| {
            let cost = self.cost(&[range]);
            left -= cost;
            left < 0.0
        })?;
        // `left` is now minus the cost that lies above the height.
        let upper = |width| self.cost(&[below(range.stop(), width)]);
        let width = least_width(range.stop() - range.start(), |width| upper(width) >= -left);
        Some((range, (range.stop() - width).max(BLOCK_WIDTH)))
    }

    /// The range that ends at `height` and is modelled to take `nanoseconds`, or all below `height`.
    fn window(&self, method: Method, height: u64, nanoseconds: f64) -> Range {
        let enough = |width| self.cost_by(method, below(height, width)) >= nanoseconds;
        below(height, least_width(height, enough).max(LEAST_WIDTH))
    }

    fn rate(&self, method: Method, range: Range) -> Result<Time> {
        Ok((self.time(method, range)?).times(1.0 / self.cost_by(method, range)))
    }

    fn time(&self, method: Method, range: Range) -> Result<Time> {
        let mut engine = self.engine.with_method(method);
        engine.verdicts_suffice |= self.engine.options().method != Method::Infrastructure;
        let (began, used) = (Instant::now(), processor_seconds());
        engine.classify_ranges(&[range], |_| Ok(()))?;
        Ok(Time {
            processor: processor_seconds() - used,
            clock: began.elapsed().as_secs_f64(),
        })
    }
}

/// The modelled nanoseconds of the first timing.
const GLANCE: f64 = 5e7;

/// Wide enough to hold a squarefree candidate.
const LEAST_WIDTH: u64 = 80;

/// The `width` integers up to `height`, or as many as there are.
fn below(height: u64, width: u64) -> Range {
    Range::new(height.saturating_sub(width), height).expect("the height is that of a range")
}

/// The least width up to `most` that is `enough`, or else `most`.
fn least_width(most: u64, enough: impl Fn(u64) -> bool) -> u64 {
    let (mut low, mut high) = (0, most);
    while low < high {
        let middle = low.midpoint(high);
        if enough(middle) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    high
}

/// The processor time of all the threads of this process.
fn processor_seconds() -> f64 {
    let mut time = libc::timespec {
        tv_sec: 0,
        tv_nsec: 0,
    };
    // SAFETY: `clock_gettime` writes only to the structure that it is given.
    unsafe { libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &mut time) };
    time.tv_sec as f64 + 1e-9 * time.tv_nsec as f64
}
