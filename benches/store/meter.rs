//! What some work costs each thread of this process, by Linux's own accounts.

use std::{
    collections::HashMap,
    fs, io,
    path::PathBuf,
    sync::atomic::{AtomicBool, Ordering::Relaxed},
    thread,
    time::{Duration, Instant},
};

/// Times are in seconds.
pub struct Usage {
    pub clock: f64,
    pub processor: f64,
    /// The name and the processor time of the thread that took most.
    pub busiest: (String, f64),
    pub bytes_written: u64,
}

/// Each thread's name and processor time, by its folder under `/proc`.
type Threads = HashMap<PathBuf, (String, f64)>;

fn look(threads: &mut Threads) {
    for task in fs::read_dir("/proc/self/task")
        .into_iter()
        .flatten()
        .flatten()
    {
        let first_word = |file| {
            let text = fs::read_to_string(task.path().join(file)).ok()?;
            Some(text.split_whitespace().next()?.to_owned())
        };
        let nanoseconds = first_word("schedstat").and_then(|word| word.parse::<f64>().ok());
        if let Some((name, nanoseconds)) = first_word("comm").zip(nanoseconds) {
            threads.insert(task.path(), (name, 1e-9 * nanoseconds));
        }
    }
}

fn bytes_written() -> io::Result<u64> {
    let account = fs::read_to_string("/proc/self/io")?;
    let bytes = account
        .lines()
        .find_map(|line| line.strip_prefix("wchar: ")?.parse().ok());
    bytes.ok_or_else(|| io::Error::other("/proc/self/io has no count of written bytes"))
}

pub fn measure<T>(work: impl FnOnce() -> T) -> io::Result<(T, Usage)> {
    /// A thread's account goes with it, so up to this much of its time is missed.
    const INTERVAL: Duration = Duration::from_millis(10);
    let (mut before, mut after) = (Threads::new(), Threads::new());
    look(&mut before);
    let (began, written, is_done) = (Instant::now(), bytes_written()?, AtomicBool::new(false));
    let outcome = thread::scope(|scope| {
        let meter = thread::Builder::new().name("meter".into());
        meter.spawn_scoped(scope, || {
            while !is_done.load(Relaxed) {
                thread::sleep(INTERVAL);
                look(&mut after);
            }
        })?;
        let outcome = work();
        is_done.store(true, Relaxed);
        io::Result::Ok(outcome)
    })?;
    let spent = after.into_iter().filter(|(_, (name, _))| name != "meter");
    let spent =
        spent.map(|(task, (name, time))| (name, time - before.get(&task).map_or(0.0, |old| old.1)));
    let spent = Vec::from_iter(spent);
    let usage = Usage {
        clock: began.elapsed().as_secs_f64(),
        processor: spent.iter().map(|thread| thread.1).sum(),
        busiest: spent
            .into_iter()
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .unwrap_or_default(),
        bytes_written: bytes_written()? - written,
    };
    Ok((outcome, usage))
}
