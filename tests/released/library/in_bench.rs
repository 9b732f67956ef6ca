//! The items of `bench`.

use eisenstein_engine::bench::*;

use super::*;

fn _comparison() {
    fields!(Comparison { range: Range, discriminants: usize, measurements: Vec<Measurement> });
    let _: fn(&Comparison, &Measurement) -> f64 = Comparison::per_second;
    let _: fn(&Comparison, &Measurement) -> Option<f64> = Comparison::ratio_to_paper;
    implements!(Comparison: Clone, Debug, Shareable, Unwinding);
}

fn _measurement() {
    fields!(Measurement {
        hardware: String, kernel: Kernel, block_size: Option<u32>, time: Duration, declined: usize
    });
    implements!(Measurement: Clone, Debug, Shareable, Unwinding);
}

fn _plan() {
    fields!(Plan {
        range: Option<Range>, kernels: Vec<Kernel>, block_sizes: Vec<u32>, repeats: NonZeroU32
    });
    implements!(Plan: Clone, Debug, Default, Shareable, Unwinding);
}

fn _passed() {
    fields!(Passed {
        hardware: String,
        kernel: Kernel,
        discriminants: usize
    });
    implements!(Passed: Clone, Debug, Shareable, Unwinding);
}

fn _functions_and_constants() {
    fn _compare(options: &Options, plan: &Plan, notify: impl Fn(Event)) -> Result<Comparison> {
        compare(options, plan, notify)
    }
    fn _self_test(options: &Options, notify: impl Fn(Event)) -> Result<Vec<Passed>> {
        self_test(options, notify)
    }
    let _: fn() -> Result<String> = cpu_name;
}
