//! The CUDA back end, through the real binary, `cust` and PTX, against the stand-in driver.
//!
//! `TEST_PTX=FILE` runs these tests on another build of the kernels.

mod answers;
mod auto;
mod background;
mod bench;
mod commands;
mod counts;
mod faults;
mod flips;
mod host;
mod races;
mod routes;
mod servers;
mod signals;
mod submit;
mod threads;

use std::{
    collections::HashMap,
    env, fs,
    path::{Path, PathBuf},
    process::Command,
    sync::LazyLock,
};

use eisenstein_engine::Kernel;
use gpu_kernels::Entry;

use crate::support::{Printed, Sandbox, Setting};

/// The library path under which the stand-in is found. Asking for it builds the stand-in.
static LIBRARY_PATH: LazyLock<String> = LazyLock::new(|| {
    let mut script = Command::new(root().join("scripts/with-test-driver"));
    crate::support::stdout(script.args(["printenv", "LD_LIBRARY_PATH"]))
        .trim_end()
        .into()
});

/// The variants with tables, as the one list in `gpu-kernels` has them. They use `.approx` instructions.
fn tuned_kernels() -> impl Iterator<Item = (Kernel, Entry)> {
    let tuned = Entry::ALL.iter().filter(|entry| entry.widths().count() > 1);
    tuned.map(|&entry| (entry.name.replace('_', "-").parse().unwrap(), entry))
}

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

fn ptx() -> String {
    let path =
        env::var_os("TEST_PTX").map_or(root().join("gpu-kernels/ptx/kernels.ptx"), Into::into);
    fs::read_to_string(path).unwrap()
}

/// The PTX with the limit on the giant steps of `tuned` cut from 2^16, so that it declines the longer cycles.
fn ptx_with_few_steps(steps: u32) -> String {
    let ptx = ptx();
    let (before, tuned) = ptx.split_at(ptx.find(".entry tuned(").unwrap());
    // The compiler may compare with the limit, or with the last number below it.
    let places = [0, 1].map(|less| Some((tuned.find(&format!(", {};", 65536 - less))?, less)));
    let (place, less) = places.into_iter().flatten().min().unwrap();
    let (head, tail) = (&tuned[..place], &tuned[place + ", 65536".len()..]);
    format!("{before}{head}, {}{tail}", steps - less)
}

/// The stand-in's settings, as `tests/driver/src/settings.rs` describes them.
pub struct Driver(String);

/// A folder to work in, on a machine whose driver is the stand-in.
type Machine = Sandbox<Driver>;

/// A line of the stand-in's log.
struct Launch(HashMap<String, String>);

impl Setting for Driver {
    fn apply(&self, command: &mut Command, line: &str) {
        command.env("LD_LIBRARY_PATH", &*LIBRARY_PATH);
        command.env("TEST_DRIVER", format!("log=launches.log,{}", self.0));
        if let Some(path) = env::var_os("TEST_PTX")
            && (line.contains("--backend cuda") || line.contains("-sieve"))
            && !line.contains("--ptx")
            // The flag would keep `auto` from choosing the CPU.
            && !line.contains("auto")
        {
            command.arg("--ptx").arg(path);
        }
    }
}

impl Machine {
    fn new(settings: &str) -> Self {
        Self::with(Driver(settings.into()))
    }

    /// Under `hold=held`, the device of each search that is held, ascending.
    fn held(&self) -> Vec<u32> {
        let text = fs::read_to_string(self.path("held")).unwrap();
        let lines = text.lines().filter_map(|line| line.split_once(' '));
        let mut devices = Vec::from_iter(lines.map(|(device, _)| device.parse().unwrap()));
        devices.sort_unstable();
        devices
    }

    /// The launches that have ended since the last call.
    fn take_launches(&self) -> Vec<Launch> {
        let path = self.path("launches.log");
        let log = fs::read_to_string(&path).unwrap_or_default();
        fs::write(path, "").unwrap();
        let field = |pair: &str| {
            pair.split_once('=')
                .map(|(key, value)| (key.into(), value.into()))
        };
        log.lines()
            .map(|line| Launch(line.split(' ').filter_map(field).collect()))
            .collect()
    }
}

impl Launch {
    fn number(&self, key: &str) -> u64 {
        self.0[key].parse().unwrap()
    }

    fn discriminants(&self) -> u64 {
        self.number("count")
    }
}
