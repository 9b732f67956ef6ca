//! The processor time that the host spends on each d of a stored run beside a GPU, once it is under way.
//!
//! `[RELEASED=BINARY] cargo bench --bench host`
//!
//! The stand-in driver records each block once, which takes minutes and 0.8 GB under `target/tmp`. It then
//! replays them at about a card's pace, and the time spent inside it is left out. So is start-up, by taking
//! a short run from a long one. None of this says anything of a real GPU's speed.
//!
//! `RELEASED` names a build of 3bee8f7, which takes turns with this one. The status is then 1 if a ratio
//! misses its target.

use std::{
    env, fs,
    path::Path,
    process::{Command, ExitCode},
};

use serde_json::Value;
use tempfile::TempDir;

const BINARY: &str = env!("CARGO_BIN_EXE_eisenstein");

/// It has the threads and the memory to take a whole batch in one launch.
const CARD: &str = "native=1,multiprocessors=132,resident-threads=1024,memory=80000000000";

/// The widths of the two runs: one of the store's tables, and three.
const SHORT: &str = "2048e6";
const LONG: &str = "6144e6";

/// The median of this many rounds counts.
const ROUNDS: usize = 9;

struct Height {
    stop: &'static str,
    /// The stand-in gives up one searched d in this many. The PTX gave up none of 13,998 near 10^11, and
    /// 10 of 14,227 near 10^13.
    decline: u32,
    /// The most of the release's time that the host may take, with AVX-512 and without.
    targets: [f64; 2],
}

const HEIGHTS: [Height; 2] = [
    Height {
        stop: "1e11",
        decline: 14_000,
        targets: [0.6, 0.7],
    },
    Height {
        stop: "1e13",
        decline: 1400,
        targets: [0.66, 0.75],
    },
];

/// The user and system seconds of all child processes that have ended.
fn children_seconds() -> f64 {
    // SAFETY: an `rusage` is made of plain numbers, and the call only writes to it.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        assert_eq!(libc::getrusage(libc::RUSAGE_CHILDREN, &mut usage), 0);
        usage
    };
    let seconds = |time: libc::timeval| time.tv_sec as f64 + 1e-6 * time.tv_usec as f64;
    seconds(usage.ru_utime) + seconds(usage.ru_stime)
}

fn stdout(command: &mut Command) -> String {
    let output = command.output().expect("the command starts");
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{command:?}: {errors}");
    String::from_utf8_lossy(&output.stdout).trim_end().into()
}

/// A run into a new store.
struct Run {
    /// Processor time, less the stand-in's.
    seconds: f64,
    squarefree: f64,
    digest: String,
}

/// The blocks below one height, as the stand-in has recorded them.
struct Tape<'a> {
    height: &'a Height,
    library_path: &'a str,
    folder: String,
}

impl Tape<'_> {
    /// Records them unless that has been done, and gives their digest.
    fn record(&self) -> String {
        let path = Path::new(&self.folder).join("digest");
        fs::read_to_string(&path).unwrap_or_else(|_| {
            eprintln!("recording into {}", self.folder);
            fs::create_dir_all(&self.folder).expect("a folder for the tape");
            let digest = self.run(BINARY, "record", LONG).digest;
            fs::write(path, &digest).expect("room for the digest");
            digest
        })
    }

    fn run(&self, binary: &str, mode: &str, width: &str) -> Run {
        let (scratch, Height { stop, decline, .. }) = (TempDir::new().unwrap(), self.height);
        let tape = format!("{mode}={}", self.folder);
        let settings = format!("{CARD},decline={decline},own-time=own-time,{tape}");
        let eisenstein = |line: &str| -> Value {
            let mut command = Command::new(binary);
            command
                .args(line.split(' '))
                .args(["--json", "--store", "store"])
                .current_dir(&scratch)
                .env("LD_LIBRARY_PATH", self.library_path)
                .env("TEST_DRIVER", &settings);
            serde_json::from_str(&stdout(&mut command)).expect("JSON")
        };
        let before = children_seconds();
        let counts = eisenstein(&format!(
            "run {stop}-{width} {stop} --method cubic --route device-sieve --threads 2"
        ));
        let total = children_seconds() - before;
        let own = fs::read_to_string(scratch.path().join("own-time")).expect("the driver's time");
        Run {
            seconds: total - 1e-9 * own.parse::<f64>().expect("a number"),
            squarefree: counts["squarefree"].as_f64().expect("a count"),
            digest: eisenstein("info")["digest"].as_str().unwrap().into(),
        }
    }

    /// The nanoseconds for each d that the long run has beyond the short one.
    fn time(&self, binary: &str, digest: &str) -> f64 {
        let [short, long] = [SHORT, LONG].map(|width| self.run(binary, "replay", width));
        assert_eq!(long.digest, digest, "{binary} stored other verdicts");
        1e9 * (long.seconds - short.seconds) / (long.squarefree - short.squarefree)
    }
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn main() -> ExitCode {
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("../scripts/with-test-driver");
    let library_path = stdout(Command::new(script).args(["printenv", "LD_LIBRARY_PATH"]));
    let released = env::var("RELEASED").ok();
    let devices = stdout(Command::new(BINARY).args(["devices", "--backend", "cpu"]));
    println!("processor ns per squarefree d\nstop      now  released  ratio  target");
    let mut met = true;
    for height @ Height { stop, targets, .. } in &HEIGHTS {
        let tape = Tape {
            height,
            library_path: &library_path,
            folder: format!("{}/host-{stop}", env!("CARGO_TARGET_TMPDIR")),
        };
        let digest = tape.record();
        let time = |binary: &str| tape.time(binary, &digest);
        let Some(released) = &released else {
            println!("{stop} {:8.2}", median((0..ROUNDS).map(|_| time(BINARY))));
            continue;
        };
        let rounds = [(); ROUNDS].map(|()| [time(BINARY), time(released)]);
        let [now, then] = [0, 1].map(|which| median(rounds.iter().map(|round| round[which])));
        let ratio = median(rounds.iter().map(|[now, then]| now / then));
        let target = targets[usize::from(!devices.contains("avx512"))];
        println!("{stop} {now:8.2} {then:9.2} {ratio:6.2} {target:7.2}");
        met &= ratio <= target;
    }
    ExitCode::from(u8::from(!met))
}
