//! Timing the variants in turn, round after round, so that a busy spell falls on all alike.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use super::{
    Measurement, Plan, Ratio,
    contender::{Agreement, Contender, Place},
    ratio::{self, FEWEST_ROUNDS},
    workload::Workload,
};
use crate::compute::{
    backend::{Backend, Cpu},
    cuda::{Gpu, Variant},
};
use crate::{Event, Kernel, Result};

pub(super) struct Trial<'a> {
    plan: &'a Plan,
    notify: &'a dyn Fn(Event),
    workload: &'a Workload,
    contenders: Vec<Contender<'a>>,
    /// What was left out or swapped.
    pub notes: Vec<String>,
}

impl<'a> Trial<'a> {
    pub fn new(plan: &'a Plan, notify: &'a dyn Fn(Event), workload: &'a Workload) -> Self {
        Self {
            plan,
            notify,
            workload,
            contenders: Vec::new(),
            notes: Vec::new(),
        }
    }

    pub fn enter_on_cpu(&mut self, kernels: &[Kernel]) -> Result<()> {
        for &asked in kernels {
            let kernel = asked.on_cpu();
            if kernel != asked {
                self.note(
                    asked,
                    format!("{asked} is timed as {kernel}: a CPU has one kind of table"),
                );
            }
            if kernel == asked || self.contenders.iter().all(|other| other.kernel != kernel) {
                let cpu = Cpu::new(Some(kernel))?;
                self.enter(kernel, cpu.name(), Place::Cpu(cpu), 1);
            }
        }
        Ok(())
    }

    pub fn enter_on_gpu(
        &mut self,
        gpu: &'a Arc<Gpu>,
        kernels: &[Kernel],
        is_rival: bool,
    ) -> Result<()> {
        let height = self.workload.height();
        let hardware = match self.plan.rival.as_ref().filter(|_| is_rival) {
            Some(file) => format!("{} with {}", gpu.label(), file.display()),
            None => gpu.label(),
        };
        for &kernel in kernels {
            let limit = Variant::of(kernel).limit();
            if height > limit {
                self.note(
                    kernel,
                    format!("{kernel} is left out: on a GPU it stops at {limit}"),
                );
                continue;
            }
            for &block_size in &self.plan.block_sizes {
                let variant = Variant {
                    kernel,
                    goal: self.workload.goal(kernel),
                    block_size: Some(block_size),
                };
                match gpu.resident_threads(variant, height)? {
                    0 => self.note(
                        kernel,
                        format!("{kernel} does not fit in blocks of {block_size} on {hardware}"),
                    ),
                    threads => self.enter(
                        kernel,
                        hardware.clone(),
                        Place::Gpu {
                            gpu,
                            block_size,
                            is_rival,
                        },
                        threads,
                    ),
                }
            }
        }
        Ok(())
    }

    fn enter(&mut self, kernel: Kernel, hardware: String, place: Place<'a>, threads: usize) {
        let part = self.workload.discriminants.len();
        self.contenders.push(Contender {
            kernel,
            hardware,
            place,
            threads,
            part,
            samples: Vec::new(),
            declined: 0,
        });
    }

    /// It is a warning too if the user named the `kernel`.
    fn note(&mut self, kernel: Kernel, note: String) {
        if self.notes.contains(&note) {
            return;
        }
        if self.plan.kernels.contains(&kernel) || self.plan.baseline == Some(kernel) {
            (self.notify)(Event::Warning(note.clone()));
        }
        self.notes.push(note);
    }

    pub fn run(&mut self) -> Result<Vec<Measurement>> {
        let range = self.workload.range;
        (self.notify)(Event::Note(format!("timing the kernels on {range}")));
        let mut agreement = Agreement::new(self.workload);
        for contender in &mut self.contenders {
            contender.warm_up(&mut agreement, self.plan.range.is_none())?;
        }
        let (began, mut rounds) = (Instant::now(), self.plan.repeats.get() as usize);
        let mut order = Vec::from_iter(0..self.contenders.len());
        for done in 1.. {
            // Then none gains from always following another.
            fastrand::shuffle(&mut order);
            for &index in &order {
                self.contenders[index].take_sample(&mut agreement)?;
            }
            if let Some(budget) = self.plan.budget.filter(|_| done <= FEWEST_ROUNDS) {
                let affordable = budget.div_duration_f64(began.elapsed()) * done as f64;
                let wanted = if done < FEWEST_ROUNDS {
                    FEWEST_ROUNDS
                } else {
                    self.rounds_needed()
                };
                rounds = wanted
                    .min(affordable as usize)
                    .max(self.plan.repeats.get() as usize);
            }
            if done >= rounds {
                break;
            }
        }
        Ok((0..self.contenders.len())
            .map(|index| self.measurement(index))
            .collect())
    }

    fn rounds_needed(&self) -> usize {
        let compared = (0..self.contenders.len()).filter_map(|index| self.ratios(index));
        compared
            .map(|(_, ratios)| ratio::rounds_needed(&ratios))
            .max()
            .unwrap_or(0)
    }

    /// The quartiles of the seconds that one d took.
    fn quartiles(&self, index: usize) -> [f64; 3] {
        let mut costs = Vec::from_iter(self.contenders[index].costs());
        costs.sort_by(f64::total_cmp);
        [0.25, 0.5, 0.75].map(|share| ratio::quantile(&costs, share))
    }

    /// The baseline of a contender as [`Plan::baseline`] describes it, and its speed over that in each round.
    fn ratios(&self, index: usize) -> Option<(usize, Vec<f64>)> {
        let own = &self.contenders[index];
        let (device, block_size, is_rival) = own.seat();
        let fastest = |is_wanted: &dyn Fn(&Contender) -> bool| {
            let is_beside =
                |other: &Contender| matches!(other.seat(), (same, _, false) if same == device);
            let rows = (0..)
                .zip(&self.contenders)
                .filter(|(_, other)| is_beside(other) && is_wanted(other));
            rows.map(|(row, _)| row)
                .min_by(|&x, &y| self.quartiles(x)[1].total_cmp(&self.quartiles(y)[1]))
        };
        let named = self.plan.baseline.map(|kernel| {
            if device.is_some() {
                kernel
            } else {
                kernel.on_cpu()
            }
        });
        let baseline = fastest(&|other| Some(other.kernel) == named)
            .or_else(|| {
                fastest(&|other| {
                    is_rival && other.kernel == own.kernel && other.seat().1 == block_size
                })
            })
            .or_else(|| fastest(&|other| other.kernel == Kernel::DEFAULT))
            .or_else(|| fastest(&|_| true))
            .filter(|&baseline| baseline != index)?;
        let costs = self.contenders[baseline].costs().zip(own.costs());
        Some((
            baseline,
            costs.map(|(theirs, mine)| theirs / mine).collect(),
        ))
    }

    fn measurement(&self, index: usize) -> Measurement {
        let (own, [low, median, high]) = (&self.contenders[index], self.quartiles(index));
        Measurement {
            hardware: own.hardware.clone(),
            kernel: own.kernel,
            block_size: own.seat().1,
            time: Duration::from_secs_f64(median * self.workload.discriminants.len() as f64),
            declined: own.declined,
            per_thread: own.part as f64 / own.threads as f64,
            samples: own.samples.clone(),
            spread: (high - low) / (2.0 * median),
            ratio: self
                .ratios(index)
                .map(|(baseline, ratios)| Ratio::of(baseline, ratios)),
        }
    }
}
