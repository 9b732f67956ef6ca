//! A queued launch, with the faults that it was told to have and its line in the log.

use std::{
    fs::{self, OpenOptions},
    io::Write,
    mem::offset_of,
    thread,
    time::Duration,
};

use gpu_kernels::sieve::{MarkRows, Step};

use crate::{
    driver::{Function, SETTINGS, Traffic},
    flips,
    memory::{Memory, Outcome},
    native::{self, Search},
    ptx::{Grid, Shape},
    settings::{ABOVE_SELF_TEST, THROTTLED},
};

/// How long a kernel runs before the host gets an answer to its query.
const TIME_SLICE: Duration = Duration::from_millis(50);

pub struct Launch {
    pub grid: Grid,
    /// Its place among the launches of the process, from 1.
    pub number: u64,
    device: usize,
    /// Its place among the launches of its kernel on its device, from 1.
    turn: u64,
    pub skipped: bool,
    corrupted: bool,
    held: bool,
    slept: Duration,
    begun: bool,
    flipped: u64,
}

impl Launch {
    pub fn new(
        function: &Function,
        shape: Shape,
        parameters: Vec<u8>,
        device: usize,
        number: u64,
    ) -> Self {
        let afflicted = |name: &Option<String>| {
            name.as_ref() == Some(&function.kernel.name)
                && function.launches >= SETTINGS.fault_from
                && SETTINGS.is_faulty(device)
        };
        let seed = SETTINGS.seed.rotate_left(32) ^ number;
        Self {
            grid: Grid::new(function.kernel.clone(), shape, parameters, seed),
            number,
            device,
            turn: function.launches,
            skipped: number == SETTINGS.skip_launch || afflicted(&SETTINGS.skip_kernel),
            corrupted: afflicted(&SETTINGS.corrupt_kernel),
            held: false,
            slept: Duration::ZERO,
            begun: false,
            flipped: 0,
        }
    }

    /// Runs for a time slice, and says whether the launch is over.
    pub fn run(&mut self, memory: &mut Memory) -> Outcome<bool> {
        if self.is_held(memory)? || self.number == SETTINGS.hang_launch {
            return Ok(false);
        }
        let faulty = SETTINGS.is_faulty(self.device);
        if !std::mem::replace(&mut self.begun, true) && faulty {
            self.flipped += flips::before_pick(&self.grid, memory)?;
        }
        let native = SETTINGS.native && !SETTINGS.interpret.contains(&self.grid.kernel.name);
        let over =
            native && native::run(&self.grid, memory)? || self.grid.run(memory, TIME_SLICE)?;
        if over && faulty {
            self.flipped += flips::after_search(&self.grid, memory)?;
        }
        if over && self.corrupted {
            swap_neighbouring_bits(self.output(memory)?);
        }
        if over && SETTINGS.throttle.as_ref().is_some_and(|file| file.exists()) {
            self.slept = THROTTLED * self.searched() as u32;
            thread::sleep(self.slept);
        }
        Ok(over)
    }

    /// Whether the setting `hold` keeps it from running.
    fn is_held(&mut self, memory: &mut Memory) -> Outcome<bool> {
        let (Some(path), Some(search)) = (&SETTINGS.hold, Search::of(&self.grid)) else {
            return Ok(false);
        };
        let line = format!("{} {}", self.device, self.number);
        if self.held {
            let text = fs::read_to_string(path).unwrap_or_default();
            return Ok(text.lines().any(|held| held == line));
        }
        if !self.begun
            && search.discriminants(memory)?.into_iter().max() > Some(ABOVE_SELF_TEST)
            && !search.asks_known_answers(memory)?
            && let Ok(mut file) = OpenOptions::new().append(true).open(path)
        {
            file.write_all((line + "\n").as_bytes())
                .expect("the file for hold is writable");
            self.held = true;
        }
        Ok(self.held)
    }

    /// What events are to report, before any slowdown, for a time slice that `took` so long.
    pub fn reported_time(&self, took: Duration) -> Duration {
        if self.searched() == 0 {
            return took;
        }
        let stated = |each| Duration::from_nanos((each * self.searched() as f64) as u64);
        // Unlike its number, these do not depend on how the devices' threads take turns.
        let place = (self.device as u64) << 24 ^ self.turn;
        let draw = fastrand::Rng::with_seed(SETTINGS.seed.rotate_left(32) ^ place).f64();
        SETTINGS
            .search_time
            .map_or(took + self.slept, stated)
            .mul_f64(SETTINGS.noise.powf(draw))
    }

    fn searched(&self) -> u64 {
        Search::of(&self.grid).map_or(0, Search::count)
    }

    /// The candidates of the segment that it marks, if it marks one.
    fn segment_len(&self) -> Option<u32> {
        let bytes = self
            .grid
            .parameters
            .get(offset_of!(MarkRows, marking.len)..)?;
        (self.grid.kernel.name == MarkRows::NAME)
            .then_some(u32::from_le_bytes(*bytes.first_chunk()?))
    }

    fn output<'a>(&self, memory: &'a mut Memory) -> Outcome<&'a mut [u8]> {
        if let Some(search) = Search::of(&self.grid) {
            return search.answers(memory);
        }
        let first = self.grid.parameters.first_chunk().copied();
        memory.allocation_at(first.map_or(0, u64::from_le_bytes))
    }

    /// `uploaded` is the size of the last upload on the launch's stream.
    pub fn log(&self, uploaded: usize, traffic: Traffic) {
        let Some(path) = &SETTINGS.log else { return };
        let Grid { shape, counts, .. } = &self.grid;
        let fields = [
            ("launch", self.number),
            ("device", self.device as u64),
            ("uploaded", uploaded as u64),
            ("all_uploaded", traffic.uploaded),
            ("all_downloaded", traffic.downloaded),
            ("all_waits", traffic.waits),
            ("all_frees", traffic.frees),
            ("all_compiled", traffic.compiled),
            ("count", self.searched()),
            ("flipped", self.flipped),
            ("segment", self.segment_len().unwrap_or(0).into()),
            ("blocks", shape.blocks.into()),
            ("threads", shape.threads.into()),
            ("shared", shape.shared_bytes.into()),
            ("weighted", counts.weighted),
            ("weighted_lanes", counts.weighted_lanes),
            ("weighted_f64", counts.weighted_f64),
        ];
        let fields = fields.map(|(key, value)| format!("{key}={value}"));
        let line = format!("kernel={} {}\n", self.grid.kernel.name, fields.join(" "));
        let log = OpenOptions::new().create(true).append(true).open(path);
        log.and_then(|mut log| log.write_all(line.as_bytes()))
            .expect("the log is writable");
    }
}

/// A fault that keeps the number of bits that are set.
pub fn swap_neighbouring_bits(bytes: &mut [u8]) {
    for byte in bytes {
        *byte = (*byte & 0x55) << 1 | (*byte & 0xAA) >> 1;
    }
}
