//! Grouping tasks by their estimates, into runs that one size of table suits.

use crate::{search::Task, tuning::FEWEST_TASKS};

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
