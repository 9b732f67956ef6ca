//! The order of tasks. The next segment is marked while the present one is searched, so that the back
//! end never waits for the sieve, and at most two segments exist at a time.

use std::sync::Arc;

use crossbeam::{
    channel::{Receiver, Sender, bounded},
    sync::WaitGroup,
};

use super::{
    Job, chunk,
    plan::{Chunk, Stage, Stages},
};
use crate::{
    Error, Event, Method, Result,
    backend::Goal,
    block::Block,
    cost,
    cubic::{Marks, Segment, Share},
};

/// What the calling thread is to report or wait for next.
pub(super) enum Ticket {
    Choice(Event),
    Chunk(Receiver<Result<Vec<Block>>>),
}

/// A value, and a `WaitGroup` that is left only after the value is dropped.
#[derive(Clone)]
pub(super) struct Held<T>(
    T,
    #[allow(dead_code, reason = "held until dropped")] WaitGroup,
);

pub(super) enum Task {
    Mark(Held<Arc<Marks>>, Share),
    Classify(
        Held<Option<Arc<Segment>>>,
        Chunk,
        Goal,
        Sender<Result<Vec<Block>>>,
    ),
}

impl Task {
    pub fn perform(self, job: &Job<'_>) {
        match self {
            Self::Mark(marks, share) if job.check_wanted().is_ok() => marks.0.add(share, job.level),
            Self::Mark(..) => {}
            Self::Classify(segment, chunk, goal, reply) => {
                // No one listens if the job was abandoned.
                let _ = reply.send(chunk::classify(job, &chunk, segment.0.as_deref(), goal));
            }
        }
    }
}

/// A stage whose chunks can be classified.
struct Ready {
    chunks: std::vec::IntoIter<Chunk>,
    goal: Goal,
    segment: Held<Option<Arc<Segment>>>,
    /// Said before the first chunk.
    choice: Option<Event>,
}

struct Dealer<'a> {
    job: &'a Job<'a>,
    tasks: &'a Sender<Task>,
    tickets: &'a Sender<Ticket>,
    ready: Option<Ready>,
}

/// Deals all the tasks of a job.
pub(super) fn deal(
    job: &Job<'_>,
    stages: Stages<'_>,
    tasks: &Sender<Task>,
    tickets: &Sender<Ticket>,
) -> Result<()> {
    let mut dealer = Dealer {
        job,
        tasks,
        tickets,
        ready: None,
    };
    let mut method = None;
    // The users of the segment before the present one, and those of the present one.
    let (mut earlier, mut present) = (WaitGroup::new(), WaitGroup::new());
    for stage in stages {
        let mut choice =
            (method.replace(stage.method) != Some(stage.method)).then(|| Event::Chose {
                method: stage.method,
                backend: job.backend.name(),
                kernel: job.backend.kernel(stage.goal),
            });
        if dealer.ready.is_none() {
            dealer.announce(choice.take())?;
        }
        let quarter = dealer.chunks_left().div_ceil(4);
        dealer.deal_chunks(quarter)?;
        let segment = if stage.method == Method::Cubic {
            earlier.wait();
            Some(Arc::new(dealer.mark(&stage, 2 * quarter)?))
        } else {
            dealer.deal_chunks(usize::MAX)?;
            None
        };
        earlier = std::mem::replace(&mut present, WaitGroup::new());
        let segment = Held(segment, present.clone());
        dealer.ready = Some(Ready {
            chunks: stage.chunks.into_iter(),
            goal: stage.goal,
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

impl Dealer<'_> {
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
            goal,
            segment,
            ..
        }) = &mut self.ready
        else {
            return Ok(());
        };
        for chunk in chunks.take(count) {
            self.job.check_wanted()?;
            let (reply, blocks) = bounded(1);
            send(self.tickets, Ticket::Chunk(blocks))?;
            send(
                self.tasks,
                Task::Classify(segment.clone(), chunk, *goal, reply),
            )?;
        }
        Ok(())
    }

    /// Marks the segment of `stage`, with `between` ready chunks among its shares and the rest after.
    fn mark(&mut self, stage: &Stage, between: usize) -> Result<Segment> {
        let marks = Arc::new(Marks::new(stage.hull, self.job.workers)?);
        let count = cost::shares(stage.hull, self.job.workers) as usize;
        let markers = WaitGroup::new();
        for index in 0..count {
            self.job.check_wanted()?;
            let share = Share {
                index: index as u32,
                count: count as u32,
            };
            send(
                self.tasks,
                Task::Mark(Held(Arc::clone(&marks), markers.clone()), share),
            )?;
            self.deal_chunks(between * (index + 1) / count - between * index / count)?;
        }
        self.deal_chunks(usize::MAX)?;
        markers.wait();
        let marks = Arc::into_inner(marks).expect("every marker has let go");
        // Workers skip their shares once the job is unwanted.
        marks.finish(count as u32).ok_or(Error::Interrupted)
    }
}
