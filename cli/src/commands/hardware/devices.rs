//! `devices`: the hardware found.

use anyhow::Result;
use bytesize::ByteSize;
use eisenstein_engine::{
    BackendChoice, bench,
    cuda::{self, CudaError, Device, Survey},
};
use serde_json::json;

use crate::context::Context;

pub fn execute(context: &Context) -> Result<()> {
    let machine = Machine::survey(context)?;
    context.show(|| machine.to_text(), || machine.to_json())?;
    // Under `--backend cuda` or a flag that implies it, the status tells a script whether there is a GPU to use.
    let obstacles: Option<Vec<_>> = machine.obstacles.into_iter().collect();
    if matches!(
        context.options().effective_backend(),
        Ok(BackendChoice::Cuda)
    ) && let Some(error) = machine.cuda.err().or_else(|| obstacles?.pop())
    {
        return Err(error.into());
    }
    Ok(())
}

pub struct Machine {
    cpu: String,
    cores: usize,
    cuda: Result<Survey, CudaError>,
    /// For each GPU, why it cannot serve.
    obstacles: Vec<Option<CudaError>>,
}

impl Machine {
    /// Opens and tests each GPU that the flags allow, since one that is listed may still be of no use.
    pub fn survey(context: &Context) -> Result<Self> {
        let (cuda, options) = (cuda::survey(), context.options());
        let obstacle = |device: &Device| {
            let is_named = options.devices.is_empty() || options.devices.contains(&device.index);
            if is_named && options.backend != BackendChoice::Cpu {
                device.try_out(&options)
            } else {
                Ok(device.obstacle())
            }
        };
        let devices = cuda.iter().flat_map(|survey| &survey.devices);
        Ok(Self {
            cpu: bench::cpu_name()?,
            cores: std::thread::available_parallelism().map_or(1, usize::from),
            obstacles: devices.map(obstacle).collect::<Result<_, _>>()?,
            cuda,
        })
    }

    fn gpus(&self) -> impl Iterator<Item = (&Device, &Option<CudaError>)> {
        let devices = self.cuda.iter().flat_map(|survey| &survey.devices);
        devices.zip(&self.obstacles)
    }

    pub fn to_text(&self) -> String {
        let driver = match &self.cuda {
            Ok(Survey {
                driver,
                release: Some(release),
                ..
            }) => format!("driver for CUDA {driver} ({release})"),
            Ok(Survey { driver, .. }) => format!("driver for CUDA {driver}"),
            Err(error) => error.to_string(),
        };
        let head = format!("{}: {} cores\ncuda: {driver}", self.cpu, self.cores);
        let lines = self.gpus().map(|(device, obstacle)| match obstacle {
            Some(obstacle) => format!("\n{}\n  {obstacle}", to_line(device)),
            None => format!("\n{}", to_line(device)),
        });
        lines.fold(head, |text, line| text + &line)
    }

    pub fn to_json(&self) -> serde_json::Value {
        let gpu = |(device, obstacle): (&Device, &Option<CudaError>)| {
            json!({
                "index": device.index,
                "name": device.name,
                "uuid": device.uuid,
                "capability": device.capability.to_string(),
                "multiprocessors": device.multiprocessors,
                "memory": device.memory,
                "clock_khz": device.clock_khz,
                "fp64_ratio": device.fp64_ratio,
                "watchdog": device.watchdog,
                "error": obstacle.as_ref().map(ToString::to_string),
            })
        };
        let survey = self.cuda.as_ref().ok();
        let instruction_set = self.cpu.split(['(', ')']).nth(1);
        json!({
            "cpu": { "name": self.cpu, "cores": self.cores, "model": processor_model(), "instruction_set": instruction_set },
            "cuda_version": survey.map(|survey| survey.driver.to_string()),
            "driver_release": survey.and_then(|survey| survey.release.as_ref()),
            "cuda_error": self.cuda.as_ref().err().map(ToString::to_string),
            "gpus": self.gpus().map(gpu).collect::<Vec<_>>(),
        })
    }
}

/// As Linux names it. For ARM it gives only the number of the part.
fn processor_model() -> Option<String> {
    let text = std::fs::read_to_string("/proc/cpuinfo").ok()?;
    let mut fields = text.lines().filter_map(|line| line.split_once(':'));
    let (_, model) = fields.find(|(key, _)| ["model name", "CPU part"].contains(&key.trim()))?;
    Some(model.trim().into())
}

fn to_line(device: &Device) -> String {
    let Device {
        index,
        name,
        uuid,
        capability,
        multiprocessors,
        ..
    } = device;
    let details = [
        Some(ByteSize(device.memory).to_string()),
        device.clock_khz.map(|rate| format!("{} MHz", rate / 1000)),
        device
            .fp64_ratio
            .map(|ratio| format!("FP64 at 1/{ratio} of FP32")),
        (device.watchdog == Some(true)).then(|| "under a display's watchdog".into()),
    ];
    let details: Vec<String> = details.into_iter().flatten().collect();
    format!(
        "GPU {index}: {name}, compute capability {capability}, {multiprocessors} multiprocessors, {} (UUID: {uuid})",
        details.join(", ")
    )
}
