//! Starting scoped threads. One that the system refuses is always [`Error::NoThread`].

use std::{
    panic,
    sync::{Mutex, MutexGuard, PoisonError},
    thread::{self, Scope, ScopedJoinHandle},
};

use crossbeam::channel::bounded;

use crate::{Error, Result};

/// Locks `mutex` even if a thread has panicked with it. Joining that thread passes the panic on.
pub(crate) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Starts one of the `wanted` threads of a task.
pub(crate) fn spawn<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    wanted: usize,
    work: impl FnOnce() -> T + Send + 'scope,
) -> Result<ScopedJoinHandle<'scope, T>> {
    let started = thread::Builder::new().spawn_scoped(scope, work);
    started.map_err(|cause| Error::NoThread { wanted, cause })
}

/// Waits for a thread, and passes its panic on.
pub(crate) fn join<T>(thread: ScopedJoinHandle<'_, T>) -> T {
    let outcome = thread.join();
    outcome.unwrap_or_else(|panic| panic::resume_unwind(panic))
}

/// The results of `work(0)` to `work(count - 1)`, each from a thread of its own.
pub(crate) fn each<T: Send>(count: usize, work: impl Fn(usize) -> T + Sync) -> Result<Vec<T>> {
    let work = &work;
    thread::scope(|scope| {
        let started = (0..count).map(|index| spawn(scope, count, move || work(index)));
        let started: Vec<_> = started.collect::<Result<_>>()?;
        Ok(started.into_iter().map(join).collect())
    })
}

/// Does `work` on each task, on `count` threads, and hands `sink` the results in order on this one.
/// At most `count` results wait their turn, and the first error of `sink` ends it all.
pub(crate) fn in_order<Task, T: Send>(
    count: usize,
    tasks: impl Iterator<Item = Task> + Send,
    work: impl Fn(Task) -> T + Sync,
    sink: impl FnMut(T) -> Result<()>,
) -> Result<()> {
    let (ticket_sender, tickets) = bounded(count);
    let dealer = Mutex::new(Some((tasks, ticket_sender)));
    let deal = || {
        let mut dealer = dealer.lock().ok()?;
        // Unless it is put back, the sender is dropped here, which ends the loop below.
        let (mut tasks, ticket_sender) = dealer.take()?;
        let (task, (reply, ticket)) = (tasks.next()?, bounded(1));
        ticket_sender.send(ticket).ok()?;
        *dealer = Some((tasks, ticket_sender));
        Some((task, reply))
    };
    let work_on = || {
        while let Some((task, reply)) = deal() {
            // No one listens after an error.
            let _ = reply.send(work(task));
        }
    };
    thread::scope(|scope| {
        // Both are dropped when this closure ends, before the scope waits for its threads.
        let (mut tickets, mut sink) = (tickets.into_iter(), sink);
        (0..count).try_for_each(|_| spawn(scope, count, work_on).map(drop))?;
        // A thread that sends nothing has panicked, which the scope passes on.
        tickets.try_for_each(|ticket| sink(ticket.recv().map_err(|_| Error::Interrupted)?))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_come_in_order_and_an_error_ends_endless_work() {
        let mut seen = Vec::new();
        let outcome = in_order(
            4,
            0_u64..,
            |task| {
                (0..task % 7).fold(task, |task, _| {
                    thread::yield_now();
                    task
                })
            },
            |result| {
                seen.push(result);
                (result < 500).then_some(()).ok_or(Error::Interrupted)
            },
        );
        assert!(outcome.is_err() && seen.into_iter().eq(0..=500));
    }
}
