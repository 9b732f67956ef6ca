//! `bench`: the hardware, the kernel variants side by side, and whole runs by each route.

mod kernels;
mod runs;

use std::num::NonZeroU32;

use anyhow::Result;
use clap::Args;
use eisenstein_engine::{
    Kernel, Range, Route,
    bench::{self, Comparison, Plan, Run},
};
use serde_json::json;

use super::devices::Machine;
use crate::args::{End, optional_range};
use crate::{args::route_names, context::Context};

pub const EXAMPLES: &str = "\
Examples:
  eisenstein bench --json                 a full report on this machine's GPUs
  eisenstein bench --backend cpu          each kernel on one thread, and a run on all cores
  eisenstein bench 1e12-1e6 1e12 --kernels paper,tuned
  eisenstein bench 1e13-1e10 1e13 --routes device-sieve,host-sieve";

/// Besides the default range, GPUs search near these heights: one for each width of kernel.
const HIGHER: [u64; 2] = [10_u64.pow(13), Range::LIMIT];
const HIGHER_WIDTH: u64 = 10_000_000;

/// The ends and widths of the default runs. With a GPU, each is some dozens of its batches.
const RUNS_WITH_GPU: [(u64, u64); 2] = [
    (10_u64.pow(11), 8_000_000_000),
    (10_u64.pow(13), 8_000_000_000),
];
const RUNS_WITHOUT: [(u64, u64); 1] = [(10_u64.pow(11), 500_000_000)];

/// A run stores whole blocks, so a narrower range is only for the variants.
const NARROWEST_RUN: u64 = 1_000_000;

#[derive(Args)]
pub struct Bench {
    /// The range to time, at most 10^9 wide for the kernels [default: a range just below 10^11, and
    /// with a GPU also higher ones]
    #[arg(value_name = "[START] STOP", num_args = 0..=2, action = clap::ArgAction::Set, value_parser = End::parse)]
    ends: Vec<End>,
    /// Time only these kernels [default: all]
    #[arg(long, value_name = "NAME[,NAME]", value_delimiter = ',')]
    kernels: Vec<Kernel>,
    /// Time only whole runs by these routes, each into a temporary store [default: all]
    #[arg(long, value_name = "NAME[,NAME]", value_delimiter = ',', value_parser = route_names())]
    routes: Vec<Route>,
    /// The numbers of threads in a CUDA block to try on a GPU
    #[arg(long, value_name = "N[,N]", value_delimiter = ',', default_values_t = Plan::default().block_sizes)]
    block_sizes: Vec<u32>,
    /// How often to time each kernel, after one run to warm up; the median is shown
    #[arg(long, value_name = "N", default_value_t = Plan::default().repeats)]
    repeats: NonZeroU32,
}

impl Bench {
    pub fn execute(self, context: &Context) -> Result<()> {
        let range = optional_range(&self.ends)?;
        let comparisons = self.compare(context, range)?;
        let runs = self.run(context, range)?;
        let machine = Machine::survey(context)?;
        let text = || {
            let tables = comparisons
                .iter()
                .map(kernels::to_table)
                .chain(runs::to_tables(&runs));
            tables
                .chain([machine.to_text()])
                .collect::<Vec<_>>()
                .join("\n\n")
        };
        let json = || {
            let mut report = comparisons
                .first()
                .map_or_else(|| json!({}), kernels::to_json);
            report["higher"] = comparisons.iter().skip(1).map(kernels::to_json).collect();
            report["runs"] = runs.iter().map(runs::to_json).collect();
            report["machine"] = machine.to_json();
            report["version"] = env!("CARGO_PKG_VERSION").into();
            report
        };
        context.show(text, json)
    }

    fn compare(&self, context: &Context, range: Option<Range>) -> Result<Vec<Comparison>> {
        if self.kernels.is_empty() && !self.routes.is_empty() {
            return Ok(Vec::new());
        }
        let compare = |range| {
            let mut plan = Plan::default();
            (plan.range, plan.repeats) = (range, self.repeats);
            (plan.kernels, plan.block_sizes) = (self.kernels.clone(), self.block_sizes.clone());
            bench::compare(&context.options(), &plan, |event| {
                context.reporter().observe(event)
            })
        };
        let mut comparisons = vec![compare(range)?];
        let on_gpu = comparisons[0]
            .measurements
            .iter()
            .any(|row| row.block_size.is_some());
        if on_gpu && range.is_none() && self.kernels.is_empty() {
            for stop in HIGHER {
                comparisons.push(compare(Some(Range::new(stop - HIGHER_WIDTH, stop)?))?);
            }
        }
        Ok(comparisons)
    }

    fn run(&self, context: &Context, range: Option<Range>) -> Result<Vec<Run>> {
        let is_narrow = range.is_some_and(|range| range.stop() - range.start() < NARROWEST_RUN);
        if self.routes.is_empty() && (is_narrow || !self.kernels.is_empty()) {
            return Ok(Vec::new());
        }
        let engine = context.engine()?;
        if let Some(range) = range {
            return Ok(bench::whole_runs(&engine, range, &self.routes)?);
        }
        let defaults = if bench::has_gpu(&engine)? {
            &RUNS_WITH_GPU[..]
        } else {
            &RUNS_WITHOUT
        };
        let mut runs = Vec::new();
        for &(stop, width) in defaults {
            runs.extend(bench::whole_runs(
                &engine,
                Range::new(stop - width, stop)?,
                &self.routes,
            )?);
        }
        Ok(runs)
    }
}
