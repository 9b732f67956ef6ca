//! Keeps every lane busy. The plain algorithm takes one d at a time:
//!
//! ```text
//! for each d:
//!     fill a table by baby steps; if the cycle ends there, report its residue
//!     otherwise start a search, and repeat:
//!         probe the table, and let the search conclude
//!         if it has ended, report; otherwise take a giant step
//! ```
//!
//! The pool departs from that in five ways.
//!
//! 1. A *group* of d, one in each lane, takes its baby steps and its first probe together.
//! 2. Searches differ in length, so a group does not stay together. Its unfinished d *wait*, and each
//!    moves into the *running* vector as soon as a lane there is idle.
//! 3. Tables never move. A lane carries the number of its table's slot, and a group's slots are used
//!    again when all its d have finished.
//! 4. Idle lanes take giant steps too, and their results are ignored.
//! 5. A d without a full proof is not searched again here. It goes to [`Results::unfinished`].

use arithmetic::{
    Residue,
    ideal::least_residue,
    lanes::{Lanewise, ROUNDER},
};

use crate::{
    look_up::Prober,
    prefilter::Prefilter,
    probe::Visited,
    search::{Search, Tactics, Task, fields},
    stage,
    table::{Slot, Tables, pop},
    vector::{Fields, InstructionSet, Vector},
};

/// Where results go.
pub struct Results<'a> {
    /// By [`Task::position`]. That of an unfinished task is what its conclusion said.
    pub residues: &'a mut [Residue],
    pub unfinished: Vec<Unfinished>,
}

/// A task that needs another search.
pub struct Unfinished {
    pub task: Task,
    /// The distance of a unit that was met, or zero.
    pub nearer_unit: f32,
}

/// A vector of searches in progress.
#[derive(Clone, Copy)]
struct Searches<F: Fields, S> {
    state: (F, S),
    /// Where each lane has its table.
    slots: [Slot; 64],
    /// The lanes that hold an unfinished d.
    busy: u64,
}

#[derive(Clone, Copy, Default)]
struct Group {
    first_task: usize,
    unfinished: u32,
}

struct Pool<'a, 'b, F: Fields> {
    tactics: &'a Tactics,
    tasks: &'a [Task],
    next_task: usize,
    tables: Tables<F>,
    groups: Vec<Group>,
    finished_groups: Vec<usize>,
    room: (Visited<F>, [u64; 64]),
    results: &'a mut Results<'b>,
}

/// Searches every task.
pub fn run<F: Fields, S: Search<F>>(tactics: &Tactics, tasks: &[Task], results: &mut Results) {
    if tasks.is_empty() {
        return;
    }
    <F::Real as Vector>::Set::compiled(
        stage::RefillLanes,
        #[inline(always)]
        || {
            let mut pool = Pool::<F> {
                tactics,
                tasks,
                next_task: 0,
                tables: Tables::new(tactics.entries),
                groups: Vec::new(),
                finished_groups: Vec::new(),
                room: (Visited::blank(&fields(tasks)), [0; 64]),
                results,
            };
            pool.drain::<S>();
        },
    );
}

/// The residue that −1, 0 or 1 stands for.
#[inline(always)]
fn residue_of(value: f32) -> Residue {
    // The rounder leaves the sum in the low bits.
    const BY_LOW_BITS: &[Residue; 4] = &[Residue::Zero, Residue::One, Residue::Zero, Residue::Two];
    BY_LOW_BITS[(value + ROUNDER).to_bits() as usize % 4]
}

impl<V: Vector, F: Fields<Real = V>, S: Search<F>> Searches<F, S> {
    #[inline(always)]
    fn copy_lane(&mut self, lane: usize, source: &Self, source_lane: usize) {
        Lanewise::<V>::zip(
            &mut self.state,
            &source.state,
            #[inline(always)]
            |target, source| target.copy_lane(lane, source, source_lane),
        );
        self.slots[lane] = source.slots[source_lane];
        self.busy |= 1 << lane;
    }
}

impl<V: Vector, F: Fields<Real = V>> Pool<'_, '_, F> {
    #[inline(always)]
    fn drain<S: Search<F>>(&mut self) {
        // SAFETY: the state is `Lanewise`, any bits make its lanes, and the rest are integers.
        let mut waiting: Searches<F, S> = unsafe { std::mem::zeroed() };
        self.start_group(&mut waiting);
        // Idle lanes step along with the rest, so from the start they must hold real ideals.
        let mut running = Searches { busy: 0, ..waiting };
        let mut prefilter = Prefilter::new::<V>(self.tactics.entries);
        loop {
            let mut idle = !running.busy & (u64::MAX >> (64 - V::WIDTH));
            while idle != 0 {
                if waiting.busy == 0 {
                    if self.next_task == self.tasks.len() {
                        break;
                    }
                    self.start_group(&mut waiting);
                }
                for _ in 0..idle.count_ones().min(waiting.busy.count_ones()) {
                    let (Some(lane), Some(source)) = (pop(&mut idle), pop(&mut waiting.busy))
                    else {
                        break;
                    };
                    running.copy_lane(lane, &waiting, source);
                    if let Some(prefilter) = &mut prefilter {
                        prefilter.load(lane, self.tables.tags(running.slots[lane]));
                    }
                }
            }
            if running.busy == 0 {
                return;
            }
            running.state.1.advance(&running.state.0);
            self.probe(&mut running, prefilter.as_ref());
        }
    }

    /// Takes the next d as far as their first probe.
    #[inline(always)]
    fn start_group<S: Search<F>>(&mut self, searches: &mut Searches<F, S>) {
        V::Set::compiled(
            stage::StartSearch,
            #[inline(always)]
            || {
                let first_task = self.next_task;
                self.next_task = self.tasks.len().min(first_task + V::WIDTH);
                let tasks = &self.tasks[first_task..self.next_task];
                let group = match self.finished_groups.pop() {
                    Some(group) => group,
                    None => {
                        self.groups.push(Group::default());
                        self.tables.add_group()
                    }
                };
                let field = fields(tasks);
                let (long, residues) = S::fill(self.tactics, &field, &mut self.tables, group);
                let used = u64::MAX >> (64 - tasks.len());
                let (residues, mut short) = (least_residue(residues), used & !long);
                while let Some(lane) = pop(&mut short) {
                    self.results.residues[tasks[lane].position as usize] =
                        residue_of(residues.get(lane));
                }
                searches.busy = used & long;
                self.groups[group] = Group {
                    first_task,
                    unfinished: searches.busy.count_ones(),
                };
                if searches.busy == 0 {
                    self.finished_groups.push(group);
                }
                for (lane, slot) in searches.slots[..V::WIDTH].iter_mut().enumerate() {
                    *slot = (group * V::WIDTH + lane) as Slot;
                }
                let prober = Prober {
                    tables: &self.tables,
                    slots: &searches.slots,
                    prefilter: None,
                    room: &mut self.room,
                };
                let table = self.tables.group(group, &field);
                searches.state.0 = field;
                searches.state.1 = S::start(self.tactics, tasks, &field, &table, prober);
                self.probe(searches, None);
            },
        );
    }

    /// Probes, and retires the lanes that are finished.
    #[inline(always)]
    fn probe<S: Search<F>>(
        &mut self,
        searches: &mut Searches<F, S>,
        prefilter: Option<&Prefilter>,
    ) {
        V::Set::compiled(
            stage::Probes,
            #[inline(always)]
            || {
                let Searches {
                    state: (field, search),
                    slots,
                    busy,
                } = searches;
                let mut prober = Prober {
                    tables: &self.tables,
                    slots,
                    prefilter,
                    room: &mut self.room,
                };
                let probe = prober.probe(field, search.moving(), *busy, S::MEASURES_PROBES);
                let conclusion = search.conclude(&probe);
                let mut finished = *busy & !V::bits(conclusion.continues);
                let mut unfinished = finished & !V::bits(conclusion.proved);
                *busy &= !finished;
                let task_of = |groups: &[Group], slot: Slot| {
                    self.tasks
                        [groups[slot as usize / V::WIDTH].first_task + slot as usize % V::WIDTH]
                };
                while let Some(lane) = pop(&mut unfinished) {
                    let nearer_unit = conclusion.nearer_unit.get(lane);
                    self.results.unfinished.push(Unfinished {
                        task: task_of(&self.groups, slots[lane]),
                        nearer_unit,
                    });
                }
                while let Some(lane) = pop(&mut finished) {
                    let position = task_of(&self.groups, slots[lane]).position;
                    self.results.residues[position as usize] =
                        residue_of(conclusion.residue.get(lane));
                    let group = slots[lane] as usize / V::WIDTH;
                    self.groups[group].unfinished -= 1;
                    if self.groups[group].unfinished == 0 {
                        self.finished_groups.push(group);
                    }
                }
            },
        );
    }
}
