//! The thread that feeds one GPU.

use std::{
    collections::VecDeque,
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering},
    },
    thread::{self, JoinHandle},
    time::Duration,
};

use crossbeam::channel::{self, Receiver, Sender};

use super::{Answers, CudaError, Device, Gpu, Ptx, Variant, self_test};

/// The time that a launch should take: far below the seconds after which a display's watchdog
/// kills it, and long enough that its last, half-empty warps do not matter.
const LAUNCH_TIME: Duration = Duration::from_millis(200);

/// The d for each resident thread before any launch has been timed, and the fewest after.
const FEWEST_PER_THREAD: usize = 4;

const POLL_INTERVAL: Duration = Duration::from_micros(200);

/// A batch, and where its answers go, with the number of the GPU that gave them.
pub struct Job {
    pub variant: Variant,
    pub discriminants: Vec<u64>,
    pub reply: Sender<Result<(u32, Answers), CudaError>>,
}

/// How many d a GPU should get at a time.
pub struct Pace {
    fewest: usize,
    pub capacity: usize,
    wanted: AtomicUsize,
}

impl Pace {
    fn new(resident_threads: usize, capacity: usize) -> Self {
        let fewest = (FEWEST_PER_THREAD * resident_threads).clamp(1, capacity);
        Self {
            fewest,
            capacity,
            wanted: fewest.into(),
        }
    }

    pub fn batch_size(&self) -> usize {
        self.wanted.load(Ordering::Relaxed)
    }

    fn observe(&self, count: usize, elapsed: Duration) {
        // A launch that did not fill the GPU says little of its speed.
        if count >= self.fewest / 2 {
            let fitting = count as f64 * LAUNCH_TIME.div_duration_f64(elapsed);
            self.wanted.store(
                (fitting as usize).clamp(self.fewest, self.capacity),
                Ordering::Relaxed,
            );
        }
    }
}

/// The outcome of opening a GPU and testing it.
pub type Opened = Receiver<Result<Arc<Pace>, CudaError>>;

/// Starts a thread that opens and tests `device`, then serves `jobs` until that channel closes.
pub fn spawn(
    device: Device,
    ptx: Ptx,
    variants: Vec<Variant>,
    jobs: Receiver<Job>,
) -> std::io::Result<(JoinHandle<()>, Opened)> {
    let (report, opened) = channel::bounded(1);
    let thread = thread::Builder::new().name(format!("gpu-{}", device.index));
    let thread = thread.spawn(move || match open(&device, &ptx, &variants) {
        Ok((gpu, pace)) => {
            _ = report.send(Ok(Arc::clone(&pace)));
            serve(gpu, &pace, &jobs);
        }
        Err(error) => _ = report.send(Err(error)),
    })?;
    Ok((thread, opened))
}

fn open(device: &Device, ptx: &Ptx, variants: &[Variant]) -> Result<(Gpu, Arc<Pace>), CudaError> {
    let mut gpu = Gpu::open(device, ptx, variants)?;
    let mut resident_threads = 0;
    for &variant in variants {
        self_test(&mut gpu, variant)?;
        resident_threads = resident_threads.max(gpu.resident_threads(variant)?);
    }
    let pace = Pace::new(resident_threads, gpu.capacity());
    Ok((gpu, Arc::new(pace)))
}

/// After a failure the GPU is never used again, and each job that it holds or takes gets the error.
fn serve(mut gpu: Gpu, pace: &Pace, jobs: &Receiver<Job>) {
    let mut in_flight = VecDeque::new();
    if let Err(error) = run_jobs(&mut gpu, pace, jobs, &mut in_flight) {
        for job in in_flight.into_iter().chain(jobs) {
            _ = job.reply.send(Err(error.clone()));
        }
    }
}

fn run_jobs(
    gpu: &mut Gpu,
    pace: &Pace,
    jobs: &Receiver<Job>,
    in_flight: &mut VecDeque<Job>,
) -> Result<(), CudaError> {
    loop {
        let next = if in_flight.is_empty() {
            let Ok(job) = jobs.recv() else { return Ok(()) };
            Some(job)
        } else if in_flight.len() < Gpu::SLOTS {
            jobs.recv_timeout(POLL_INTERVAL).ok()
        } else {
            thread::sleep(POLL_INTERVAL);
            None
        };
        if let Some(job) = next {
            let submitted = gpu.submit(job.variant, &job.discriminants);
            in_flight.push_back(job);
            submitted?;
        } else if let Some(answers) = gpu.poll()?
            && let Some(job) = in_flight.pop_front()
        {
            pace.observe(answers.residues.len(), answers.elapsed);
            // The caller has gone if another of its batches failed.
            _ = job.reply.send(Ok((gpu.index(), answers)));
        }
    }
}

impl Gpu {
    /// Runs one batch to its end. No other may be in flight.
    pub fn run(&mut self, variant: Variant, discriminants: &[u64]) -> Result<Answers, CudaError> {
        self.submit(variant, discriminants)?;
        loop {
            match self.poll()? {
                Some(answers) => return Ok(answers),
                None => thread::sleep(POLL_INTERVAL),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn batches_follow_the_measured_speed_within_their_bounds() {
        let pace = Pace::new(100, 10_000);
        assert_eq!(pace.batch_size(), 400);
        for (count, elapsed, wanted) in [
            (400, LAUNCH_TIME / 4, 1600),
            (10, LAUNCH_TIME, 1600),
            (1600, LAUNCH_TIME * 2, 800),
            (800, LAUNCH_TIME * 100, 400),
            (400, Duration::ZERO, 10_000),
        ] {
            pace.observe(count, elapsed);
            assert_eq!(pace.batch_size(), wanted);
        }
        assert_eq!(Pace::new(100, 50).batch_size(), 50);
    }
}
