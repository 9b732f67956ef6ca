//! What a run would cost.

use std::{path::Path, time::Duration};

use super::{
    Additions,
    run::{passes, wanted_of},
    timing::{Model, Time},
};
use crate::{
    Engine, Range, Result,
    store::{Coverage, Part, Store},
};

/// What [`run`](super::run) still needs to finish a range.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Plan {
    /// The blocks that it would compute, and those that the store holds already.
    pub additions: Additions,
    /// The processor time, summed over the cores.
    pub core_seconds: f64,
    /// The time by the clock, with the machine to itself.
    pub seconds: f64,
    /// The peak memory of the process.
    pub memory_bytes: u64,
    /// The bytes by which the store would grow.
    pub store_bytes: u64,
}

/// Estimates [`run`](super::run) from a few seconds of timings on this machine, and writes nothing.
///
/// What the store in `folder` holds is left out. The timings count all the threads of the process,
/// so no others should be busy. They use GPUs only if the engine's options insist on CUDA.
pub fn plan(engine: &Engine, folder: Option<&Path>, range: Range) -> Result<Plan> {
    const TIMINGS: Duration = Duration::from_secs(5);
    /// The program and an open database.
    const BASE_BYTES: u64 = 12 << 20;
    /// New blocks wait in memory until there are 32 MB, and more arrive while those are written out.
    const WRITE_BUFFER_BYTES: u64 = 48 << 20;

    let store = folder.map(Store::open_if_present).transpose()?.flatten();
    let mut held = store.map_or(Ok(Coverage::default()), |store| store.coverage())?;
    let wanted = wanted_of(engine, range);
    let (additions, store_bytes) = (
        Additions::needed(&wanted, &held),
        wanted.bytes_beyond(&held),
    );
    let mut work = Vec::new();
    for (part, engine) in passes(engine) {
        let missing = wanted[part].difference(&held[part]);
        held[Part::Verdicts] = held[Part::Verdicts].union(&missing);
        if !missing.is_empty() {
            work.push((Model::of(&engine), missing.ranges()));
        }
    }
    let (mut time, mut memory) = (Time::default(), 0);
    for (model, ranges) in &work {
        time = time.plus(1.0, model.measure(ranges, TIMINGS / work.len() as u32)?);
        memory = memory.max(model.memory(ranges));
    }
    Ok(Plan {
        additions,
        core_seconds: time.processor,
        seconds: time.clock,
        memory_bytes: BASE_BYTES + store_bytes.min(WRITE_BUFFER_BYTES) + memory,
        store_bytes,
    })
}
