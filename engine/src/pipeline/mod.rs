//! From ranges to blocks, on all cores and GPUs.
//!
//! A planner thread deals tasks to the workers: shares of the next cubic segment, between chunks of
//! the present one. A worker turns its chunk into blocks, or sees it through a GPU that does so. The
//! calling thread takes the chunks in order and is the only one to touch the sink. Every channel is
//! bounded, so memory does not grow with the range.

mod chunk;
mod job;
mod list;
mod marking;
mod method;
mod plan;
mod progress;
mod schedule;
#[cfg(test)]
mod tests;

use std::{
    panic::{self, AssertUnwindSafe},
    thread,
};

use crossbeam::channel::{Receiver, bounded};
use job::Job;
pub(crate) use job::Setting;
pub(crate) use list::search_list;
use progress::Progress;
use schedule::{Finish, Task, Ticket};

use crate::{Error, Range, Result, Route, block::Block, threads};

/// Hands `sink` what the workers `prepare` from the blocks of each range in turn.
pub(crate) fn classify<T: Send>(
    setting: Setting<'_>,
    ranges: &[Range],
    prepare: &(dyn Fn(Block) -> T + Sync),
    sink: &mut dyn FnMut(T) -> Result<()>,
) -> Result<()> {
    if ranges.iter().all(|range| range.candidate_count() == 0) {
        return Ok(());
    }
    let job = &method::job_for(setting, ranges)?;
    let stages = plan::Stages::new(job, ranges)?;
    let finish: Finish<'_, T> = &|sieved, chunk, way| {
        let blocks = sieved.classify(job, chunk, way)?;
        Ok(blocks.into_iter().map(prepare).collect())
    };
    let (task_sender, tasks) = bounded(job.workers);
    // A GPU's batches are large and take equal times, so few need to wait their turn.
    let waiting = if job.assignment.route == Route::DeviceSieve {
        1
    } else {
        4
    };
    let (ticket_sender, tickets) = bounded(waiting * job.workers);
    job.explain(thread::scope(|scope| {
        for tasks in std::iter::repeat_n(tasks, job.workers) {
            job.spawn(scope, move || work(job, &tasks, finish))?;
        }
        let planner = job.spawn(scope, move || {
            schedule::deal(job, stages, &task_sender, &ticket_sender)
        })?;
        let delivered = deliver(job, tickets.into_iter(), ranges, sink);
        job.abandon();
        delivered.and(threads::join(planner))
    }))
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

fn deliver<T>(
    job: &Job<'_>,
    tickets: impl Iterator<Item = Ticket<T>>,
    ranges: &[Range],
    sink: &mut dyn FnMut(T) -> Result<()>,
) -> Result<()> {
    let caller = job.setting.caller;
    let (mut progress, mut started) = (Progress::new(ranges, job.setting.cost_model()), false);
    for ticket in tickets {
        match ticket {
            Ticket::Choice(choice) => {
                caller.notify(choice);
                if !std::mem::replace(&mut started, true) {
                    caller.notify(progress.event());
                }
            }
            Ticket::Chunk(hull, reply) => {
                // A worker that sends nothing has panicked, which the scope passes on.
                let results = reply.recv().unwrap_or(Err(Error::Interrupted))?;
                results.into_iter().try_for_each(&mut *sink)?;
                progress.advance(hull.candidate_count());
                caller.notify(progress.event());
            }
        }
    }
    Ok(())
}
