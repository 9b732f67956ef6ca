//! From ranges to blocks, on all cores.
//!
//! A planner thread deals tasks to the workers: shares of the next cubic segment, between chunks of
//! the present one. A worker sieves its chunk, has the back end search what is open, and builds the
//! blocks. The calling thread takes the chunks in order and is the only one to touch the sink. Every
//! channel is bounded, so memory does not grow with the range.

mod chunk;
mod plan;
mod progress;
mod schedule;
#[cfg(test)]
mod tests;

use std::{
    panic::{self, AssertUnwindSafe},
    sync::{
        Arc, Mutex,
        atomic::{AtomicBool, Ordering},
    },
    thread,
};

use cpu_kernels::Level;
use crossbeam::channel::{Receiver, bounded};
use progress::Progress;
use schedule::{Task, Ticket};

use crate::{
    Error, Options, Range, Residue, Result,
    backend::{self, Backend, Goal},
    block::Block,
    cost,
    event::Caller,
    hardware::Hardware,
};

/// What a job needs of its engine.
#[derive(Clone, Copy)]
pub(crate) struct Setting<'a> {
    pub options: &'a Options,
    pub hardware: &'a Hardware,
    pub caller: &'a Caller,
    /// Whether the infrastructure method may leave out the residues that it otherwise yields.
    pub verdicts_suffice: bool,
}

/// What the threads of one job share.
struct Job<'a> {
    setting: Setting<'a>,
    backend: Arc<dyn Backend>,
    level: Level,
    workers: usize,
    /// Set once no one is waiting for the results.
    abandoned: AtomicBool,
}

impl<'a> Job<'a> {
    fn new(setting: Setting<'a>) -> Result<Self> {
        let backend = setting.hardware.backend(setting.options, setting.caller)?;
        let workers = setting.options.thread_count() + backend.waiting_threads();
        Ok(Self {
            setting,
            backend,
            level: backend::simd_level()?,
            workers,
            abandoned: AtomicBool::new(false),
        })
    }

    fn check_wanted(&self) -> Result<()> {
        if self.abandoned.load(Ordering::Relaxed) {
            return Err(Error::Interrupted);
        }
        self.setting.caller.check_cancel()
    }

    /// Starts one of the job's threads. If that fails, the job is abandoned.
    fn spawn<'scope, T: Send + 'scope>(
        &self,
        scope: &'scope thread::Scope<'scope, '_>,
        work: impl FnOnce() -> T + Send + 'scope,
    ) -> Result<thread::ScopedJoinHandle<'scope, T>> {
        thread::Builder::new()
            .spawn_scoped(scope, work)
            .map_err(|cause| {
                self.abandoned.store(true, Ordering::Relaxed);
                Error::NoThread {
                    wanted: self.workers,
                    cause,
                }
            })
    }

    /// Searches ascending d, in batches short enough to stop between.
    fn search(&self, discriminants: &[u64], goal: Goal) -> Result<Vec<Residue>> {
        let Some(&highest) = discriminants.last() else {
            return Ok(Vec::new());
        };
        let batches = discriminants
            .len()
            .div_ceil(self.backend.batch_size(highest));
        let mut residues = Vec::with_capacity(discriminants.len());
        for batch in discriminants.chunks(discriminants.len().div_ceil(batches)) {
            self.check_wanted()?;
            residues.extend(self.backend.search(batch, goal)?);
        }
        assert_eq!(residues.len(), discriminants.len());
        Ok(residues)
    }
}

/// Hands `sink` the blocks of each range in turn.
pub(crate) fn classify(
    setting: Setting<'_>,
    ranges: &[Range],
    sink: &mut dyn FnMut(Block) -> Result<()>,
) -> Result<()> {
    let total = ranges.iter().map(|range| range.candidate_count()).sum();
    if total == 0 {
        return Ok(());
    }
    run(&Job::new(setting)?, ranges, total, sink)
}

fn run(
    job: &Job<'_>,
    ranges: &[Range],
    total: u64,
    sink: &mut dyn FnMut(Block) -> Result<()>,
) -> Result<()> {
    let stages = plan::Stages::new(job, ranges, total)?;
    let (task_sender, tasks) = bounded(job.workers);
    let (ticket_sender, tickets) = bounded(4 * job.workers);
    thread::scope(|scope| {
        for tasks in std::iter::repeat_n(tasks, job.workers) {
            job.spawn(scope, move || work(job, &tasks))?;
        }
        let planner = job.spawn(scope, move || {
            schedule::deal(job, stages, &task_sender, &ticket_sender)
        })?;
        let delivered = deliver(job, tickets.into_iter(), ranges, sink);
        job.abandoned.store(true, Ordering::Relaxed);
        delivered.and(
            planner
                .join()
                .unwrap_or_else(|panic| panic::resume_unwind(panic)),
        )
    })
}

/// Performs tasks until there are no more. A panic is passed on only then, since others wait for the
/// queue to empty.
fn work(job: &Job<'_>, tasks: &Receiver<Task>) {
    let perform_all = || tasks.iter().for_each(|task| task.perform(job));
    if let Err(panic) = panic::catch_unwind(AssertUnwindSafe(perform_all)) {
        job.abandoned.store(true, Ordering::Relaxed);
        tasks.iter().for_each(drop);
        panic::resume_unwind(panic);
    }
}

fn deliver(
    job: &Job<'_>,
    tickets: impl Iterator<Item = Ticket>,
    ranges: &[Range],
    sink: &mut dyn FnMut(Block) -> Result<()>,
) -> Result<()> {
    let Setting {
        options, caller, ..
    } = job.setting;
    let goal = if options.residues {
        Goal::Residue
    } else {
        Goal::Verdict
    };
    let (kernel, limit) = (job.backend.kernel(goal), options.segment_limit(job.workers));
    let cost = |range| cost::range(range, options.method, kernel, options.residues, limit);
    let (mut progress, mut started) = (Progress::new(ranges, cost), false);
    for ticket in tickets {
        match ticket {
            Ticket::Choice(choice) => {
                caller.notify(choice);
                if !std::mem::replace(&mut started, true) {
                    caller.notify(progress.event());
                }
            }
            Ticket::Chunk(blocks) => {
                // A worker that sends nothing has panicked, which the scope passes on.
                for block in blocks.recv().unwrap_or(Err(Error::Interrupted))? {
                    progress.advance(block.range.candidate_count());
                    sink(block)?;
                }
                caller.notify(progress.event());
            }
        }
    }
    Ok(())
}

/// The residue of each d, in order.
pub(crate) fn residues<'a>(
    setting: impl Into<Setting<'a>>,
    discriminants: &[u64],
) -> Result<Vec<Residue>> {
    search_list(setting, discriminants, Goal::Residue)
}

/// The answer for each d, in order, as far as `goal` cares.
pub(crate) fn search_list<'a>(
    setting: impl Into<Setting<'a>>,
    discriminants: &[u64],
    goal: Goal,
) -> Result<Vec<Residue>> {
    let job = Job::new(setting.into())?;
    let mut sorted = discriminants.to_vec();
    sorted.sort_unstable();
    sorted.dedup();
    let mut parts: Vec<(&[u64], Result<Vec<Residue>>)> = sorted
        .chunks(sorted.len().div_ceil(4 * job.workers).max(64))
        .map(|part| (part, Err(Error::Interrupted)))
        .collect();
    let workers = job.workers.min(parts.len());
    let unclaimed = Mutex::new(parts.iter_mut());
    let claim = || unclaimed.lock().ok()?.next();
    thread::scope(|scope| {
        let search = || {
            while let Some((part, found)) = claim() {
                *found = job.search(part, goal);
            }
        };
        (0..workers).try_for_each(|_| job.spawn(scope, search).map(drop))
    })?;
    let found = parts.into_iter().map(|(_, found)| found);
    let residues = found.collect::<Result<Vec<_>>>()?.concat();
    Ok(discriminants
        .iter()
        .map(|d| residues[sorted.partition_point(|other| other < d)])
        .collect())
}
