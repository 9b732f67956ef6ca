//! Grouping tasks by their estimates, and the size of table that suits each group. The constants are
//! measured, and bear only on speed.

use arithmetic::search::MOST_ENTRIES;

use crate::{search::Task, vector::ROW};

/// The mean distance from one entry to the next, in bits: four times Lévy's constant.
const ENTRY_BITS: f32 = 6.85;

/// Fewer tasks than this join the next larger size, since a pool ends with most of its lanes idle.
const FEWEST_TASKS: usize = 400;

/// The classes of estimates: quarters of an octave, from 1 to 2^40.
const CLASSES: usize = 4 * 40;

fn class(estimate: f32) -> usize {
    ((estimate.to_bits() >> 21).saturating_sub(127 << 2) as usize).min(CLASSES - 1)
}

/// Tasks in ascending classes of their estimates.
pub struct Sorted(Vec<Task>);

impl Sorted {
    pub fn new(tasks: impl Iterator<Item = Task> + Clone) -> Self {
        let (mut next, mut total) = ([0; CLASSES], 0);
        tasks
            .clone()
            .for_each(|task| next[class(task.estimate)] += 1);
        for next in &mut next {
            (*next, total) = (total, total + *next);
        }
        let mut sorted = vec![
            Task {
                d: 0,
                estimate: 0.0,
                position: 0
            };
            total
        ];
        for task in tasks {
            let place = &mut next[class(task.estimate)];
            sorted[*place] = task;
            *place += 1;
        }
        Self(sorted)
    }

    pub fn of(tasks: &[Task]) -> Self {
        Self::new(tasks.iter().copied())
    }

    pub fn all(&self) -> &[Task] {
        &self.0
    }

    /// Those in classes below that of `estimate`, and the others.
    pub fn split(&self, estimate: f32) -> (&[Task], &[Task]) {
        self.0.split_at(
            self.0
                .partition_point(|task| class(task.estimate) < class(estimate)),
        )
    }
}

/// Cuts sorted tasks into runs for which `entries` gives one size of table.
pub fn for_each_run(
    mut tasks: &[Task],
    entries: impl Fn(f32) -> usize,
    mut search: impl FnMut(usize, &[Task]),
) {
    while !tasks.is_empty() {
        let size = entries(tasks[FEWEST_TASKS.min(tasks.len()) - 1].estimate);
        let mut len = tasks
            .partition_point(|task| entries(task.estimate) <= size)
            .max(FEWEST_TASKS);
        if len + FEWEST_TASKS > tasks.len() {
            len = tasks.len();
        }
        search(size, &tasks[..len]);
        tasks = &tasks[len..];
    }
}

/// The sizes of table that are worth telling apart. From 32 on, each fills whole halves of a [`ROW`].
const SIZES: [usize; 21] = [
    12,
    16,
    24,
    32,
    48,
    64,
    80,
    96,
    128,
    160,
    192,
    256,
    320,
    384,
    512,
    640,
    768,
    1024,
    1280,
    1536,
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
