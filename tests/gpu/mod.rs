//! The CUDA back end, through the real binary, `cust` and PTX, against the stand-in driver.
//!
//! `TEST_PTX=FILE` runs these tests on another build of the kernels.

mod answers;
mod auto;
mod commands;
mod counts;
mod faults;
mod races;
mod routes;
mod threads;

use std::{
    collections::HashMap,
    env, fs,
    path::{Path, PathBuf},
    process::Command,
    sync::LazyLock,
};

use tempfile::TempDir;

use crate::support::eisenstein;

/// The library path under which the stand-in is found. Asking for it builds the stand-in.
static LIBRARY_PATH: LazyLock<String> = LazyLock::new(|| {
    let mut script = Command::new(root().join("scripts/with-test-driver"));
    crate::support::stdout(script.args(["printenv", "LD_LIBRARY_PATH"]))
        .trim_end()
        .into()
});

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

fn ptx() -> String {
    let path =
        env::var_os("TEST_PTX").map_or(root().join("gpu-kernels/ptx/kernels.ptx"), Into::into);
    fs::read_to_string(path).unwrap()
}

/// A folder to work in, on a machine whose driver is the stand-in.
struct Machine {
    folder: TempDir,
    /// As `tests/driver/src/settings.rs` describes.
    settings: String,
}

/// What a command printed.
struct Printed {
    stdout: String,
    stderr: String,
}

/// A line of the stand-in's log.
struct Launch(HashMap<String, String>);

impl Machine {
    fn new(settings: &str) -> Self {
        Self {
            folder: TempDir::new().unwrap(),
            settings: settings.into(),
        }
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.folder.path().join(name), contents).unwrap();
    }

    fn command(&self, line: &str) -> Command {
        let mut command = eisenstein(self.folder.path(), line);
        command.env("LD_LIBRARY_PATH", &*LIBRARY_PATH);
        command.env("TEST_DRIVER", format!("log=launches.log,{}", self.settings));
        if let Some(path) = env::var_os("TEST_PTX")
            && (line.contains("--backend cuda") || line.contains("-sieve"))
            && !line.contains("--ptx")
            // The flag would keep `auto` from choosing the CPU.
            && !line.contains("auto")
        {
            command.arg("--ptx").arg(path);
        }
        command
    }

    /// Runs a command that must exit with `code`, having broken none of the driver's rules.
    fn exits(&self, code: i32, line: &str) -> Printed {
        let printed = Printed::by(&mut self.command(line), code);
        assert!(
            !printed.stderr.contains("violation"),
            "{line}: {}",
            printed.stderr
        );
        printed
    }

    fn stdout(&self, line: &str) -> String {
        self.exits(0, line).stdout
    }

    fn json(&self, line: &str) -> serde_json::Value {
        serde_json::from_str(&self.stdout(&format!("{line} --json"))).unwrap()
    }

    /// The launches that have ended since the last call.
    fn take_launches(&self) -> Vec<Launch> {
        let path = self.folder.path().join("launches.log");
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

impl Printed {
    fn by(command: &mut Command, code: i32) -> Self {
        let output = command.output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(output.status.code(), Some(code), "{command:?}: {stderr}");
        Self { stdout, stderr }
    }

    #[track_caller]
    fn says(&self, words: &str) -> &Self {
        assert!(
            self.stderr.contains(words),
            "{words:?} is not in: {}",
            self.stderr
        );
        self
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
