//! Work queued on streams, and done only when the host asks after it.

use std::{collections::VecDeque, time::Duration};

use crate::{
    driver::{Context, Handle, SETTINGS, found},
    error::{Code, Result},
    launch::{Launch, swap_neighbouring_bits},
    memory::{Access, Outcome},
    ordering::{Deed, Position, Progress, Touch},
    own_time::thread_time,
};

/// Host addresses stay valid while the work is queued: they are within pinned allocations, which
/// are not freed meanwhile, or else the host is waiting in the call that queued it.
pub enum Work {
    Upload {
        to: u64,
        from: usize,
        length: usize,
    },
    Download {
        to: usize,
        from: u64,
        length: usize,
    },
    Copy {
        to: u64,
        from: u64,
        length: usize,
    },
    Fill {
        to: u64,
        pattern: Vec<u8>,
        length: usize,
    },
    Launch(Box<Launch>),
    Record(Handle),
    /// For the work of another stream.
    Await(Position),
}

#[derive(Default)]
pub struct Stream {
    /// Each piece of work, with what is certain to precede it.
    queue: VecDeque<(Work, Progress)>,
    /// What is certain to precede the next work to be queued.
    precedes_next: Progress,
    queued: u64,
    done: u64,
    last_upload: usize,
    corrupt_next_download: bool,
}

/// The latest recording of an event.
#[derive(Clone)]
pub struct Event {
    pub position: Position,
    /// What is over once the event is reached.
    pub progress: Progress,
    /// The first query after recording says "not ready" and does nothing.
    pub queried: bool,
    pub reached: Option<Duration>,
}

impl Context {
    pub fn enqueue(&mut self, handle: Handle, work: Work) -> Result {
        let stream = found(self.streams.get_mut(&handle), "stream")?;
        stream.precedes_next.merge(&self.history.seen_by_host);
        stream.queue.push_back((work, stream.precedes_next.clone()));
        stream.queued += 1;
        stream.precedes_next.include(Position {
            stream: handle,
            number: stream.queued,
        });
        Ok(())
    }

    /// Does a stream's work up to `until`. Gives `NOT_READY` if a kernel is still running after one
    /// time slice. A fault is fatal to the context.
    pub fn advance(&mut self, until: Position) -> Result {
        self.fatal.map_or(Ok(()), Err)?;
        while let Some(stream) = self.streams.get_mut(&until.stream)
            && stream.done < until.number
            && let Some((mut work, after)) = stream.queue.pop_front()
        {
            let position = Position {
                number: stream.done + 1,
                ..until
            };
            let result = self.attempt(&mut work, position, &after);
            let stream = self.stream(position);
            if result.is_err() {
                stream.queue.push_front((work, after));
                return result;
            }
            stream.done += 1;
        }
        let next = self
            .streams
            .values()
            .flat_map(|stream| stream.queue.front());
        let next: Vec<_> = next.map(|(_, after)| after).collect();
        self.history.prune(&next);
        Ok(())
    }

    /// Behind a hung kernel it never returns, and nor would a real driver.
    pub fn wait(&mut self, until: Position) -> Result {
        loop {
            match self.advance(until) {
                Err(Code::NOT_READY) => std::thread::sleep(Duration::from_millis(1)),
                result => return result,
            }
        }
    }

    /// The last work queued on a stream, and what is over once that is.
    pub fn end_of(&self, handle: Handle) -> Result<(Position, Progress)> {
        let stream = found(self.streams.get(&handle), "stream")?;
        let position = Position {
            stream: handle,
            number: stream.queued,
        };
        Ok((position, stream.precedes_next.clone()))
    }

    /// Makes a stream wait for a position on another, and so for all that is over by then.
    pub fn hold_back(&mut self, handle: Handle, (until, over): (Position, Progress)) -> Result {
        let stream = found(self.streams.get_mut(&handle), "stream")?;
        stream.precedes_next.merge(&over);
        self.enqueue(handle, Work::Await(until))
    }

    pub fn synchronise(&mut self, stream: Handle) -> Result {
        let (end, progress) = self.end_of(stream)?;
        self.wait(end)?;
        self.history.seen_by_host.merge(&progress);
        Ok(())
    }

    /// Waits for all queued work, as a real driver does before it frees anything. A fault is left
    /// in `fatal`.
    pub fn drain(&mut self) {
        for stream in self.streams.keys().copied().collect::<Vec<_>>() {
            _ = self.synchronise(stream);
        }
    }

    /// Does work on the default stream, which waits for all others.
    pub fn do_now(&mut self, work: Work) -> Result {
        const DEFAULT: Handle = Handle::MAX;
        self.drain();
        self.streams.entry(DEFAULT).or_default();
        self.enqueue(DEFAULT, work)?;
        self.synchronise(DEFAULT)
    }

    fn stream(&mut self, position: Position) -> &mut Stream {
        let stream = self.streams.get_mut(&position.stream);
        stream.expect("a stream outlives its work")
    }

    fn attempt(&mut self, work: &mut Work, position: Position, after: &Progress) -> Result {
        match work {
            Work::Await(other) => return self.advance(*other),
            Work::Launch(launch) if launch.number == SETTINGS.fail_launch => {
                return Err(*self.fatal.insert(Code::LAUNCH_FAILED));
            }
            _ => {}
        }
        // By the clock on the wall, the device would be slower on a busy machine.
        let started = thread_time();
        let touches = self.perform(work, position);
        let took = thread_time() - started;
        let (kernel, name) = match &*work {
            Work::Launch(launch) => (Some(&*launch.grid.kernel.name), &*launch.grid.kernel.name),
            Work::Fill { .. } => (None, "a memset"),
            _ => (None, "a copy"),
        };
        let time = match &*work {
            Work::Launch(launch) => launch.reported_time(took),
            _ => took,
        };
        self.clock += time.mul_f64(SETTINGS.slowdown_of(kernel, self.device));
        let noted = match touches {
            Ok(None) => return Err(Code::NOT_READY),
            Ok(Some(touches)) => {
                let deed = Deed {
                    position,
                    name: name.into(),
                    touches,
                };
                self.history.add(deed, after)
            }
            Err(fault) => Err(fault),
        };
        noted.map_err(|fault| *self.fatal.insert(fault.code.violation(fault.reason)))
    }

    /// What the work did to device memory, once it is finished.
    fn perform(&mut self, work: &mut Work, position: Position) -> Outcome<Option<Vec<Touch>>> {
        let mut touches = Vec::new();
        let mut touch = |context: &Self, address, length: usize, access| {
            let place = context.memory.locate(address);
            touches.push(Touch {
                allocation: place.allocation,
                bytes: place.offset as usize..place.offset as usize + length,
                access,
            });
        };
        match *work {
            Work::Upload { to, from, length } => {
                // SAFETY: see `Work`.
                let host = unsafe { std::slice::from_raw_parts(from as *const u8, length) };
                self.memory.bytes(to, length)?.copy_from_slice(host);
                self.stream(position).last_upload = length;
                self.traffic.uploaded += length as u64;
                touch(self, to, length, Access::Write);
            }
            Work::Download { to, from, length } => {
                // SAFETY: see `Work`.
                let host = unsafe { std::slice::from_raw_parts_mut(to as *mut u8, length) };
                host.copy_from_slice(self.memory.bytes(from, length)?);
                self.traffic.downloaded += length as u64;
                if std::mem::take(&mut self.stream(position).corrupt_next_download) {
                    // The counters in the first 8 bytes are spared, and so is the number of
                    // answers, so that only recomputing some of them can tell.
                    swap_neighbouring_bits(host.get_mut(8..).unwrap_or_default());
                }
                touch(self, from, length, Access::Read);
            }
            Work::Copy { to, from, length } => {
                let bytes = self.memory.bytes(from, length)?.to_vec();
                self.memory.bytes(to, length)?.copy_from_slice(&bytes);
                touch(self, from, length, Access::Read);
                touch(self, to, length, Access::Write);
            }
            // Only a segment is longer, and a replay never reads its marks.
            Work::Fill { length, .. } if SETTINGS.replay.is_some() && length > 1 << 24 => {}
            Work::Fill {
                to,
                ref pattern,
                length,
            } => {
                let tile = pattern.repeat(1024);
                for part in self.memory.bytes(to, length)?.chunks_mut(tile.len()) {
                    part.copy_from_slice(&tile[..part.len()]);
                }
                touch(self, to, length, Access::Write);
            }
            Work::Launch(ref launch) if launch.skipped => {}
            Work::Launch(ref mut launch) => {
                if !launch.run(&mut self.memory)? {
                    return Ok(None);
                }
                let traffic = self.traffic;
                let stream = self.stream(position);
                stream.corrupt_next_download |= launch.number == SETTINGS.corrupt_launch;
                launch.log(stream.last_upload, traffic);
                touches = launch.grid.touches();
            }
            Work::Record(event) => {
                if let Some(Some(event)) = self.events.get_mut(&event)
                    && event.position == position
                {
                    event.reached = Some(self.clock);
                }
            }
            Work::Await(_) => {}
        }
        Ok(Some(touches))
    }
}
