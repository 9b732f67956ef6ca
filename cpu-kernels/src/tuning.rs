//! The thresholds and sizes of the searches. They bear only on speed. To measure one again, change it
//! and repeat `scripts/benchmark heights`, on each instruction set with `EISENSTEIN_SIMD`.

use arithmetic::search::MOST_ENTRIES;

use crate::vector::ROW;

/// From this estimate on, Lenstra's search finds a verdict. Below it, Shanks's few giant steps cost
/// less than estimating h·R and climbing there.
pub const LENSTRA_FROM: f32 = 2.5e3;

/// The same for a residue, for which the unit that Lenstra's search finds must still be examined.
pub const ODD_POWER_FROM: f32 = 8e3;

/// Fewer d than this do not repay the millisecond that the tables of primes take at first use.
pub const FEWEST_TO_ESTIMATE: usize = 16;

/// Fewer tasks than this take the next larger table, since a pool ends with most of its lanes idle.
pub const FEWEST_TASKS: usize = 400;

/// From this many entries on, a lane gets a bitmap of its tags. Below it, setting the bits costs more
/// than the scans that they save.
pub const PREFILTER_FROM: usize = 288;

/// With this many bits for each entry, under one probe in ten passes by chance. More cost cache.
pub const BITS_PER_ENTRY: usize = 40;

/// The entries by which Shanks's stride falls short of the table. More shorten each step; fewer leave
/// more steps unproved, whose d are searched again.
pub fn margin(entries: usize) -> u32 {
    3 + (entries as u32 / 48).min(3)
}

/// The bound on the primes of an estimate, where √d over the known factor of h is `size`, and `sharing`
/// d share the work on each prime. More primes cost more than the giant steps that they save.
pub fn prime_bound(size: f32, sharing: usize) -> u32 {
    (0.063 * size.powf(0.55) * (sharing as f32).powf(0.6)) as u32
}

/// The mean distance from one entry to the next, in bits: four times Lévy's constant.
const ENTRY_BITS: f32 = 6.85;

/// The sizes of table that are worth telling apart. From 32 on, each fills whole halves of a [`ROW`].
#[rustfmt::skip]
const SIZES: [usize; 21] = [
    12, 16, 24, 32, 48, 64, 80, 96, 128, 160, 192, 256, 320, 384, 512, 640, 768, 1024, 1280, 1536,
    MOST_ENTRIES,
];

const _: () = {
    let mut index = 0;
    while index < SIZES.len() {
        assert!(SIZES[index] <= MOST_ENTRIES);
        index += 1;
    }
};

/// The size with the least `cost`.
fn cheapest(cost: impl Fn(f32) -> f32) -> usize {
    let costs = SIZES.into_iter().map(|size| (cost(size as f32), size));
    let best = costs.min_by(|x, y| x.0.total_cmp(&y.0));
    best.map_or(MOST_ENTRIES, |(_, size)| size)
}

/// A giant step and its probe, as a multiple of the cost of an entry, of which `fixed` is not the scan.
fn step_cost(entries: f32, fixed: f32) -> f32 {
    fixed + (entries / ROW as f32).ceil().min(5.0)
}

/// How far a stride goes, with the margin taken off.
fn stride_bits(entries: f32) -> f32 {
    2.0 * ENTRY_BITS * (entries - 4.0)
}

/// For Shanks's search, on d whose regulators divide `estimate`, and on average are half of it.
pub fn shanks_entries(estimate: f32) -> usize {
    cheapest(|entries| entries + step_cost(entries, 7.0) * 0.5 * estimate / stride_bits(entries))
}

/// For a search that stops at a fifth of `estimate`, unless it has found ε.
pub fn short_shanks_entries(estimate: f32) -> usize {
    shanks_entries(0.35 * estimate)
}

/// For Lenstra's search, with an estimate that is wrong by about `deviation` times itself.
pub fn lenstra_entries(estimate: f32, deviation: f32) -> usize {
    cheapest(|entries| {
        // The ladder's aim is out too, and the search covers the mean error on both sides.
        let error = 0.8 * estimate * deviation.hypot(0.35 / entries);
        let steps = 1.5 + 2.0 * error / stride_bits(entries);
        // A table twice as long saves one squaring, which costs three entries.
        entries - 3.0 * entries.log2() + step_cost(entries, 9.0) * steps
    })
}
