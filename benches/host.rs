//! The host's share of a stored run on a GPU: its processor time over that of the CPU back end.
//!
//! `cargo bench --bench host [-- STOP WIDTH]`
//!
//! The GPU is the stand-in driver in native mode, and the time spent inside it is left out. So this
//! bounds what any GPU can gain for each core of the host, and says nothing of a real GPU's speed.
//! It exits with status 1 if a share is above the target.

use std::{
    env, fs,
    path::Path,
    process::{Command, ExitCode},
};

use tempfile::TempDir;

/// The most of the CPU back end's time that the host may take.
const TARGET: f64 = 1.0 / 20.0;

/// The stop and the width of each run.
const RUNS: [[&str; 2]; 2] = [["1e11", "2e9"], ["1e13", "1e9"]];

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
    digest: serde_json::Value,
}

fn run([stop, width]: [&str; 2], flags: &str, library_path: &str) -> Run {
    let folder = TempDir::new().expect("a temporary folder");
    let eisenstein = |line: &str| -> serde_json::Value {
        let mut command = Command::new(env!("CARGO_BIN_EXE_eisenstein"));
        command
            .args(line.split(' '))
            .args(["--json", "--store", "store"]);
        command
            .current_dir(&folder)
            .env("LD_LIBRARY_PATH", library_path);
        command.env(
            "TEST_DRIVER",
            // The kernels leave fewer d than that to the CPU.
            "native=1,decline=500,memory=8000000000,own-time=own-time",
        );
        serde_json::from_str(&stdout(&mut command)).expect("JSON")
    };
    let before = children_seconds();
    let counts = eisenstein(&format!(
        "run {stop}-{width} {stop} --method cubic --threads 1 {flags}"
    ));
    let total = children_seconds() - before;
    // The CPU back end never loads the driver.
    let own = fs::read_to_string(folder.path().join("own-time"));
    let own = own.map_or(0.0, |nanoseconds| nanoseconds.parse().expect("a number"));
    Run {
        seconds: total - 1e-9 * own,
        squarefree: counts["squarefree"].as_f64().expect("a count"),
        digest: eisenstein("info")["digest"].take(),
    }
}

fn main() -> ExitCode {
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("../scripts/with-test-driver");
    let library_path = stdout(Command::new(script).args(["printenv", "LD_LIBRARY_PATH"]));
    let words: Vec<String> = env::args()
        .skip(1)
        .filter(|word| word != "--bench")
        .collect();
    let runs = match &words[..] {
        [] => RUNS.to_vec(),
        [stop, width] => vec![[stop.as_str(), width.as_str()]],
        _ => {
            eprintln!("give a stop and a width, or neither");
            return ExitCode::from(2);
        }
    };
    println!("processor ns per squarefree d\nstop   width   CPU back end   host of a GPU   share");
    let mut met = true;
    for range @ [stop, width] in runs {
        let cpu = run(range, "--backend cpu", &library_path);
        let host = run(range, "--backend cuda --route device-sieve", &library_path);
        assert!(
            cpu.digest.is_string() && cpu.digest == host.digest,
            "the stores differ"
        );
        let [cpu, host] = [cpu, host].map(|run| 1e9 * run.seconds / run.squarefree);
        println!(
            "{stop:<6} {width:<7} {cpu:12.1} {host:15.2} {:7.3}",
            host / cpu
        );
        met &= host / cpu <= TARGET;
    }
    if !met {
        eprintln!("the host takes more than {TARGET} of the CPU back end's time");
    }
    ExitCode::from(u8::from(!met))
}
