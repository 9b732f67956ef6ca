//! Which GPUs to use, and passing over those that cannot serve.

use std::sync::Arc;

use crate::base::{Maker, Witness, threads};
use crate::compute::cuda::{CudaError, Device, Gpu, ptx::Ptx, survey};
use crate::{BackendChoice, Error, Event, Options, Result};

/// Opens the GPUs that `options` ask for, side by side, and has each pass `test`. None means the CPU.
///
/// One that cannot be opened, or that `witness` objects to, is passed over with a warning, unless it was
/// named or the options insist on a GPU and no other is left. A wrong answer is an error in any case.
pub(crate) fn open_each(
    options: &Options,
    notify: &dyn Fn(Event),
    witness: Option<&dyn Witness>,
    test: &(dyn Fn(&Arc<Gpu>) -> Result<()> + Sync),
) -> Result<Vec<Arc<Gpu>>> {
    let choice = options.effective_backend()?;
    if choice == BackendChoice::Cpu {
        return Ok(Vec::new());
    }
    let outcomes = match listed(options) {
        Ok(devices) => {
            let ptx = Ptx::load(options.ptx.as_deref())?;
            let note =
                "opening the GPUs: the driver compiles each kernel that it has not yet cached";
            notify(Event::Note(note.into()));
            open_all(&devices, &ptx, witness, test)?
        }
        Err(error) => vec![Err(error)],
    };
    let (mut gpus, mut obstacles) = (Vec::new(), Vec::new());
    for outcome in outcomes {
        match outcome {
            Ok(gpu) => gpus.push(gpu),
            Err(Error::Cuda(error)) if error.may_be_passed_over() => obstacles.push(error),
            Err(error) => return Err(error),
        }
    }
    let insists = !options.devices.is_empty() || gpus.is_empty() && choice == BackendChoice::Cuda;
    if insists && !obstacles.is_empty() {
        return Err(obstacles.remove(0).into());
    }
    let instead = if gpus.is_empty() {
        "the CPU"
    } else {
        "the other GPUs"
    };
    for obstacle in obstacles.iter().filter(|error| !error.is_absence()) {
        notify(Event::Warning(format!("{obstacle}. Using {instead}")));
    }
    Ok(gpus)
}

fn listed(options: &Options) -> Result<Vec<Device>> {
    let mut devices = survey()?.devices;
    let beyond = |index: &&u32| **index as usize >= devices.len();
    if let Some(index) = options.devices.iter().find(beyond) {
        let last = devices.len() - 1;
        return Err(Error::BadOption(format!(
            "there is no GPU {index}: they are numbered 0 to {last}"
        )));
    }
    devices.retain(|device| options.devices.is_empty() || options.devices.contains(&device.index));
    Ok(devices)
}

fn open_all(
    devices: &[Device],
    ptx: &Ptx,
    witness: Option<&dyn Witness>,
    test: &(dyn Fn(&Arc<Gpu>) -> Result<()> + Sync),
) -> Result<Vec<Result<Arc<Gpu>>>> {
    threads::each(devices.len(), |position| {
        let device = &devices[position];
        let makers = Maker::named_in(&device.backend_name(ptx));
        if let Some(objection) = makers.iter().find_map(|maker| witness?.objection_to(maker)) {
            let device = device.index;
            return Err(CudaError::Barred { device, objection }.into());
        }
        let gpu = Gpu::open(device, ptx)?;
        test(&gpu).map(|()| gpu)
    })
}

impl Device {
    /// Opens and tests the GPU as a job with these options would, and says why it cannot serve if it
    /// cannot. Unlike [`Device::obstacle`], this takes a moment and some of the GPU's memory.
    pub fn try_out(&self, options: &Options) -> Result<Option<CudaError>> {
        let opened = Gpu::open(self, &Ptx::load(options.ptx.as_deref())?);
        match opened.and_then(|gpu| gpu.test_at_start(options.kernel)) {
            Ok(()) => Ok(None),
            Err(Error::Cuda(error)) => Ok(Some(error)),
            Err(error) => Err(error),
        }
    }
}
