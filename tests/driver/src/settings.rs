//! What the environment variable `TEST_DRIVER` asks for, as `key=value` pairs between commas.

use std::{path::PathBuf, str::FromStr};

use crate::ptx::Approximation;

#[derive(Clone, Debug)]
pub struct Settings {
    /// `devices=N`.
    pub devices: usize,
    /// `capability=75`: of each device, or with `first-capability`, of device 0 alone.
    pub capability: u32,
    pub first_capability: Option<u32>,
    /// `version=12040`: the CUDA version of the driver.
    pub version: u32,
    /// `memory=BYTES`, on each device.
    pub memory: usize,
    /// `multiprocessors=N`. Each holds one block at a time.
    pub multiprocessors: u32,
    /// `approx=nearest|high|low|mixed`: where `.approx` results fall within their stated error.
    pub approximation: Approximation,
    /// `init-error=CODE`: what `cuInit` returns.
    pub init_error: u32,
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
    /// `log=FILE`: gets a line of counts for each launch.
    pub log: Option<PathBuf>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            devices: 1,
            capability: 89,
            first_capability: None,
            version: 12040,
            memory: 1 << 30,
            multiprocessors: 1,
            approximation: Approximation::Nearest,
            init_error: 0,
            fail_allocation: u64::MAX,
            fail_launch: u64::MAX,
            hang_launch: u64::MAX,
            skip_launch: u64::MAX,
            corrupt_launch: u64::MAX,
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
            "capability" => self.capability = number(value)?,
            "first-capability" => self.first_capability = Some(number(value)?),
            "version" => self.version = number(value)?,
            "memory" => self.memory = number(value)?,
            "multiprocessors" => self.multiprocessors = number(value)?,
            "approx" => self.approximation = Approximation::named(value)?,
            "init-error" => self.init_error = number(value)?,
            "fail-allocation" => self.fail_allocation = number(value)?,
            "fail-launch" => self.fail_launch = number(value)?,
            "hang-launch" => self.hang_launch = number(value)?,
            "skip-launch" => self.skip_launch = number(value)?,
            "corrupt-launch" => self.corrupt_launch = number(value)?,
            "log" => self.log = Some(value.into()),
            _ => return None,
        }
        Some(())
    }

    pub fn capability_of(&self, device: usize) -> u32 {
        self.first_capability
            .filter(|_| device == 0)
            .unwrap_or(self.capability)
    }
}
