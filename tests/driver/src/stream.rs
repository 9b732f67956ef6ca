//! Work queued on streams, and done only when the host asks after it.

use std::{
    collections::VecDeque,
    fs::OpenOptions,
    io::Write,
    time::{Duration, Instant},
};

use crate::{
    driver::{Context, Handle},
    error::{Code, Result},
    memory::Outcome,
    ptx::Grid,
    settings::Settings,
};

/// How long a kernel runs before the host gets an answer to its query.
const TIME_SLICE: Duration = Duration::from_millis(50);

/// Host addresses are within pinned allocations, which are not freed while work is queued.
pub enum Work {
    Upload { to: u64, from: usize, length: usize },
    Download { to: usize, from: u64, length: usize },
    Fill { to: u64, word: u32, length: usize },
    Launch(Box<Launch>),
    Record(Handle),
}

pub struct Launch {
    pub grid: Grid,
    /// Its place among the launches of the process, from 1.
    pub number: u64,
    /// The launches queued on the device when it was, itself included.
    pub in_flight: usize,
}

#[derive(Default)]
pub struct Stream {
    pub queue: VecDeque<Work>,
    /// The time spent interpreting, which is what events record.
    clock: Duration,
    last_upload: usize,
    corrupt_next_download: bool,
}

#[derive(Clone, Copy)]
pub enum Event {
    Unrecorded,
    /// The first query after recording says "not ready" and does nothing.
    Queued {
        stream: Handle,
        queried: bool,
    },
    Reached(Duration),
}

impl Context {
    /// Does the work on a stream up to the event `until`, or all of it. Gives `NOT_READY` if a
    /// kernel is still running after one time slice. A fault is fatal to the context.
    pub fn advance(
        &mut self,
        stream: Handle,
        until: Option<Handle>,
        settings: &Settings,
    ) -> Result {
        self.fatal.map_or(Ok(()), Err)?;
        let mut state = self.streams.remove(&stream).unwrap_or_default();
        let mut result = Ok(());
        while let Some(mut work) = state.queue.pop_front() {
            let started = Instant::now();
            let finished = self.perform(&mut work, &mut state, settings);
            state.clock += started.elapsed();
            match finished {
                Ok(true) if matches!(work, Work::Record(event) if Some(event) == until) => break,
                Ok(true) => continue,
                Ok(false) => {
                    state.queue.push_front(work);
                    result = Err(Code::NOT_READY);
                }
                Err(fault) => {
                    self.fatal = Some(fault.code.violation(fault.reason));
                    result = Err(fault.code);
                }
            }
            break;
        }
        self.streams.insert(stream, state);
        self.fatal.map_or(result, Err)
    }

    /// Waits for all queued work, as a real driver does before it frees anything. Behind a hung
    /// kernel it never returns, and nor would a real one.
    pub fn drain(&mut self, settings: &Settings) {
        for stream in self.streams.keys().copied().collect::<Vec<_>>() {
            while self.advance(stream, None, settings) == Err(Code::NOT_READY) {
                std::thread::sleep(Duration::from_millis(1));
            }
        }
    }

    pub fn queued_launches(&self) -> usize {
        let work = self.streams.values().flat_map(|stream| &stream.queue);
        work.filter(|work| matches!(work, Work::Launch(_))).count()
    }

    /// Whether the work is finished.
    fn perform(
        &mut self,
        work: &mut Work,
        stream: &mut Stream,
        settings: &Settings,
    ) -> Outcome<bool> {
        match *work {
            Work::Upload { to, from, length } => {
                // SAFETY: see `Work`.
                let host = unsafe { std::slice::from_raw_parts(from as *const u8, length) };
                self.memory.bytes(to, length)?.copy_from_slice(host);
                stream.last_upload = length;
            }
            Work::Download { to, from, length } => {
                // SAFETY: see `Work`.
                let host = unsafe { std::slice::from_raw_parts_mut(to as *mut u8, length) };
                host.copy_from_slice(self.memory.bytes(from, length)?);
                if std::mem::take(&mut stream.corrupt_next_download) {
                    // The counters in the first 8 bytes are spared, and so is the number of
                    // answers, so that only recomputing some of them can tell.
                    for byte in host.iter_mut().skip(8) {
                        *byte = (*byte & 0x55) << 1 | (*byte & 0xAA) >> 1;
                    }
                }
            }
            Work::Fill { to, word, length } => {
                let words = self.memory.bytes(to, length)?.as_chunks_mut().0;
                words.fill(word.to_le_bytes());
            }
            Work::Launch(ref mut launch) => return self.run(launch, stream, settings),
            Work::Record(event) => {
                self.events
                    .entry(event)
                    .and_modify(|state| *state = Event::Reached(stream.clock));
            }
        }
        Ok(true)
    }

    fn run(
        &mut self,
        launch: &mut Launch,
        stream: &mut Stream,
        settings: &Settings,
    ) -> Outcome<bool> {
        if launch.number == settings.fail_launch {
            self.fatal = Some(Code::LAUNCH_FAILED);
            return Ok(false);
        }
        if launch.number == settings.skip_launch {
            return Ok(true);
        }
        if launch.number == settings.hang_launch
            || !launch.grid.run(&mut self.memory, TIME_SLICE)?
        {
            return Ok(false);
        }
        stream.corrupt_next_download = launch.number == settings.corrupt_launch;
        if let Some(path) = &settings.log {
            let line = format!(
                "launch={} device={} in_flight={} uploaded={} {}\n",
                launch.number, self.device, launch.in_flight, stream.last_upload, launch.grid
            );
            let log = OpenOptions::new().create(true).append(true).open(path);
            log.and_then(|mut log| log.write_all(line.as_bytes()))
                .expect("the log is writable");
        }
        Ok(true)
    }
}
