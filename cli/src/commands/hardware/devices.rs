//! `devices`: the hardware found.

use anyhow::Result;
use bytesize::ByteSize;
use eisenstein_engine::{
    BackendChoice, bench,
    cuda::{self, Device},
};
use serde_json::json;

use crate::context::Context;

pub fn execute(context: &Context) -> Result<()> {
    let (cpu, survey) = (bench::cpu_name()?, cuda::survey());
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let devices = survey.as_ref().map_or(&[][..], |survey| &survey.devices);
    if context.json() {
        context.print_json(&json!({
            "cpu": { "name": cpu, "cores": cores },
            "cuda_version": survey.as_ref().ok().map(|survey| survey.driver.to_string()),
            "cuda_error": survey.as_ref().err().map(ToString::to_string),
            "gpus": devices.iter().map(to_json).collect::<Vec<_>>(),
        }))?;
    } else {
        context.print(format_args!("{cpu}: {cores} cores"))?;
        match &survey {
            Ok(survey) => context.print(format_args!("cuda: driver for CUDA {}", survey.driver))?,
            Err(error) => context.print(format_args!("cuda: {error}"))?,
        }
        devices
            .iter()
            .try_for_each(|device| context.print(to_line(device)))?;
    }
    // Under `--backend cuda`, the status tells a script whether there is a GPU to use.
    let obstacles: Option<Vec<_>> = devices.iter().map(Device::obstacle).collect();
    if context.options().backend == BackendChoice::Cuda
        && let Some(error) = survey.err().or_else(|| obstacles?.pop())
    {
        return Err(error.into());
    }
    Ok(())
}

fn to_line(device: &Device) -> String {
    let Device {
        index,
        name,
        capability,
        multiprocessors,
        memory,
        ..
    } = device;
    let obstacle = device
        .obstacle()
        .map_or_else(String::new, |obstacle| format!("\n  {obstacle}"));
    format!(
        "GPU {index}: {name}, compute capability {capability}, {multiprocessors} multiprocessors, {}{obstacle}",
        ByteSize(*memory)
    )
}

fn to_json(device: &Device) -> serde_json::Value {
    json!({
        "index": device.index,
        "name": device.name,
        "capability": device.capability.to_string(),
        "multiprocessors": device.multiprocessors,
        "memory": device.memory,
        "error": device.obstacle().map(|obstacle| obstacle.to_string()),
    })
}
