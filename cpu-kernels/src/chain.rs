//! Passes a batch from search to search until every result is proved.
//!
//! A search gives up any d for which it cannot prove its result. The last resorts are Shanks's search,
//! the same with a wider margin, the same in the wide arithmetic, and the continued fraction.

use std::mem::take;

use arithmetic::{
    Residue, continued_fraction,
    ideal::{NARROW_LIMIT, Narrow, WIDE_LIMIT, Wide},
};

use crate::{
    Level,
    level::with_vectors,
    pool::{self, Results, Unfinished},
    search::{Lenstra, Shanks, ShortShanks, Tactics, Task},
    sizes::{self, Sorted},
    tuning::{self, LENSTRA_FROM, ODD_POWER_FROM, margin},
    vector::Bundle,
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Arithmetic {
    Narrow,
    Wide,
}

/// What a search must find out.
#[derive(Clone, Copy)]
pub enum Wanted {
    Verdict,
    Residue,
}

pub struct Chain<'a> {
    level: Level,
    pub arithmetic: Arithmetic,
    pub results: Results<'a>,
}

/// Defines a method that runs one search on the chain's lanes.
macro_rules! searches {
    ($($method:ident: $search:ident),*) => {$(
        pub fn $method(&mut self, tactics: &Tactics, tasks: &[Task]) {
            with_vectors!(self.level, vectors => match self.arithmetic {
                Arithmetic::Narrow => pool::run::<Narrow<Bundle<vectors::F32>>, $search<_>>(tactics, tasks, &mut self.results),
                Arithmetic::Wide => pool::run::<Wide<Bundle<vectors::I32>>, $search<_>>(tactics, tasks, &mut self.results),
            })
        }
    )*};
}

impl Unfinished {
    /// Whether the search met no unit, or lost its distances to a product that was too large.
    fn is_lost(&self) -> bool {
        self.nearer_unit == 0.0 || self.nearer_unit.is_nan()
    }

    /// The task with the nearer unit as its estimate, if that is below `share` of the old one.
    fn restarted(&self, share: f32) -> Option<Task> {
        let is_nearer = 0.0 < self.nearer_unit && self.nearer_unit < share * self.task.estimate;
        is_nearer.then_some(Task {
            estimate: self.nearer_unit,
            ..self.task
        })
    }
}

impl<'a> Chain<'a> {
    /// For d up to `highest`, whose results go to `residues`.
    pub fn new(level: Level, highest: u64, residues: &'a mut [Residue]) -> Self {
        assert!(highest < WIDE_LIMIT && u32::try_from(residues.len()).is_ok());
        let arithmetic = if highest < NARROW_LIMIT {
            Arithmetic::Narrow
        } else {
            Arithmetic::Wide
        };
        Self {
            level,
            arithmetic,
            results: Results {
                residues,
                unfinished: Vec::new(),
            },
        }
    }

    searches!(shanks: Shanks, short_shanks: ShortShanks, lenstra: Lenstra);

    fn take_unfinished(&mut self) -> Vec<Task> {
        self.results
            .unfinished
            .drain(..)
            .map(|unfinished| unfinished.task)
            .collect()
    }

    fn residue(&mut self, task: &Task) -> &mut Residue {
        &mut self.results.residues[task.position as usize]
    }

    /// Finds the residue of each task. They should be sorted.
    pub fn by_shanks(&mut self, tasks: &[Task]) {
        sizes::for_each_run(tasks, tuning::shanks_entries, |entries, tasks| {
            self.shanks(
                &Tactics {
                    entries,
                    margin: margin(entries),
                    spread: 0.0,
                },
                tasks,
            );
        });
        let usual = self.arithmetic;
        for arithmetic in [usual, Arithmetic::Wide] {
            self.arithmetic = arithmetic;
            let tasks = Sorted::of(&self.take_unfinished());
            sizes::for_each_run(tasks.all(), tuning::shanks_entries, |entries, tasks| {
                self.shanks(
                    &Tactics {
                        entries: entries.max(64),
                        margin: 9 + margin(entries),
                        spread: 0.0,
                    },
                    tasks,
                );
            });
        }
        self.arithmetic = usual;
        for task in self.take_unfinished() {
            *self.residue(&task) = continued_fraction::residue(task.d);
        }
    }

    /// Runs a search that looks near the estimates, and returns what is unfinished. A lost d gets a
    /// second try, whose other stride leads through other ideals, and a third in the wide arithmetic, which
    /// loses no distances.
    pub fn near_estimates(
        &mut self,
        wanted: Wanted,
        tasks: &[Task],
        deviation: f32,
    ) -> Vec<Unfinished> {
        let entries = |estimate| match wanted {
            Wanted::Verdict => tuning::lenstra_entries(estimate, deviation),
            Wanted::Residue => tuning::short_shanks_entries(estimate),
        };
        let usual = self.arithmetic;
        let mut attempt = |tasks: &[Task], earlier_tries: u32, arithmetic| {
            self.arithmetic = arithmetic;
            sizes::for_each_run(tasks, entries, |entries, tasks| {
                let tactics = |least_margin: u32| Tactics {
                    entries,
                    margin: least_margin + earlier_tries,
                    // Five standard deviations of the estimate, and of the ladder's aim.
                    spread: 5.0 * deviation + 1.5 / entries as f32,
                };
                match wanted {
                    Wanted::Verdict => self.lenstra(&tactics(2), tasks),
                    Wanted::Residue => self.short_shanks(&tactics(margin(entries)), tasks),
                }
            });
            take(&mut self.results.unfinished)
        };
        let mut unfinished = attempt(tasks, 0, usual);
        for (earlier_tries, arithmetic) in [(1, usual), (2, Arithmetic::Wide)] {
            let lost = unfinished.extract_if(.., |one| one.is_lost());
            let lost = Sorted::of(&lost.map(|one| one.task).collect::<Vec<_>>());
            unfinished.extend(attempt(lost.all(), earlier_tries, arithmetic));
        }
        self.arithmetic = usual;
        unfinished
    }

    /// Finds the verdict of each task. The estimates are wrong by about `deviation` times themselves.
    pub fn verdicts(&mut self, mut sorted: Sorted, mut deviation: f32) {
        let mut for_shanks = Vec::new();
        // A unit that turns out to be a cube shows where its root is, and the next round starts afresh
        // from there. The estimates shrink, so the rounds end.
        while !sorted.all().is_empty() {
            let (small, large) = sorted.split(LENSTRA_FROM);
            for_shanks.extend_from_slice(small);
            let mut tasks = Vec::new();
            for unfinished in self.near_estimates(Wanted::Verdict, large, take(&mut deviation)) {
                match unfinished.restarted(0.5) {
                    Some(task) => tasks.push(task),
                    None => for_shanks.push(unfinished.task),
                }
            }
            sorted = Sorted::of(&tasks);
        }
        self.by_shanks(Sorted::of(&for_shanks).all());
    }

    /// Finds the residue of each task, with estimates as for [`Chain::verdicts`].
    pub fn residues(&mut self, mut sorted: Sorted, mut deviation: f32) {
        let mut for_shanks = Vec::new();
        // Each round shrinks the estimates by a quarter or more.
        while !sorted.all().is_empty() {
            let (small, large) = sorted.split(ODD_POWER_FROM);
            for_shanks.extend_from_slice(small);
            let mut tasks = Vec::new();
            let mut zeros = Vec::new();
            for unfinished in self.near_estimates(Wanted::Residue, large, take(&mut deviation)) {
                let task = unfinished.task;
                if unfinished.nearer_unit > 0.0 && *self.residue(&task) == Residue::Zero {
                    zeros.push(unfinished.restarted(2.0).unwrap_or(task));
                } else if let Some(root) = unfinished.restarted(0.75) {
                    tasks.push(root);
                } else {
                    for_shanks.push(task);
                }
            }
            // A unit with residue 0 mostly means an Eisenstein d. Where it does not, it is a cube.
            self.verdicts(Sorted::of(&zeros), 0.0);
            zeros.retain(|task| *self.residue(task) != Residue::Zero);
            tasks.extend(zeros.iter().map(|&task| Task {
                estimate: task.estimate / 3.0,
                ..task
            }));
            sorted = Sorted::of(&tasks);
        }
        self.by_shanks(Sorted::of(&for_shanks).all());
    }
}
