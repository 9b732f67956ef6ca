//! Searching a list of d that the caller has made.

use std::sync::Mutex;

use super::{Setting, job::Job};
use crate::base::{Provenance, threads};
use crate::compute::{
    backend::Goal,
    cost::{self, Work},
    cuda::Variant,
    hardware::Request,
};
use crate::{Error, Method, Residue, Result, Route};

/// The largest d of each ascending part of a list, and how that part was searched.
pub(crate) type Searches = Vec<(u64, Provenance)>;

/// The answer for each d, in order, as far as `goal` cares.
pub(crate) fn search_list(
    setting: Setting<'_>,
    discriminants: &[u64],
    goal: Goal,
) -> Result<(Vec<Residue>, Searches)> {
    let mut sorted = discriminants.to_vec();
    sorted.sort_unstable();
    sorted.dedup();
    if sorted.is_empty() {
        return Ok(Default::default());
    }
    let job = job_for(setting, &sorted, goal)?;
    let gpu_limit = job
        .gpus(job.assignment.route)
        .map(|gpus| gpus.variant(goal).limit());
    let (for_gpus, for_cores) = sorted.split_at(sorted.partition_point(|&d| Some(d) <= gpu_limit));
    // The GPUs' parts must not shrink with the number of cores.
    let gpu_parts = job.backend(job.assignment.route).waiting_threads().max(1);
    let mut parts: Vec<(&[u64], Result<_>)> = [(for_gpus, gpu_parts), (for_cores, 4 * job.workers)]
        .into_iter()
        .flat_map(|(list, parts)| list.chunks(list.len().div_ceil(parts).max(64)))
        .map(|part| (part, Err(Error::Interrupted)))
        .collect();
    let workers = job.workers.min(parts.len());
    let unclaimed = Mutex::new(parts.iter_mut());
    let claim = || unclaimed.lock().ok()?.next();
    threads::each(workers, |_| {
        while let Some((part, found)) = claim() {
            *found = job.search(job.assignment.route, part, goal);
        }
    })?;
    let (route, mut residues, mut searches) = (job.assignment.route, Vec::new(), Vec::new());
    for (part, found) in parts {
        let (found, gpu) = found?;
        let provenance = Provenance {
            kernel: job.backend(route).kernel(goal),
            ..job.provenance(route, Method::Infrastructure, gpu)
        };
        residues.extend(found);
        searches.push((part[part.len() - 1], provenance));
    }
    let residue = |d| residues[sorted.partition_point(|other| other < d)];
    Ok((discriminants.iter().map(residue).collect(), searches))
}

/// The job for some ascending d. Only those that a GPU could take bear on its route.
fn job_for<'a>(setting: Setting<'a>, sorted: &[u64], goal: Goal) -> Result<Job<'a>> {
    let variant = Variant::serving(goal, setting.options.kernel);
    let within = &sorted[..sorted.partition_point(|&d| d <= variant.limit()).max(1)];
    let parts = within.chunks(within.len().div_ceil(64));
    let cost: f64 = parts
        .map(|part| part.len() as f64 * cost::search(variant.kernel, part[part.len() / 2]))
        .sum();
    let work = Work::of_list(within.len() as f64, cost / within.len() as f64);
    let request = Request {
        heights: [within[0], within[within.len() - 1]],
        cost,
        goal,
        // There is nothing to sieve.
        ways: &|route, _, _| Vec::from_iter((route != Route::DeviceSieve).then_some(work)),
    };
    Job::new(setting, &request)
}
