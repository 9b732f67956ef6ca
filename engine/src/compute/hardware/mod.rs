//! The hardware that an engine and its clones share, and the route that each job takes through it.

mod choice;
mod speeds;
mod trial;

use std::sync::{Arc, Mutex};

use choice::Offers;
pub(crate) use speeds::{Speeds, host_batch_len};
pub(crate) use trial::{Subject, measure, processor_time};

use super::{
    backend::{Backend, Cpu, Goal},
    cost::Work,
    cuda::{Gpu, Gpus, Variant},
};
use crate::base::{Caller, locked, tuning::SHORT_JOB};
use crate::{BackendChoice, Event, Options, Result, Route};

/// The GPUs are opened when they are first needed.
#[derive(Default)]
pub(crate) struct Hardware {
    /// If set, it does every search, whatever the options ask for.
    substitute: Option<Arc<dyn Backend>>,
    /// The outer `None` means that no one has looked yet.
    gpus: Mutex<Option<Option<Arc<Gpus>>>>,
    timed: Mutex<Vec<(Subject, Speeds)>>,
}

/// What is known of a job before its route is chosen.
pub(crate) struct Request<'a> {
    /// Its smallest d and its largest.
    pub heights: [u64; 2],
    /// What it costs one core, by the cost model.
    pub cost: f64,
    /// What its searches must find out.
    pub goal: Goal,
    /// The ways in which its costliest part, up to some height, can be done on a route. Where there
    /// are none, the route is ruled out.
    pub ways: &'a dyn Fn(Route, &Gpus, u64) -> Vec<Work>,
}

/// The hardware of one job.
pub(crate) struct Assignment {
    /// Never [`Route::Auto`].
    pub route: Route,
    /// It searches on [`Route::Cpu`], and on the others above the limit of a GPU's kernel.
    pub cpu: Arc<dyn Backend>,
    /// `None` on [`Route::Cpu`].
    pub gpus: Option<Arc<Gpus>>,
    pub speeds: Speeds,
    /// If a trial chose the route, the next best.
    pub runner_up: Option<Route>,
}

impl Hardware {
    /// With `backend` in the place of whatever the options ask for.
    pub fn only(backend: Arc<dyn Backend>) -> Self {
        Self {
            substitute: Some(backend),
            ..Self::default()
        }
    }

    /// The GPUs that the options ask for, if any can serve.
    pub fn gpus(&self, options: &Options, caller: &Caller) -> Result<Option<Arc<Gpus>>> {
        let mut known = locked(&self.gpus);
        if known.is_none() {
            *known = Some(Gpus::open(options, caller)?.map(Arc::new));
        }
        Ok(known.clone().flatten())
    }

    pub fn opened_gpus(&self) -> Vec<Arc<Gpu>> {
        let gpus = locked(&self.gpus).clone().flatten();
        gpus.map_or(Vec::new(), |gpus| gpus.members.clone())
    }

    /// The cores alone, at the model's speeds.
    pub fn on_cpu(&self, options: &Options) -> Result<Assignment> {
        Ok(Assignment {
            route: Route::Cpu,
            cpu: match &self.substitute {
                Some(backend) => Arc::clone(backend),
                None => Arc::new(Cpu::new(options.kernel)?),
            },
            gpus: None,
            speeds: Speeds::modelled(options.thread_count()),
            runner_up: None,
        })
    }

    pub fn assign(
        &self,
        options: &Options,
        caller: &Caller,
        request: &Request<'_>,
    ) -> Result<Assignment> {
        let mut assignment = self.on_cpu(options)?;
        if self.substitute.is_some() {
            return Ok(assignment);
        }
        let may_use_cpu = options.effective_backend()? != BackendChoice::Cuda;
        let is_short = request.cost < SHORT_JOB * assignment.speeds.cores;
        let limit = Variant::serving(request.goal, options.kernel).limit();
        if may_use_cpu && (is_short || request.heights[0] > limit) {
            return Ok(assignment);
        }
        let Some(gpus) = self.gpus(options, caller)? else {
            return Ok(assignment);
        };
        let height = request.heights[1].min(limit);
        gpus.prepare(height)?;

        let allowed = |route: &Route| match options.route {
            Route::Auto => may_use_cpu || *route != Route::Cpu,
            forced => forced == *route,
        };
        let ways_on = |route| (request.ways)(route, &gpus, height);
        let routes = Route::ALL.iter().copied().filter(allowed);
        let routes: Vec<_> = routes
            .map(|route| (route, ways_on(route)))
            .filter(|(_, ways)| !ways.is_empty())
            .collect();
        let ways = || routes.iter().flat_map(|(_, ways)| ways);
        // With nothing else, the host's sieve gives the reason why the job cannot be done, or does it.
        assignment.route = routes.first().map_or(Route::HostSieve, |&(route, _)| route);
        if !is_short && ways().count() > 1 && request.heights[0] <= limit {
            let subject = Subject::new(height, request.goal, ways().any(|work| work.cubic));
            assignment.speeds = self.speeds(subject, &gpus, &*assignment.cpu, options, caller)?;
            if routes.len() > 1 {
                let offers = Offers::new(&assignment.speeds, &routes);
                caller.notify(Event::Note(offers.to_string()));
                (assignment.route, assignment.runner_up) = (offers.chosen(), offers.runner_up());
            }
        }
        if assignment.route != Route::Cpu {
            (assignment.cpu, assignment.gpus) = (Arc::new(Cpu::new(None)?), Some(gpus));
        }
        Ok(assignment)
    }

    /// Times the hardware, unless an earlier job has done so on much the same work.
    fn speeds(
        &self,
        subject: Subject,
        gpus: &Gpus,
        cpu: &dyn Backend,
        options: &Options,
        caller: &Caller,
    ) -> Result<Speeds> {
        let mut timed = locked(&self.timed);
        if let Some(&(_, speeds)) = timed
            .iter()
            .find(|(earlier, _)| earlier.stands_for(subject))
        {
            return Ok(speeds);
        }
        let speeds = measure(subject, Some(gpus), cpu, options, caller)?;
        timed.push((subject, speeds));
        Ok(speeds)
    }
}
