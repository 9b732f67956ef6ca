//! What the environment variable `TEST_DRIVER` asks for, as `key=value` pairs between commas.

use std::{path::PathBuf, str::FromStr, time::Duration};

use crate::{
    error::{Code, Result},
    ptx::Approximation,
};

/// Dozens of times what a native search takes.
pub const THROTTLED: Duration = Duration::from_micros(10);

/// The self-test of the sieves lies below this.
pub const ABOVE_SELF_TEST: u64 = 4_000_000;

#[derive(Clone, Debug)]
pub struct Settings {
    /// `devices=N`.
    pub devices: usize,
    /// `first-uuid=N`: device i is card N + i, whose UUID is `GPU-` and then, for card 10,
    /// `0000000a-57a4-4d14-8e15-e45731400000`.
    pub first_uuid: u32,
    /// `capability=75`: of each device, or with `first-capability`, of device 0 alone.
    pub capability: u32,
    pub first_capability: Option<u32>,
    /// `version=12040`: the CUDA version of the driver.
    pub version: u32,
    /// `memory=BYTES`, on each device.
    pub memory: usize,
    /// `multiprocessors=N`.
    pub multiprocessors: u32,
    /// `resident-threads=N`: what each says that it holds, though never less than one block.
    pub resident_threads: u32,
    /// `cache=BYTES`: the size of the L2 cache.
    pub cache: u32,
    /// `approx=nearest|high|low|mixed`: where `.approx` results fall within their stated error.
    pub approximation: Approximation,
    /// `seed=N`: fixes the order in which blocks start, warps take turns and lanes do their atomics.
    pub seed: u64,
    /// `native=1`: the project's kernels run as host code, unchecked, and not in the interpreter.
    pub native: bool,
    /// `interpret=NAME+NAME`: these kernels are interpreted even then.
    pub interpret: Vec<String>,
    /// `decline=N`: a native search leaves every N-th d of a launch to the CPU.
    pub decline: usize,
    /// `slowdown=X`: events report X times the processor time that the work took.
    pub slowdown: f64,
    /// `slow-kernel=NAME`: only that kernel has the slowdown.
    pub slow_kernel: Option<String>,
    /// `search-time=NS`: before any slowdown, events report this for each d of a search, whatever it took.
    pub search_time: Option<f64>,
    /// `noise=X`: they also report each search as longer by a seeded factor between 1 and X.
    pub noise: f64,
    /// `throttle=FILE`: once that file exists, each search really takes [`THROTTLED`] for each d.
    pub throttle: Option<PathBuf>,
    /// `hold=FILE`: while that file exists, each search beyond the self-test adds a line to it, with
    /// its device and its number, and does not begin until the test has removed that line.
    pub hold: Option<PathBuf>,
    /// `init-error=CODE`: what `cuInit` returns.
    pub init_error: u32,
    /// `open-error=CODE`: what retaining a device's context returns.
    pub open_error: u32,
    /// `load-error=CODE`: what loading a module returns.
    pub load_error: u32,
    /// `faulty-device=N`: the only device with `slowdown`, `open-error`, `load-error`,
    /// `fail-allocation`, `skip-kernel`, `corrupt-kernel` and the flips. By default all have them.
    pub faulty_device: Option<usize>,
    /// `fail-allocation=N`: device allocations fail from the N-th on, counting from 1.
    pub fail_allocation: u64,
    /// `fail-launch=N`: the N-th launch ends in an error.
    pub fail_launch: u64,
    /// `hang-launch=N`: the N-th launch never ends.
    pub hang_launch: u64,
    /// `skip-launch=N`: the N-th launch claims success and does nothing.
    pub skip_launch: u64,
    /// `corrupt-launch=N`: neighbouring bits of the N-th launch's download change places.
    pub corrupt_launch: u64,
    /// `skip-kernel=NAME`: launches of that kernel claim success and do nothing.
    pub skip_kernel: Option<String>,
    /// `corrupt-kernel=NAME`: after each of its launches, neighbouring bits of its output change
    /// places. That is a search's answers, or else the allocation that its argument names first.
    pub corrupt_kernel: Option<String>,
    /// `fault-from=N`: those two begin with the kernel's N-th launch on a device.
    pub fault_from: u64,
    /// `flip-answers=N`: once a search has ended, about one of its answers in N becomes a valid
    /// answer with the other verdict. Like every flip, it hits the same d for the same `seed`.
    pub flip_answers: u64,
    /// `flip-marks=N`: about one mark in N has a bit flipped just before `pick` reads it, which is
    /// after the checksum.
    pub flip_marks: u64,
    /// `flip-squarefree=N`: so has about one bit in N of that plane.
    pub flip_squarefree: u64,
    /// `flip-primes=N`: and of that one.
    pub flip_primes: u64,
    /// `flip-above=D`: only larger d flip. The default spares the self-test of the sieves, and that
    /// of the searches is always spared.
    pub flip_above: u64,
    /// `record=FOLDER`: with `native=1`, gets what the kernels make of each block. See `tape.rs`.
    pub record: Option<PathBuf>,
    /// `replay=FOLDER`: with `native=1`, the blocks come from there, and no kernel runs.
    pub replay: Option<PathBuf>,
    /// `own-time=FILE`: gets the nanoseconds of processor time spent inside the driver, at exit.
    pub own_time: Option<PathBuf>,
    /// `log=FILE`: gets a line of counts for each launch.
    pub log: Option<PathBuf>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            devices: 1,
            first_uuid: 0,
            capability: 89,
            first_capability: None,
            version: 12040,
            memory: 1 << 30,
            multiprocessors: 1,
            resident_threads: 256,
            cache: 4 << 20,
            approximation: Approximation::Nearest,
            seed: 1,
            native: false,
            interpret: Vec::new(),
            decline: usize::MAX,
            slowdown: 1.0,
            slow_kernel: None,
            search_time: None,
            noise: 1.0,
            throttle: None,
            hold: None,
            init_error: 0,
            open_error: 0,
            load_error: 0,
            faulty_device: None,
            fail_allocation: u64::MAX,
            fail_launch: u64::MAX,
            hang_launch: u64::MAX,
            skip_launch: u64::MAX,
            corrupt_launch: u64::MAX,
            skip_kernel: None,
            corrupt_kernel: None,
            fault_from: 1,
            flip_answers: 0,
            flip_marks: 0,
            flip_squarefree: 0,
            flip_primes: 0,
            flip_above: ABOVE_SELF_TEST,
            record: None,
            replay: None,
            own_time: None,
            log: None,
        }
    }
}

impl Settings {
    /// Panics on a mistake, lest a test pass without the fault that it meant to inject.
    pub fn from_environment() -> Self {
        let mut settings = Self::default();
        let text = std::env::var("TEST_DRIVER").unwrap_or_default();
        for pair in text.split(',').filter(|pair| !pair.is_empty()) {
            let known = pair
                .split_once('=')
                .and_then(|(key, value)| settings.set(key, value));
            assert!(known.is_some(), "TEST_DRIVER has a bad setting: {pair}");
        }
        settings
    }

    fn set(&mut self, key: &str, value: &str) -> Option<()> {
        fn number<T: FromStr>(value: &str) -> Option<T> {
            value.parse().ok()
        }
        match key {
            "devices" => self.devices = number(value)?,
            "first-uuid" => self.first_uuid = number(value)?,
            "capability" => self.capability = number(value)?,
            "first-capability" => self.first_capability = Some(number(value)?),
            "version" => self.version = number(value)?,
            "memory" => self.memory = number(value)?,
            "multiprocessors" => self.multiprocessors = number(value)?,
            "resident-threads" => self.resident_threads = number(value)?,
            "cache" => self.cache = number(value)?,
            "approx" => self.approximation = Approximation::named(value)?,
            "seed" => self.seed = number(value)?,
            "native" => self.native = number::<u8>(value)? != 0,
            "interpret" => self.interpret = value.split('+').map(Into::into).collect(),
            "decline" => self.decline = number(value)?,
            "slowdown" => self.slowdown = number(value)?,
            "slow-kernel" => self.slow_kernel = Some(value.into()),
            "search-time" => self.search_time = Some(number(value)?),
            "noise" => self.noise = number(value)?,
            "throttle" => self.throttle = Some(value.into()),
            "hold" => self.hold = Some(value.into()),
            "open-error" => self.open_error = number(value)?,
            "load-error" => self.load_error = number(value)?,
            "faulty-device" => self.faulty_device = Some(number(value)?),
            "init-error" => self.init_error = number(value)?,
            "fail-allocation" => self.fail_allocation = number(value)?,
            "fail-launch" => self.fail_launch = number(value)?,
            "hang-launch" => self.hang_launch = number(value)?,
            "skip-launch" => self.skip_launch = number(value)?,
            "corrupt-launch" => self.corrupt_launch = number(value)?,
            "skip-kernel" => self.skip_kernel = Some(value.into()),
            "corrupt-kernel" => self.corrupt_kernel = Some(value.into()),
            "fault-from" => self.fault_from = number(value)?,
            "flip-answers" => self.flip_answers = number(value)?,
            "flip-marks" => self.flip_marks = number(value)?,
            "flip-squarefree" => self.flip_squarefree = number(value)?,
            "flip-primes" => self.flip_primes = number(value)?,
            "flip-above" => self.flip_above = number(value)?,
            "record" => self.record = Some(value.into()),
            "replay" => self.replay = Some(value.into()),
            "own-time" => self.own_time = Some(value.into()),
            "log" => self.log = Some(value.into()),
            _ => return None,
        }
        Some(())
    }

    /// The factor on the time of a kernel, or of other work.
    pub fn slowdown_of(&self, kernel: Option<&str>, device: usize) -> f64 {
        match self.slow_kernel.as_deref() {
            Some(slow) if kernel != Some(slow) => 1.0,
            _ if !self.is_faulty(device) => 1.0,
            _ => self.slowdown,
        }
    }

    pub fn is_faulty(&self, device: usize) -> bool {
        self.faulty_device.is_none_or(|faulty| faulty == device)
    }

    /// The error `code` on a faulty device, unless it is zero.
    pub fn inject(&self, code: u32, device: usize) -> Result {
        match code != 0 && self.is_faulty(device) {
            true => Err(Code(code)),
            false => Ok(()),
        }
    }

    pub fn capability_of(&self, device: usize) -> u32 {
        self.first_capability
            .filter(|_| device == 0)
            .unwrap_or(self.capability)
    }
}
