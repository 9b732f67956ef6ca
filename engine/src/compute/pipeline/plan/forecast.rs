//! What a job would take: the sum of the stages that its planner makes.

use std::time::Duration;

use cpu_kernels::cubic::Lists;

use super::{Stage, method};
use crate::compute::{
    hardware::{self, Subject},
    pipeline::{Setting, job::Job, plan},
};
use crate::{Range, Result, Route};

/// What classifying some ranges would take.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Forecast {
    /// The processor time, summed over the cores.
    pub core_seconds: f64,
    /// The time by the clock, with the machine to itself.
    pub seconds: f64,
    /// The host's memory in segments and workers.
    pub bytes: u64,
    /// If it uses GPUs, the cores that keep one of them busy.
    pub cores_per_gpu: Option<u32>,
}

/// At the speeds that trials find, each of which may last about `patience`. Without that, nothing is
/// timed, and the forecast is for the model's own cores.
pub(crate) fn forecast(
    setting: Setting<'_>,
    ranges: &[Range],
    patience: Option<Duration>,
) -> Result<Forecast> {
    /// Tables, and the chunks in hand or waiting their turn.
    const BYTES_PER_WORKER: u64 = 6 << 20;
    if ranges.iter().all(|range| range.candidate_count() == 0) {
        return Ok(Forecast::default());
    }
    let job = match patience {
        Some(_) => method::job_for(setting, ranges)?.0,
        None => Job::on_cpu(setting)?,
    };
    let outline = plan::outline(&job, ranges)?;
    let stages = || outline.iter().map(|(stage, _)| stage);
    let mut speeds = job.assignment.speeds;
    if let Some(patience) = patience {
        let height = stages().fold(0, |height, stage| stage.hull.stop().max(height));
        let cubic = stages().any(|stage| stage.work.cubic);
        let subject = Subject::new(height, setting.plain_goal(), cubic).lasting(patience);
        let (gpus, cpu) = (job.assignment.gpus.as_deref(), &*job.assignment.cpu);
        speeds = hardware::measure(subject, gpus, cpu, setting.options, setting.caller)?;
    }
    let (mut forecast, mut feeding, mut on_gpus) = (Forecast::default(), 0.0, 0.0);
    for (stage, candidates) in &outline {
        let time = speeds.time(stage.way.route, &stage.work);
        forecast.core_seconds += 1e-9 * time.processor * *candidates as f64;
        forecast.seconds += 1e-9 * time.clock * *candidates as f64;
        if stage.way.route != Route::Cpu {
            feeding += time.processor * *candidates as f64;
            on_gpus += time.unhindered * *candidates as f64 * speeds.gpus;
        }
    }
    forecast.cores_per_gpu = (on_gpus > 0.0).then(|| (feeding / on_gpus).ceil() as u32);
    // Two segments exist at a time if there is room.
    let (mut last, mut most) = (0, 0);
    for len in stages().map(Stage::marked_on_host) {
        let both = Some(last + len).filter(|&both| both <= job.segment_room);
        (last, most) = (len, both.unwrap_or(len).max(most));
    }
    let marks = most as f64 * Lists::bytes_per_candidate(job.workers);
    forecast.bytes = marks as u64 + BYTES_PER_WORKER * job.workers as u64;
    Ok(forecast)
}
