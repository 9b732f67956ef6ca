//! `bench`: the hardware, the kernel variants side by side, and whole runs by each route.

mod kernels;
mod runs;

use std::{num::NonZeroU32, path::PathBuf, time::Duration};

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
  eisenstein bench 1e12-1e6 1e12 --kernels paper,tuned --baseline paper
  eisenstein bench --kernels lenstra --compare-ptx new.ptx
  eisenstein bench 1e13-1e10 1e13 --routes device-sieve,host-sieve";

/// Where the default ranges end: the paper's height, and then one near the end of each arithmetic. Listing
/// the cubic fields near 10^15 would take a minute.
const HEIGHTS: [u64; 3] = [10_u64.pow(11), 10_u64.pow(13), 10_u64.pow(14)];

/// For the rounds on one range.
const BUDGET: Duration = Duration::from_secs(10);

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
    /// The range to time, at most 10^9 wide for the kernels [default: ranges just below 10^11,
    /// 10^13 and 10^14]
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
    /// How often to time each kernel, after one run to warm up; the median is shown [default: as often
    /// as should give each ratio to 3%, within 10 s for each range, and at least 3]
    #[arg(long, value_name = "N")]
    repeats: Option<NonZeroU32>,
    /// Compare the other kernels with this one [default: lenstra, or else the fastest]
    #[arg(long, value_name = "NAME")]
    baseline: Option<Kernel>,
    /// Time the kernels of this PTX file too, and compare each with the built-in one of its name
    #[arg(long, value_name = "FILE")]
    compare_ptx: Option<PathBuf>,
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
            report["threads"] = context.options().thread_count().into();
            let words = std::env::args_os().skip(1);
            report["arguments"] = words
                .map(|word| word.to_string_lossy().into_owned())
                .collect();
            report["version"] = env!("CARGO_PKG_VERSION").into();
            report
        };
        context.show(text, json)
    }

    fn compare(&self, context: &Context, range: Option<Range>) -> Result<Vec<Comparison>> {
        if !self.names_kernels() && !self.routes.is_empty() {
            if self.repeats.is_some() || self.block_sizes != Plan::default().block_sizes {
                context.warn(
                    "--repeats and --block-sizes are for kernels, which --routes alone leaves out",
                );
            }
            return Ok(Vec::new());
        }
        let mut plan = Plan::default();
        (plan.range, plan.baseline, plan.rival) = (range, self.baseline, self.compare_ptx.clone());
        (plan.kernels, plan.block_sizes) = (self.kernels.clone(), self.block_sizes.clone());
        plan.repeats = self.repeats.unwrap_or(plan.repeats);
        plan.budget = self.repeats.is_none().then_some(BUDGET);
        let notify = |event| context.reporter().observe(event);
        let mut comparisons = Vec::new();
        for &height in &HEIGHTS[..if range.is_some() { 1 } else { HEIGHTS.len() }] {
            plan.height = height;
            comparisons.push(bench::compare(&context.options(), &plan, notify)?);
        }
        let on_cpu = comparisons[0]
            .measurements
            .iter()
            .any(|row| row.block_size.is_none());
        if on_cpu && self.block_sizes != Plan::default().block_sizes {
            context.warn("--block-sizes is for a GPU, and the CPU was timed");
        }
        Ok(comparisons)
    }

    fn names_kernels(&self) -> bool {
        !self.kernels.is_empty() || self.baseline.is_some() || self.compare_ptx.is_some()
    }

    fn run(&self, context: &Context, range: Option<Range>) -> Result<Vec<Run>> {
        if self.routes.is_empty() && self.names_kernels() {
            return Ok(Vec::new());
        }
        if self.routes.is_empty()
            && range.is_some_and(|range| range.stop() - range.start() < NARROWEST_RUN)
        {
            let note = "no whole run is timed on less than a block of 10^6 integers";
            context.note(note);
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
