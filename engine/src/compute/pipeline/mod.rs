//! From ranges to blocks, on all cores and GPUs.
//!
//! A planner thread deals tasks to the workers: shares of the next cubic segment, between chunks of
//! the present one. A worker turns its chunk into blocks, or sees it through a GPU that does so. The
//! calling thread takes the chunks in order and is the only one to touch the sink. Every channel is
//! bounded, so memory does not grow with the range.

mod chunk;
mod draft;
mod job;
mod list;
mod marking;
mod plan;
mod progress;
mod schedule;
#[cfg(test)]
mod tests;
mod watch;

use std::{
    panic::{self, AssertUnwindSafe},
    thread,
    time::Instant,
};

use crossbeam::channel::{Receiver, bounded};
pub(crate) use draft::Draft;
use job::Job;
pub(crate) use job::{Filter, Setting};
pub(crate) use list::{Searches, search_list};
use plan::Stages;
pub(crate) use plan::forecast::{Forecast, forecast};
use progress::Progress;
use schedule::{Finish, Task, Ticket};
use watch::Watch;

use crate::{
    Error, Range, Result,
    base::{Block, threads},
    compute::cuda::Gpus,
};

/// Hands `sink` what the workers `prepare` from the blocks of each range in turn.
pub(crate) fn classify<T: Send>(
    setting: Setting<'_>,
    ranges: &[Range],
    prepare: &(dyn Fn(Block) -> T + Sync),
    sink: &mut dyn FnMut(T) -> Result<()>,
) -> Result<()> {
    let finish: Finish<'_, T> =
        &|job, sieved, chunk, way| chunk::classify(job, sieved, chunk, way, prepare);
    run(setting, ranges, finish, sink)
}

/// Hands `sink` the blocks of `range` that `filter` keeps, with the answers for the d that it chose.
/// The worker that finishes a block first shows it to `observe`.
pub(crate) fn select(
    setting: Setting<'_>,
    range: Range,
    filter: &dyn Filter,
    observe: &(dyn Fn(&Draft) + Sync),
    sink: &mut dyn FnMut(Draft) -> Result<()>,
) -> Result<()> {
    let filter = Some(filter);
    let finish: Finish<'_, Draft> = &|job, sieved, chunk, way| {
        let (drafts, _) = chunk::answer(job, sieved, chunk, way)?;
        drafts.iter().for_each(observe);
        Ok(drafts)
    };
    run(Setting { filter, ..setting }, &[range], finish, sink)
}

fn run<T: Send>(
    setting: Setting<'_>,
    ranges: &[Range],
    finish: Finish<'_, T>,
    sink: &mut dyn FnMut(T) -> Result<()>,
) -> Result<()> {
    if ranges.iter().all(|range| range.candidate_count() == 0) {
        return Ok(());
    }
    let (job, progress) = &plan::method::job_for(setting, ranges)?;
    let stages = Stages::new(job, ranges, setting.filter);
    let (task_sender, tasks) = bounded(job.workers);
    let (ticket_sender, tickets) = bounded(job.backlog);
    job.explain(thread::scope(|scope| {
        for tasks in std::iter::repeat_n(tasks, job.workers) {
            job.spawn(scope, move || work(job, &tasks, finish))?;
        }
        let planner = job.spawn(scope, move || {
            schedule::deal(job, stages, &task_sender, &ticket_sender)
        })?;
        let delivered = deliver(job, tickets, ranges[0], progress, sink);
        job.abandon();
        delivered.and(threads::join(planner))
    }))?;
    if setting.filter.is_some() {
        // The last blocks may have been ruled out.
        setting.caller.notify(progress.event(progress.whole().0));
    }
    Ok(())
}

/// Performs tasks until there are no more. A panic is passed on only then, since others wait for the
/// queue to empty.
fn work<T>(job: &Job<'_>, tasks: &Receiver<Task<T>>, finish: Finish<'_, T>) {
    let perform_all = || tasks.iter().for_each(|task| task.perform(job, finish));
    if let Err(panic) = panic::catch_unwind(AssertUnwindSafe(perform_all)) {
        job.abandon();
        tasks.iter().for_each(drop);
        panic::resume_unwind(panic);
    }
}

/// Takes the chunks in order. A job with a filter has only its `first` range.
fn deliver<T>(
    job: &Job<'_>,
    tickets: Receiver<Ticket<T>>,
    first: Range,
    progress: &Progress,
    sink: &mut dyn FnMut(T) -> Result<()>,
) -> Result<()> {
    let Setting { caller, filter, .. } = job.setting;
    // No trial tells what a filter costs.
    let runner_up = job.assignment.runner_up.filter(|_| filter.is_none());
    let mut watch = Watch::new(job.assignment.route, runner_up);
    let (mut done, mut started) = (0, false);
    if filter.is_some() {
        caller.notify(progress.event(0));
    }
    while let Some(ticket) = watch.stretch.receive(&tickets) {
        match ticket {
            // A filter has no choice of method, and may search nothing.
            Ticket::Choice(_) if filter.is_some() => continue,
            Ticket::Choice(choice) => {
                caller.notify(choice);
                if std::mem::replace(&mut started, true) {
                    continue;
                }
            }
            Ticket::Chunk {
                hull,
                promised,
                results,
            } => {
                // A worker that sends nothing has panicked, which the scope passes on.
                let results = watch.stretch.receive(&results);
                let results = results.unwrap_or(Err(Error::Interrupted))?;
                let began = Instant::now();
                results.into_iter().try_for_each(&mut *sink)?;
                watch.stretch.sunk += began.elapsed();
                watch.stretch.promised += promised;
                // A filter may leave the GPUs next to nothing to do.
                let gpus = job.gpus(job.route_at(hull.stop()));
                let gpus = gpus.filter(|_| filter.is_none());
                let busy = gpus.map_or(Vec::new(), Gpus::busy_times);
                if let Some((cause, remedy)) = watch.judge(busy) {
                    caller.notify(caller.warning(&cause, Some(remedy)));
                }
                done = match filter {
                    Some(_) => first.through(hull).candidate_count(),
                    None => done + hull.candidate_count(),
                };
            }
        }
        caller.notify(progress.event(done));
    }
    Ok(())
}
