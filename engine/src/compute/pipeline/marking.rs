//! The marks of a stage, on the host or on the GPUs.

use super::{
    job::Job,
    plan::{Stage, chunking::Chunk},
};
use crate::compute::{
    cost,
    cubic::{Marks, Segment, Share},
    cuda::DeviceMarks,
};
use crate::{Error, Result, Route};

/// A segment that is being marked.
pub(super) enum Marking {
    Host(Marks),
    /// By the position of each GPU. One with no chunk of the stage has none.
    Devices(Vec<Option<DeviceMarks>>),
}

/// What the chunks of a stage know before they are searched.
pub(super) enum Sieved {
    Not,
    Host(Segment),
    Devices(Vec<Option<DeviceMarks>>),
}

impl Marking {
    /// Blank marks, and the number of shares in which they are to be filled.
    pub fn begin(job: &Job<'_>, stage: &Stage, chunks: &[Chunk]) -> Result<(Self, u32)> {
        let (route, hull) = (stage.way.route, stage.hull);
        let Some(gpus) = job.sieving_gpus(route) else {
            return Ok((
                Self::Host(Marks::new(hull, job.workers)),
                cost::shares(hull, job.workers),
            ));
        };
        let (mut all, mut shares) = (Vec::new(), 1);
        for (position, gpu) in gpus.members.iter().enumerate() {
            let own = chunks.iter().filter(|chunk| chunk.gpu == position);
            let mut own = own.map(Chunk::hull).peekable();
            let has_work = own.peek().is_some();
            let begin = || DeviceMarks::of_parts(gpu, hull, own, job.segment_sizes(route).limit);
            all.push(has_work.then(|| gpus.guarded(begin)).transpose()?);
            shares = shares.max(DeviceMarks::shares(gpu, hull));
        }
        Ok((Self::Devices(all), shares))
    }

    /// The copies of the segment, to each of which every share is added.
    pub fn copies(&self) -> usize {
        match self {
            Self::Host(_) => 1,
            Self::Devices(all) => all.len(),
        }
    }

    pub fn add(&self, job: &Job<'_>, copy: usize, share: Share) -> Result<()> {
        job.check_wanted()?;
        match self {
            Self::Host(marks) => marks.add(share, job.level)?,
            Self::Devices(all) => {
                if let (Some(marks), Some(gpus)) = (&all[copy], job.gpus(Route::DeviceSieve)) {
                    gpus.guarded(|| marks.add(share))?;
                }
            }
        }
        Ok(())
    }

    /// Workers skip their shares once the job is unwanted, so one that is missing is an interruption.
    pub fn finish(self, job: &Job<'_>, shares: u32) -> Result<Sieved> {
        match self {
            Self::Host(marks) => marks
                .finish(shares)
                .map(Sieved::Host)
                .ok_or(Error::Interrupted),
            Self::Devices(mut all) => {
                if let Some(gpus) = job.gpus(Route::DeviceSieve) {
                    gpus.guarded(|| {
                        all.iter_mut()
                            .flatten()
                            .try_for_each(|marks| marks.finish(shares))
                    })?;
                }
                Ok(Sieved::Devices(all))
            }
        }
    }
}
