//! What release 18ea9f9 added.

use super::*;

fn _in_root() {
    whole_variant!(
        Error,
        NoThread {
            wanted: usize,
            cause: io::Error
        }
    );
    variant!(Event, Chose { route: Route });
    variant!(Event, Progress { fraction: f64 });
    fields!(Options { route: Route });
    let _: fn() -> Option<u64> = Options::memory_at_hand;

    let _: [Route; 4] = [
        Route::Auto,
        Route::DeviceSieve,
        Route::HostSieve,
        Route::Cpu,
    ];
    const _: &[Route] = Route::ALL;
    let _: fn(Route) -> &'static str = Route::name;
    implements!(Route: Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Display, Shareable);
    implements!(Route: Unwinding);
}

fn _in_analysis_fits() {
    use analysis::*;

    let _: fn(&Estimate) -> usize = Estimate::places;
    fields!(Fit { correlation: Option<f64>, binnings: Vec<Binning> });
    let _: fn(&Fit, usize) -> Option<Binning> = Fit::in_bins;
    fields!(Fits {
        heuristic: Heuristic
    });
    const _: &str = Fits::DEPENDENCE;
    let _: fn(&query::Query, Range, u64) -> Result<Fits> = Fits::in_equal_bins;
    let _: fn(&Fits) -> Vec<usize> = Fits::bin_counts;

    fields!(Binning {
        bins: usize,
        coefficient: Estimate,
        variance: f64,
        correlation: f64
    });
    implements!(Binning: Clone, Copy, Debug, Serialize, Shareable, Unwinding);

    fields!(Heuristic { coefficient: f64, percent_off: Option<f64> });
    const _: &str = Heuristic::CAVEAT;
    implements!(Heuristic: Clone, Copy, Debug, Serialize, Shareable, Unwinding);
}

fn _in_analysis_tables() {
    use analysis::*;

    fields!(Table { all_rows: Vec<TableRow> });
    fields!(TableRow { squarefree: u64 });

    fields!(OpenRow {
        h3: u64, unsplit: u64, eisenstein: u64, share: Option<f64>, predicted_share: f64
    });
    implements!(OpenRow: Clone, Copy, Debug, Serialize, Shareable, Unwinding);

    fields!(OpenTable {
        start: u64, stop: u64, rows: Vec<OpenRow>, all: Prediction, primes: Prediction
    });
    let _: fn(&query::Query, Range) -> Result<OpenTable> = OpenTable::of;
    implements!(OpenTable: Clone, Debug, Serialize, Shareable, Unwinding);

    fields!(Prediction {
        squarefree: u64,
        eisenstein: u64,
        predicted: f64,
        remainder: f64,
        margin: f64
    });
    let _: fn(&CubicTally) -> Prediction = Prediction::of_all;
    let _: fn(&CubicTally) -> Prediction = Prediction::of_primes;
    let _: fn(&Prediction) -> f64 = Prediction::excess;
    let _: fn(&Prediction) -> Option<f64> = Prediction::percent_explained;
    implements!(Prediction: Clone, Copy, Debug, PartialEq, Serialize, Shareable, Unwinding);
}

fn _in_analysis_series() {
    use analysis::*;

    let _: fn(u64) -> Cell = Cell::Count;
    let _: fn(f64) -> Cell = Cell::Real;
    let _ = |(Cell::Count(_) | Cell::Real(_)): Cell| ();
    implements!(Cell: Clone, Copy, Debug, PartialEq, Serialize, Shareable, Unwinding);

    fields!(SeriesColumns {
        cubic: bool,
        theta: bool,
        predicted: bool
    });
    let _: fn(SeriesColumns) -> store::Part = SeriesColumns::part;
    let _: fn(SeriesColumns, u64, &Tally) -> SeriesRow = SeriesColumns::row;
    implements!(SeriesColumns: Clone, Copy, Debug, Default, PartialEq, Eq, Shareable, Unwinding);

    let _: fn(Vec<(&'static str, Cell)>) -> SeriesRow = |row| row;
    let _: fn(u64, &CubicTally) -> Vec<SeriesRow> = rows_by_h3;
}

fn _in_bench() {
    use bench::*;

    fields!(GpuTimes {
        hardware: String,
        busy: Duration,
        marking: Duration,
        sifting: Duration,
        searching: Duration,
        copying: Duration,
        searched: u64,
        declined: u64
    });
    implements!(GpuTimes: Clone, Debug, Shareable, Unwinding);

    fields!(Run {
        range: Range, discriminants: u64, asked: Route, route: Route, method: Method,
        time: Duration, host_time: Duration, gpus: Vec<GpuTimes>
    });
    let _: fn(&Run) -> Option<f64> = Run::busy_share;
    let _: fn(&Run) -> bool = Run::is_limited_by_device;
    implements!(Run: Clone, Debug, Shareable, Unwinding);

    fields!(SievesPassed {
        hardware: String,
        discriminants: usize,
        marks: usize
    });
    implements!(SievesPassed: Clone, Debug, Shareable, Unwinding);

    let _: fn(&Engine, Range, &[Route]) -> Result<Vec<Run>> = whole_runs;
    let _: fn(&Engine) -> Result<bool> = has_gpu;
    fn _self_test_all(
        options: &Options,
        notify: impl Fn(Event),
    ) -> Result<(Vec<Passed>, Vec<SievesPassed>)> {
        self_test_all(options, notify)
    }
}

fn _in_cuda() {
    use cuda::*;

    fields!(Device { clock_khz: Option<u32>, fp64_ratio: Option<u32>, watchdog: Option<bool> });
    let _: fn(&Device, &Options) -> Result<Option<CudaError>> = Device::try_out;
    fields!(Survey { release: Option<String> });
    whole_variant!(CudaError, UntrustedSieve { device: u32, check: &'static str, finding: String });
}

fn _in_query() {
    use query::*;

    fields!(Field {
        d: u64, prime: bool, h3: u64, split: bool, eisenstein: bool, residue: Option<Residue>
    });
    implements!(Field: Clone, Copy, Debug, PartialEq, Eq, Shareable, Unwinding);

    fields!(FieldFilter {
        h3: Option<u64>, min_h3: Option<u64>, prime: Option<bool>, split: Option<bool>,
        eisenstein: Option<bool>
    });
    implements!(FieldFilter: Clone, Copy, Debug, Default, PartialEq, Eq, Shareable, Unwinding);

    fn _fields(
        query: &Query,
        range: Range,
        filter: FieldFilter,
        sink: impl FnMut(Field) -> Result<()>,
    ) -> Result<()> {
        Query::fields(query, range, filter, sink)
    }
    let _: fn(&Query, &[Discriminant]) -> Result<Vec<bool>> = Query::verdicts;
}

fn _in_upkeep() {
    use upkeep::*;

    fields!(Audit { resumed: u64, gaps: Vec<Range> });
    fields!(Checks { range: Option<Range>, resume: bool });

    fields!(Plan {
        additions: Additions,
        core_seconds: f64,
        seconds: f64,
        memory_bytes: u64,
        store_bytes: u64
    });
    implements!(Plan: Clone, Copy, Debug, Shareable, Unwinding);
    let _: fn(&Engine, Option<&Path>, Range) -> Result<Plan> = plan;
}
