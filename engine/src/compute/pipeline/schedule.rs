//! The order of tasks. The next segment is marked while the present one is searched, so that the back
//! end never waits for the sieve. At most two segments exist at a time, and only one if two would not fit.

use std::{sync::Arc, time::Duration};

use crossbeam::{
    channel::{Receiver, Sender, bounded},
    sync::WaitGroup,
};

use super::{
    job::Job,
    marking::{Marking, Sieved},
    plan::{
        Stage, Stages, Way,
        chunking::{self, Chunk},
        turns::Turns,
    },
};
use crate::base::BLOCK_CANDIDATES;
use crate::compute::cubic::Share;
use crate::{Error, Event, Method, Range, Result};

/// What a worker makes of a chunk: one result for each of its pieces.
pub(super) type Finish<'a, T> =
    &'a (dyn Fn(&Job<'_>, &Sieved, &Chunk, Way) -> Result<Vec<T>> + Sync);

/// What the calling thread is to report or wait for next.
pub(super) enum Ticket<T> {
    Choice(Event),
    Chunk {
        hull: Range,
        /// What it should add to the job's time.
        promised: Duration,
        results: Receiver<Result<Vec<T>>>,
    },
}

/// A value, and a `WaitGroup` that is left only after the value is dropped.
#[derive(Clone)]
pub(super) struct Held<T>(
    T,
    #[allow(dead_code, reason = "held until dropped")] WaitGroup,
);

pub(super) enum Task<T> {
    /// Adds a share to one copy of the segment.
    Mark(Held<Arc<Marking>>, usize, Share),
    Classify(Held<Arc<Sieved>>, Chunk, Way, Sender<Result<Vec<T>>>),
}

impl<T> Task<T> {
    pub fn perform(self, job: &Job<'_>, finish: Finish<'_, T>) {
        match self {
            Self::Mark(marking, copy, share) => marking
                .0
                .add(job, copy, share)
                .unwrap_or_else(|error| job.fail(error)),
            Self::Classify(segment, chunk, way, reply) => {
                let finish = |()| finish(job, &segment.0, &chunk, way);
                // No one listens if the job was abandoned.
                let _ = reply.send(job.check_wanted().and_then(finish));
            }
        }
    }
}

/// A stage whose chunks can be classified.
struct Ready {
    chunks: std::vec::IntoIter<Chunk>,
    way: Way,
    /// The nanoseconds that each candidate should take.
    pace: f64,
    segment: Held<Arc<Sieved>>,
    /// Said before the first chunk.
    choice: Option<Event>,
}

struct Dealer<'a, T> {
    job: &'a Job<'a>,
    tasks: &'a Sender<Task<T>>,
    tickets: &'a Sender<Ticket<T>>,
    ready: Option<Ready>,
}

/// Deals all the tasks of a job.
pub(super) fn deal<T>(
    job: &Job<'_>,
    mut stages: Stages<'_>,
    tasks: &Sender<Task<T>>,
    tickets: &Sender<Ticket<T>>,
) -> Result<()> {
    let mut dealer = Dealer {
        job,
        tasks,
        tickets,
        ready: None,
    };
    let (mut way, mut may_warn, mut turns) = (None, true, Turns::default());
    // The users of the segment before the present one, and those of the present one.
    let (mut earlier, mut present) = (WaitGroup::new(), WaitGroup::new());
    let mut held = 0;
    while let Some(stage) = stages.next_stage()? {
        // A stage that is far shorter than the memory allows is short for another reason.
        let limit = job.segment_sizes(stage.way.route).limit;
        let is_full = stage.work.candidates as u64 + BLOCK_CANDIDATES as u64 > limit / 2;
        if may_warn && is_full && !stage.work.cubic {
            may_warn = false;
            if let Some(warning) = job.memory_warning(&stage, stages.last_stop) {
                job.setting.caller.notify(warning);
            }
        }
        let chunks = chunking::chunks(job, stages.total, &stage, &mut turns);
        let mut choice = (way.replace(stage.way) != Some(stage.way)).then(|| {
            let Way { route, method } = stage.way;
            let provenance = job.provenance(route, method, None);
            Event::Chose {
                method,
                route,
                backend: provenance.backend,
                kernel: provenance.kernel,
            }
        });
        if dealer.ready.is_none() {
            dealer.announce(choice.take())?;
        }
        if std::mem::replace(&mut held, stage.marked_on_host()) + held > job.segment_room {
            dealer.deal_chunks(usize::MAX)?;
            dealer.ready = None;
            std::mem::take(&mut present).wait();
        }
        let quarter = dealer.chunks_left().div_ceil(4);
        dealer.deal_chunks(quarter)?;
        let segment = if stage.way.method == Method::Cubic {
            earlier.wait();
            dealer.mark(&stage, &chunks, 2 * quarter)?
        } else {
            dealer.deal_chunks(usize::MAX)?;
            Sieved::Not
        };
        earlier = std::mem::replace(&mut present, WaitGroup::new());
        let segment = Held(Arc::new(segment), present.clone());
        dealer.ready = Some(Ready {
            chunks: chunks.into_iter(),
            way: stage.way,
            pace: job
                .assignment
                .speeds
                .time(stage.way.route, &stage.work)
                .clock,
            segment,
            choice,
        });
    }
    dealer.deal_chunks(usize::MAX)
}

/// A channel closes only when the job is abandoned.
fn send<T>(channel: &Sender<T>, value: T) -> Result<()> {
    channel.send(value).map_err(|_| Error::Interrupted)
}

impl<T> Dealer<'_, T> {
    fn chunks_left(&self) -> usize {
        self.ready.as_ref().map_or(0, |ready| ready.chunks.len())
    }

    fn announce(&self, choice: Option<Event>) -> Result<()> {
        choice.map_or(Ok(()), |choice| send(self.tickets, Ticket::Choice(choice)))
    }

    /// Deals up to `count` chunks of the ready stage.
    fn deal_chunks(&mut self, count: usize) -> Result<()> {
        let choice = self.ready.as_mut().and_then(|ready| ready.choice.take());
        self.announce(choice)?;
        let Some(Ready {
            chunks,
            way,
            pace,
            segment,
            ..
        }) = &mut self.ready
        else {
            return Ok(());
        };
        for chunk in chunks.take(count) {
            self.job.check_wanted()?;
            let (reply, results) = bounded(1);
            let hull = chunk.hull();
            let promised = Duration::from_nanos((*pace * hull.candidate_count() as f64) as u64);
            send(
                self.tickets,
                Ticket::Chunk {
                    hull,
                    promised,
                    results,
                },
            )?;
            send(
                self.tasks,
                Task::Classify(segment.clone(), chunk, *way, reply),
            )?;
        }
        Ok(())
    }

    /// Marks the segment of `stage`, with `between` ready chunks among its shares and the rest after.
    fn mark(&mut self, stage: &Stage, chunks: &[Chunk], between: usize) -> Result<Sieved> {
        let (marking, count) = Marking::begin(self.job, stage, chunks)?;
        let (marking, markers) = (Arc::new(marking), WaitGroup::new());
        let dealt_before = |index: u32| between * index as usize / count as usize;
        for index in 0..count {
            self.job.check_wanted()?;
            for copy in 0..marking.copies() {
                let held = Held(Arc::clone(&marking), markers.clone());
                send(self.tasks, Task::Mark(held, copy, Share { index, count }))?;
            }
            self.deal_chunks(dealt_before(index + 1) - dealt_before(index))?;
        }
        self.deal_chunks(usize::MAX)?;
        markers.wait();
        let marking = Arc::into_inner(marking).expect("every marker has let go");
        marking.finish(self.job, count)
    }
}
