//! A queued launch, with the faults that it was told to have and its line in the log.

use std::{fs::OpenOptions, io::Write, time::Duration};

use crate::{
    driver::{Function, SETTINGS, Traffic},
    memory::{Memory, Outcome},
    native::{self, Search},
    ptx::{Grid, Shape},
};

/// How long a kernel runs before the host gets an answer to its query.
const TIME_SLICE: Duration = Duration::from_millis(50);

pub struct Launch {
    pub grid: Grid,
    /// Its place among the launches of the process, from 1.
    pub number: u64,
    device: usize,
    /// The streams of the device that had a launch queued once it was.
    in_flight: usize,
    pub skipped: bool,
    corrupted: bool,
}

impl Launch {
    pub fn new(
        function: &Function,
        shape: Shape,
        parameters: Vec<u8>,
        device: usize,
        number: u64,
        in_flight: usize,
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
            in_flight,
            skipped: number == SETTINGS.skip_launch || afflicted(&SETTINGS.skip_kernel),
            corrupted: afflicted(&SETTINGS.corrupt_kernel),
        }
    }

    /// Runs for a time slice, and says whether the launch is over.
    pub fn run(&mut self, memory: &mut Memory) -> Outcome<bool> {
        if self.number == SETTINGS.hang_launch {
            return Ok(false);
        }
        let native = SETTINGS.native && !SETTINGS.interpret.contains(&self.grid.kernel.name);
        let over =
            native && native::run(&self.grid, memory)? || self.grid.run(memory, TIME_SLICE)?;
        if over && self.corrupted {
            swap_neighbouring_bits(self.output(memory)?);
        }
        Ok(over)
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
            ("in_flight", self.in_flight as u64),
            ("uploaded", uploaded as u64),
            ("all_uploaded", traffic.uploaded),
            ("all_downloaded", traffic.downloaded),
            ("count", Search::of(&self.grid).map_or(0, Search::count)),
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
