//! What a run would cost.

use std::{path::Path, time::Duration};

use super::{passes, wanted_of};
use crate::{
    BackendChoice, Engine, Range, Result,
    base::{BLOCK_WIDTH, tuning::FORECAST_TRIAL},
    compute::cost,
    store::{Coverage, Part, Store},
    upkeep::Additions,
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
    /// The processor time of [`verify`](crate::upkeep::verify()) on the whole range afterwards, less that of
    /// its sample. It comes from the cost model alone.
    pub verify_core_seconds: f64,
    /// The same for a [`merge`](crate::upkeep::merge()) of the whole range into another store.
    pub merge_core_seconds: f64,
    /// If it uses GPUs, the cores that keep one of them busy.
    pub cores_per_gpu: Option<u32>,
}

/// Estimates [`run`](super::run) from a few seconds of timings on this machine, and writes nothing.
///
/// What the store in `folder` holds is left out. The timings use GPUs only if the engine's options
/// insist on CUDA.
pub fn plan(engine: &Engine, folder: Option<&Path>, range: Range) -> Result<Plan> {
    let held = match folder.map(Store::open_if_present).transpose()?.flatten() {
        Some(store) => store.coverage()?.without(&store.doubted(range)?.0),
        None => Coverage::default(),
    };
    estimate(engine, &wanted_of(engine, range), &held)
}

/// What it takes to bring a store that has `held` up to `wanted`.
pub(crate) fn estimate(engine: &Engine, wanted: &Coverage, held: &Coverage) -> Result<Plan> {
    /// The program and an open database.
    const BASE_BYTES: u64 = 12 << 20;
    /// New blocks wait in memory until there are 32 MB, and more arrive while those are written out.
    const WRITE_BUFFER_BYTES: u64 = 48 << 20;
    /// A card's model and UUID, in the record of each block.
    const CARD_BYTES: u64 = 60;

    let (additions, mut store_bytes) = (Additions::needed(wanted, held), wanted.bytes_beyond(held));
    if engine.options().effective_backend()? == BackendChoice::Cuda {
        store_bytes += CARD_BYTES * additions.added;
    }
    let (mut core_seconds, mut seconds, mut bytes, mut cores_per_gpu) = (0.0, 0.0, 0, None);
    for (engine, missing) in passes(engine, wanted, held) {
        let ranges = missing.ranges();
        // No trial need last longer than the pass itself.
        let modelled = engine.forecast(&ranges, None)?.seconds;
        let patience = Duration::from_secs_f64(modelled.min(FORECAST_TRIAL.as_secs_f64()));
        let pass = engine.forecast(&ranges, Some(patience))?;
        core_seconds += pass.core_seconds;
        seconds += pass.seconds;
        bytes = pass.bytes.max(bytes);
        cores_per_gpu = pass.cores_per_gpu.max(cores_per_gpu);
    }
    let stop = wanted[Part::Verdicts].hull().end * BLOCK_WIDTH;
    let in_all = |[with_bits, without]: [f64; 2]| {
        let each = if engine.options().counts_only {
            without
        } else {
            with_bits
        };
        1e-9 * each * (additions.added + additions.skipped) as f64
    };
    Ok(Plan {
        verify_core_seconds: in_all(cost::verifying(stop)),
        merge_core_seconds: in_all(cost::MERGING),
        additions,
        core_seconds,
        seconds,
        memory_bytes: BASE_BYTES + store_bytes.min(WRITE_BUFFER_BYTES) + bytes,
        store_bytes,
        cores_per_gpu,
    })
}
