//! Refusing a result that would not fit. Linux grants more memory than it has and kills the process
//! later, so a successful allocation proves little.

use std::{fs, io};

use eisenstein_engine::{Error, Options, Result};

/// Below this many bytes, asking the system would cost more than a small query does.
const NEGLIGIBLE: f64 = 1e6;

/// Fails unless `rows` of `row_bytes` each fit in the memory that is free now.
pub fn require(rows: f64, row_bytes: usize) -> Result<()> {
    let bytes = rows * row_bytes as f64;
    if bytes < NEGLIGIBLE {
        return Ok(());
    }
    match [Options::memory_at_hand(), available()]
        .into_iter()
        .flatten()
        .min()
    {
        Some(free) if bytes > free as f64 => Err(shortage(
            bytes,
            &format!("only {} is available", size(free as f64)),
        )),
        _ => Ok(()),
    }
}

/// Makes room for `more` values.
pub fn reserve<T>(values: &mut Vec<T>, more: usize) -> Result<()> {
    require(more as f64, size_of::<T>())?;
    values.try_reserve_exact(more).map_err(|_| {
        let bytes = (values.len() + more) as f64 * size_of::<T>() as f64;
        shortage(bytes, "the system refuses that much")
    })
}

/// What the machine can give without swapping.
fn available() -> Option<u64> {
    let report = fs::read_to_string("/proc/meminfo").ok()?;
    let (_, rest) = report.split_once("MemAvailable:")?;
    let kibibytes: u64 = rest.split_whitespace().next()?.parse().ok()?;
    Some(kibibytes << 10)
}

fn shortage(bytes: f64, obstacle: &str) -> Error {
    let message = format!(
        "this needs about {} of memory, but {obstacle}; ask for it in parts",
        size(bytes)
    );
    io::Error::new(io::ErrorKind::OutOfMemory, message).into()
}

fn size(bytes: f64) -> String {
    format!("{:.2} GB", bytes / 1e9)
}
