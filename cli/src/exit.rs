//! From a command's outcome to its exit status.

use std::{fmt, io};

use eisenstein_engine::{Error, Remedy, store::Part};

use crate::progress::Reporter;

const FAILED: u8 = 1;
const BAD_USAGE: u8 = 2;
pub const INTERRUPTED: u8 = 130;

/// A fault in the user's arguments or input.
#[derive(Debug)]
pub struct Usage(pub String);

impl fmt::Display for Usage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Usage {}

/// Prints the error, if there is one.
pub fn conclude(outcome: anyhow::Result<()>, reporter: &Reporter) -> u8 {
    reporter.clear();
    let Err(error) = outcome else {
        return 0;
    };
    let status = error.chain().find_map(status_of).unwrap_or(FAILED);
    match status {
        0 => {}
        INTERRUPTED => reporter.always(format_args!("{error:#}")),
        _ => {
            let remedy = error
                .chain()
                .find_map(|cause| cause.downcast_ref::<Error>()?.remedy());
            reporter.always(format_args!("error: {error:#}{}", advice(remedy)));
        }
    }
    status
}

/// The words that follow the cause.
pub fn advice(remedy: Option<Remedy>) -> String {
    let words = match remedy {
        Some(Remedy::Repair(store)) => {
            return format!(
                ". Run `eisenstein verify --repair --store {}`",
                store.display()
            );
        }
        Some(Remedy::CountsOnly(bytes)) => {
            return format!(
                ". With --counts-only it would need {:.1} MB",
                bytes as f64 / 1e6
            );
        }
        Some(Remedy::TryRoute(route)) => {
            return format!(". Unless other work is slowing this machine, try --route {route}");
        }
        Some(Remedy::MoreCores) => {
            ". Give it more cores and --threads; `run --plan --backend cuda` says how many"
        }
        Some(Remedy::MemoryUnit) => ". Give --memory a size with its unit, such as 2GiB",
        Some(Remedy::Run) => "; `eisenstein run` makes one",
        Some(Remedy::Fill(Part::Cubic)) => "; `eisenstein run --method cubic` fills a store",
        Some(Remedy::Fill(Part::Residues | Part::ResidueBits)) => {
            "; `eisenstein run --residues` fills a store"
        }
        Some(Remedy::Fill(_)) => "; `eisenstein run` fills a store",
        Some(Remedy::StartFromTable) => {
            ". With --published FILE, count, nth, series, fit and report start from a table such as \
             the counts.csv that comes with this program"
        }
        Some(Remedy::Wait) => ". Wait for that to end, or choose another --store",
        Some(Remedy::Repeat) => ". What it held is safe, and the same command will resume",
        Some(Remedy::LessMemory) => "; try a smaller --memory",
        Some(Remedy::FewerThreads) => {
            "; try a smaller --threads, or raise the limits that `ulimit -v` and `ulimit -u` show"
        }
        Some(Remedy::FreeGpu) => ", or use --backend cpu",
        Some(Remedy::AvoidGpu) => ". To go on, name other GPUs with --device, or use --backend cpu",
        _ => "",
    };
    words.into()
}

fn status_of(cause: &(dyn std::error::Error + 'static)) -> Option<u8> {
    let closed_pipe = |error: &io::Error| (error.kind() == io::ErrorKind::BrokenPipe).then_some(0);
    match cause.downcast_ref() {
        Some(Error::Interrupted) => Some(INTERRUPTED),
        Some(Error::Io(error)) => closed_pipe(error),
        Some(error) => error.is_bad_input().then_some(BAD_USAGE),
        None if cause.is::<Usage>() => Some(BAD_USAGE),
        None => cause.downcast_ref().and_then(closed_pipe),
    }
}
