//! The arguments that commands share.

use std::{convert::Infallible, num::NonZeroUsize, path::PathBuf};

use anyhow::{Context, Result};
use bytesize::ByteSize;
use clap::{
    Args, ValueHint,
    builder::{PossibleValuesParser, TypedValueParser},
};
use eisenstein_engine::{BackendChoice, Kernel, Method, Options, Range, Route};
use list_reader::number::{self, Real};

use crate::exit::Usage;

pub const SECOND_END: &str = "second_end";

// clap can make a first positional optional only if no flag comes between the two, so both are
// optional to it.
#[derive(Args)]
pub struct RangeArgs {
    /// The start of the range; a real one is rounded up [default: 0]
    #[arg(value_name = "START", value_parser = End::parse)]
    first_end: Option<End>,
    /// The end of the range, at most 10^15; a real one is rounded down
    #[arg(id = SECOND_END, value_name = "STOP", value_parser = End::parse)]
    second_end: Option<End>,
}

/// An end of a range, as it was typed. Which end it is shows only once all are there.
#[derive(Clone)]
pub struct End(String);

impl End {
    pub fn parse(text: &str) -> Result<Self, Infallible> {
        Ok(Self(text.into()))
    }

    fn value(&self, name: &str) -> Result<Real, Usage> {
        Real::parse(&self.0).map_err(|fault| Usage(format!("{name} {fault}")))
    }
}

/// The range of a command that can do without one: STOP, or START and STOP.
pub fn optional_range<'a>(ends: impl IntoIterator<Item = &'a End>) -> Result<Option<Range>> {
    let mut ends = ends.into_iter();
    let range = match (ends.next(), ends.next()) {
        (None, _) => return Ok(None),
        (Some(stop), None) => Range::new(0, stop.value("STOP")?.floor())
            .with_context(|| format!("up to '{}'", stop.0)),
        (Some(start), Some(stop)) => rounded_inwards(&start.value("START")?, &stop.value("STOP")?)
            .with_context(|| format!("from '{}' to '{}'", start.0, stop.0)),
    };
    range.map(Some)
}

fn rounded_inwards(start: &Real, stop: &Real) -> eisenstein_engine::Result<Range> {
    let (first, last) = (start.ceiling(), stop.floor());
    if first > last && !start.exceeds(stop) {
        // There is no integer in it. A `Range` has at least one, so the even neighbour, which is no d,
        // stands in.
        let even = last.next_multiple_of(2);
        return Range::new(even, even);
    }
    Range::new(first, last)
}

impl RangeArgs {
    pub fn range(&self) -> Result<Range> {
        let range = optional_range(self.first_end.iter().chain(&self.second_end))?;
        let missing = "STOP is missing: give the end of the range, such as 1e9";
        Ok(range.ok_or_else(|| Usage(missing.into()))?)
    }
}

#[derive(Args)]
pub struct PublishedArg {
    /// Start from the nearest row of this table, which `series` wrote, and take its counts on trust
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub published: Option<PathBuf>,
}

#[derive(Args)]
pub struct SharedFlags {
    /// The folder of stored results [default: $EISENSTEIN_STORE, then ./eisenstein.db]
    #[arg(long, global = true, help_heading = "Store", value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub store: Option<PathBuf>,
    /// Ignore the store and compute everything
    #[arg(long, global = true, help_heading = "Store")]
    pub no_store: bool,
    /// Fail rather than compute what the store lacks
    #[arg(long, global = true, help_heading = "Store")]
    pub stored_only: bool,

    /// `infrastructure` searches for the unit of every d. `cubic` first decides most d by listing
    /// cubic fields. `auto` takes the faster
    #[arg(long, global = true, help_heading = "Computing", default_value = "auto", value_parser = one_of([
        ("auto", Method::Auto),
        ("infrastructure", Method::Infrastructure),
        ("cubic", Method::Cubic),
    ]))]
    method: Method,
    /// Find each unit's class mod 2, its residue, and not only whether the unit is 1 mod 2
    #[arg(long, global = true, help_heading = "Computing")]
    pub residues: bool,
    /// Compute on the CPU or on NVIDIA GPUs; `auto` takes the GPUs if a trial finds them faster
    #[arg(long, global = true, help_heading = "Computing", default_value = "auto", value_parser = one_of([
        ("auto", BackendChoice::Auto),
        ("cpu", BackendChoice::Cpu),
        ("cuda", BackendChoice::Cuda),
    ]))]
    backend: BackendChoice,
    /// What the GPUs do: all the work (`device-sieve`), only the searches (`host-sieve`) or nothing
    /// (`cpu`); `auto` chooses by a trial
    #[arg(long, global = true, help_heading = "Computing", default_value = "auto",
        value_parser = route_names())]
    route: Route,
    /// The GPUs to use, as `devices` numbers them [default: all]
    #[arg(
        long,
        global = true,
        help_heading = "Computing",
        value_name = "N[,N]",
        value_delimiter = ','
    )]
    device: Vec<u32>,
    /// Load the CUDA kernels from this file instead of the built-in ones
    #[arg(long, global = true, help_heading = "Computing", value_name = "FILE")]
    ptx: Option<PathBuf>,
    /// The implementation of the search; `paper` is the paper's algorithm [default: lenstra, or
    /// tuned for residues]
    #[arg(long, global = true, help_heading = "Computing", value_name = "NAME",
        value_parser = one_of(Kernel::ALL.iter().map(|&kernel| (kernel.name(), kernel))))]
    kernel: Option<Kernel>,
    /// The number of CPU threads that compute [default: one per core, at most $SLURM_CPUS_PER_TASK]
    #[arg(long, global = true, help_heading = "Computing", value_name = "N", value_parser = thread_count)]
    threads: Option<NonZeroUsize>,
    /// The most memory that listing cubic fields may take [default: 2GiB, or half the machine's if
    /// that is less]
    #[arg(long, global = true, help_heading = "Computing", value_name = "SIZE", value_parser = byte_count)]
    memory: Option<u64>,

    /// Print the result as JSON
    #[arg(long, global = true, help_heading = "Output")]
    pub json: bool,
    /// Print no progress and no notes
    #[arg(long, short, global = true, help_heading = "Output")]
    pub quiet: bool,
}

impl SharedFlags {
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        options.backend = self.backend;
        options.route = self.route;
        options.devices.clone_from(&self.device);
        options.ptx.clone_from(&self.ptx);
        options.kernel = self.kernel;
        options.threads = self.threads;
        options.memory = self.memory;
        options.method = self.method;
        options.residues = self.residues;
        options
    }
}

pub fn route_names() -> impl TypedValueParser<Value = Route> {
    let routes = [Route::Auto].iter().chain(Route::ALL);
    one_of(routes.map(|&route| (route.name(), route)))
}

/// A parser for the engine's enums, which know nothing of clap.
fn one_of<T: Copy + Send + Sync + 'static>(
    choices: impl IntoIterator<Item = (&'static str, T)>,
) -> impl TypedValueParser<Value = T> {
    let choices: Vec<_> = choices.into_iter().collect();
    PossibleValuesParser::new(choices.iter().map(|choice| choice.0)).try_map(move |name| {
        let chosen = choices.iter().find(|choice| choice.0 == name);
        chosen.map(|choice| choice.1).ok_or("no such choice")
    })
}

fn thread_count(text: &str) -> Result<NonZeroUsize, String> {
    /// More than any machine has cores, and few enough for the system to start them.
    const MOST: usize = 4096;
    let count = text
        .parse()
        .ok()
        .filter(|count: &NonZeroUsize| count.get() <= MOST);
    count.ok_or_else(|| format!("give a number from 1 to {MOST}"))
}

fn byte_count(text: &str) -> Result<u64, &'static str> {
    let size = text.parse::<ByteSize>().map(|size| size.as_u64());
    size.or_else(|_| number::parse(text))
        .map_err(|_| "give a size such as 2GiB or 500MB")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thread_counts_and_sizes_have_limits_and_units() {
        assert!(thread_count("1").is_ok() && thread_count("4096").is_ok());
        assert!(thread_count("0").is_err() && thread_count("4097").is_err());
        assert_eq!(byte_count("2GiB"), Ok(2 << 30));
        assert_eq!(byte_count("500 MB"), Ok(500_000_000));
        assert_eq!(byte_count("2^30"), Ok(1 << 30));
        assert!(byte_count("lots").is_err());
    }
}
