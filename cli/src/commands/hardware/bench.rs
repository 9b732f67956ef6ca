//! `bench`: the kernel variants side by side.

use std::num::NonZeroU32;

use anyhow::Result;
use clap::Args;
use eisenstein_engine::{
    Kernel, Range,
    bench::{self, Comparison, Measurement, Plan},
};
use serde_json::json;

use crate::{context::Context, input::number};

pub const EXAMPLES: &str = "\
Examples:
  eisenstein bench --backend cuda                          every variant and block size, near 10^11
  eisenstein bench --backend cpu                           the same on one thread of the CPU
  eisenstein bench 1e12-1e6 1e12 --kernels paper,tuned --json";

#[derive(Args)]
pub struct Bench {
    /// The range, at most 10^9 wide [default: one that ends at 10^11]
    #[arg(value_name = "[START] STOP", num_args = 0..=2, action = clap::ArgAction::Set, value_parser = number::parse)]
    ends: Vec<u64>,
    /// The variants to time [default: all]
    #[arg(long, value_name = "NAME[,NAME]", value_delimiter = ',')]
    kernels: Vec<Kernel>,
    /// The threads in a block to try on a GPU
    #[arg(long, value_name = "N[,N]", value_delimiter = ',', default_values_t = Plan::default().block_sizes)]
    block_sizes: Vec<u32>,
    /// The timed runs of each variant, after one to warm up; the median is shown
    #[arg(long, value_name = "N", default_value_t = Plan::default().repeats)]
    repeats: NonZeroU32,
}

impl Bench {
    pub fn execute(self, context: &Context) -> Result<()> {
        let mut plan = Plan::default();
        plan.range = match self.ends[..] {
            [] => None,
            [stop] => Some(Range::new(0, stop)?),
            [start, .., stop] => Some(Range::new(start, stop)?),
        };
        (plan.kernels, plan.block_sizes, plan.repeats) =
            (self.kernels, self.block_sizes, self.repeats);
        let comparison = bench::compare(&context.options(), &plan, |event| {
            context.reporter().observe(event)
        })?;
        if context.json() {
            return context.print_json(&to_json(&comparison));
        }
        context.print(to_table(&comparison))
    }
}

fn to_table(comparison: &Comparison) -> String {
    let Comparison {
        range,
        discriminants,
        measurements,
        ..
    } = comparison;
    let line = |[kernel, block, rate, nanoseconds, ratio, declined]: [&str; 6]| {
        format!("{kernel:<18} {block:>5} {rate:>14} {nanoseconds:>12} {ratio:>9} {declined:>11}")
    };
    let mut lines = vec![format!(
        "{discriminants} d in {range}; every run agreed on each of them"
    )];
    for group in measurements.chunk_by(|a, b| a.hardware == b.hardware) {
        lines.push(format!("\n{}", group[0].hardware));
        lines.push(line([
            "kernel",
            "block",
            "d per second",
            "ns per d",
            "× paper",
            "left to CPU",
        ]));
        for measurement in group {
            let rate = comparison.per_second(measurement);
            lines.push(line([
                measurement.kernel.name(),
                &measurement
                    .block_size
                    .map_or("-".into(), |size| size.to_string()),
                &format!("{rate:.0}"),
                &format!("{:.2}", 1e9 / rate),
                &comparison
                    .ratio_to_paper(measurement)
                    .map_or("-".into(), |ratio| format!("{ratio:.2}")),
                &measurement
                    .block_size
                    .map_or("-".into(), |_| measurement.declined.to_string()),
            ]));
        }
    }
    lines.join("\n")
}

fn to_json(comparison: &Comparison) -> serde_json::Value {
    let row = |measurement: &Measurement| {
        json!({
            "hardware": measurement.hardware,
            "kernel": measurement.kernel.name(),
            "block_size": measurement.block_size,
            "seconds": measurement.time.as_secs_f64(),
            "d_per_second": comparison.per_second(measurement),
            "ratio_to_paper": comparison.ratio_to_paper(measurement),
            "left_to_cpu": measurement.declined,
        })
    };
    json!({
        "start": comparison.range.start(),
        "stop": comparison.range.stop(),
        "squarefree": comparison.discriminants,
        "rows": comparison.measurements.iter().map(row).collect::<Vec<_>>(),
    })
}
