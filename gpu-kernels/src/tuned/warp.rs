//! Keeps a warp busy. The plain algorithm gives each thread one d at a time:
//!
//! ```text
//! while the batch has another d:
//!     fill a table by baby steps; if the cycle ends there, report its residue
//!     otherwise start a search, and repeat:
//!         probe the table, and let the search conclude
//!         if it has ended, report; otherwise take a giant step
//! ```
//!
//! The 32 lanes of a warp run one instruction at a time, so the kernel departs from that in six ways.
//!
//! 1. A lane that took its own baby steps would hold up the 31 that are taking giant steps. So the
//!    whole warp prepares 32 new d at once, each in a lane's *spare* slot of memory.
//! 2. The two loops are one. In each pass, idle lanes trade their *running* slots for prepared ones,
//!    and then every busy lane takes one probe and one giant step.
//! 3. While the warp prepares, the running searches are saved to memory, which frees their registers.
//! 4. Idle lanes enter each probe too, because all lanes help to scan a table whose filter has matched.
//! 5. A search that must start again leaves a note in its slot. When that slot is next prepared, it gets
//!    the same d in place of a new one, so the baby steps and the ladder hold up no one.
//! 6. A d that has no proof, or has taken [`STEP_LIMIT`] giant steps in one round, is left to the CPU.

use core::marker::PhantomData;

use arithmetic::{
    Residue,
    ideal::{Growth, Ideal, least_residue},
    lanes::Lanes,
    search::{Probe, SPACING, Unit, Walk},
};

use super::{
    Fields, Search, TableIndex,
    search::{Outcome, Round},
    slot::{FourWords, Part, Rest, Slot, Stored},
};
use crate::{
    Launch, WARP_SIZE,
    batch::{Batch, Index},
    layout::{SLOTS_PER_THREAD, slot_bytes},
    ptx,
};

/// The giant steps after which a d is left to the CPU, so that no launch runs long. Near 10^15
/// Shanks's search takes 7,000·L(1, χ)/h of them.
const STEP_LIMIT: u32 = 1 << 16;

/// All that a lane needs to carry on with a d.
#[derive(Clone, Copy)]
#[repr(C)]
struct Task<F: Fields, S> {
    field: F,
    search: S,
    index: Index,
    steps: u32,
    round: u32,
}

/// One lane's view of its warp.
struct Warp<F, S, T> {
    launch: Launch,
    batch: Batch,
    /// The numbers of the lane's slots. Lanes trade them, but only within the warp.
    running: u32,
    spare: u32,
    /// The lanes whose spare slot holds a prepared d.
    waiting: u32,
    exhausted: bool,
    /// Whether each holds a note of the next [`Round`] of its last d.
    running_has_note: bool,
    spare_has_note: bool,
    kinds: PhantomData<(F, S, T)>,
}

/// Searches the batch.
///
/// # Safety
/// `launch` is as its fields describe, with the memory that tables `T` of `F` need.
#[inline(always)]
pub unsafe fn run<F: Fields, S: Search<F>, T: TableIndex<F>>(launch: Launch) {
    // SAFETY: the caller's contract.
    let batch = unsafe { Batch::new(launch) };
    let running = (ptx::warp_in_grid() * WARP_SIZE + ptx::lane()) * SLOTS_PER_THREAD;
    let mut warp = Warp::<F, S, T> {
        launch,
        batch,
        running,
        spare: running + 1,
        waiting: 0,
        exhausted: false,
        running_has_note: false,
        spare_has_note: false,
        kinds: PhantomData,
    };
    // SAFETY: tasks are made of plain numbers. This one is never advanced.
    let mut task: Task<F, S> = unsafe { core::mem::zeroed() };
    let mut busy = false;
    loop {
        let idle = ptx::ballot(!busy);
        if idle != 0 {
            if warp.waiting != 0 || !warp.exhausted || warp.has_notes() {
                busy |= warp.refill(idle, &mut task);
            } else if idle == ptx::ALL_LANES {
                return;
            }
        }
        busy = warp.step(&mut task, busy);
    }
}

impl<F: Fields, S: Search<F>, T: TableIndex<F>> Warp<F, S, T> {
    #[inline(always)]
    fn slot(&self, number: u32) -> Slot<F> {
        let entries = self.launch.table_size;
        let offset = u64::from(number) * u64::from(ptx::opaque(slot_bytes::<T>(entries)));
        // SAFETY: `number` is that of one of this warp's slots.
        unsafe {
            Slot::new(
                (self.launch.scratch + offset) as *mut u8,
                ptx::opaque(entries),
            )
        }
    }

    #[inline(always)]
    fn has_notes(&self) -> bool {
        S::RETRIES && ptx::ballot(self.running_has_note | self.spare_has_note) != 0
    }

    /// Gives waiting d to the `idle` lanes, and says whether this lane got one.
    #[inline(always)]
    fn refill(&mut self, mut idle: u32, task: &mut Task<F, S>) -> bool {
        if self.waiting == 0 {
            // The task is put away meanwhile, which leaves its registers to the preparation.
            self.slot(self.running).save(Part::Search, *task);
            self.prepare();
            // SAFETY: it was saved just now.
            *task = unsafe { self.slot(self.running).load(Part::Search) };
        }
        let (mut received, notes) = (false, ptx::ballot(self.running_has_note));
        while idle != 0 && self.waiting != 0 {
            let (taker, giver) = (ptx::take_lane(&mut idle), ptx::take_lane(&mut self.waiting));
            let used = ptx::from_lane(taker, self.running);
            let prepared = ptx::from_lane(giver, self.spare);
            if ptx::lane() == taker {
                (self.running, self.running_has_note, received) = (prepared, false, true);
            }
            if ptx::lane() == giver {
                (self.spare, self.spare_has_note) = (used, S::RETRIES && notes >> taker & 1 == 1);
            }
        }
        if received {
            T::forget_search();
        }
        // Slots have changed hands, so all that was done to them and to the filters must be over.
        ptx::synchronise_warp();
        if received {
            // SAFETY: `prepare` saved one in each waiting slot.
            *task = unsafe { self.slot(self.running).load(Part::Search) };
        } else if self.running_has_note & !self.spare_has_note {
            // The lane is idle and no d waits, so no trade can bring its note to a spare slot.
            (self.running, self.spare) = (self.spare, self.running);
            (self.running_has_note, self.spare_has_note) = (false, true);
        }
        T::begin_search(self.running, |number| self.slot(number), received);
        received
    }

    /// What the lane is to prepare: the round in its spare slot's note, or a first for the batch's next d.
    #[inline(always)]
    fn next_round(&mut self) -> Option<Round> {
        let has_note = core::mem::take(&mut self.spare_has_note);
        let takers = ptx::ballot(!has_note);
        let reserved = match ptx::lane() {
            0 => self.batch.reserve(takers.count_ones()),
            _ => 0,
        };
        let earlier_takers = (takers & !(u32::MAX << ptx::lane())).count_ones();
        let index = self.batch.get(ptx::from_lane(0, reserved) + earlier_takers);
        self.exhausted |= ptx::ballot(index.is_none() & !has_note) != 0;
        if has_note {
            // SAFETY: `step` saved it, and nothing has been saved there since.
            return Some(unsafe { self.slot(self.spare).load(Part::Aside) });
        }
        index.map(|index| Round {
            unit_at: 0.0,
            number: 0,
            index,
        })
    }

    /// Takes the baby steps of one d in each lane's spare slot.
    #[inline(always)]
    fn prepare(&mut self) {
        let mut needs_giant_steps = false;
        if let Some(round) = self.next_round() {
            let (index, d) = (round.index, self.batch.discriminant(round.index));
            let (slot, field) = (self.slot(self.spare), F::of(d));
            let walk = fill::<F, T>(slot, &field);
            needs_giant_steps = walk.unfinished;
            if needs_giant_steps {
                let task = Task {
                    field,
                    search: S::start(&self.launch, d, &round, &field, &Stored::new(&field, slot)),
                    index,
                    steps: 0,
                    round: round.number,
                };
                slot.save(Part::Search, task);
            } else {
                self.batch
                    .report(index, Some(residue_of(least_residue(walk.unit_residue()))));
            }
        }
        self.waiting = ptx::ballot(needs_giant_steps);
    }

    /// One probe and one giant step in each `busy` lane. Says whether this lane is still busy.
    #[inline(always)]
    fn step(&mut self, task: &mut Task<F, S>, busy: bool) -> bool {
        let Task { field, search, .. } = task;
        let probe = self.probe(field, search.moving(), busy);
        if !busy {
            return false;
        }
        task.steps += 1;
        let answer = match search.conclude(&probe, self.slot(self.running), task.round) {
            Outcome::GoesOn if task.steps < STEP_LIMIT => {
                if let (factor, true) = search.next_factor() {
                    let moving = search.moving();
                    *moving = field.giant_step(moving, &factor);
                }
                return true;
            }
            Outcome::Retried(unit_at) => {
                let note = Round {
                    unit_at,
                    number: task.round + 1,
                    index: task.index,
                };
                self.slot(self.running).save(Part::Aside, note);
                self.running_has_note = true;
                return false;
            }
            Outcome::Proved(residue) => Some(residue_of(residue)),
            Outcome::GoesOn | Outcome::GivenUp => None,
        };
        self.batch.report(task.index, answer);
        false
    }

    /// Looks up SPACING consecutive ideals, and stops `ideal` at the first that the table has.
    #[inline(always)]
    fn probe(&self, field: &F, ideal: &mut Ideal<F>, busy: bool) -> Probe<f32> {
        let find =
            |ideal: &_, wanted| T::find(self.running, |number| self.slot(number), ideal, wanted);
        let start = ideal.distance;
        let (mut found, mut growth) = (find(ideal, busy), Growth::new(1.0));
        // A loop would not be unrolled around the wide baby step.
        const { assert!(SPACING == 4) };
        let mut look_further = |is_first: bool| {
            let seeking = busy & found.is_none();
            if seeking && is_first {
                growth = Growth::new(field.baby_step(ideal));
            } else if seeking {
                field.next_baby_step(ideal, &mut growth);
            }
            found = found.or(find(ideal, seeking));
        };
        look_further(true);
        look_further(false);
        look_further(false);
        if S::MEASURES_PROBES {
            ideal.distance = start + Lanes::log2(growth.factor);
        }
        let unit = found.map(|index| self.slot(self.running).entry(index).unit(field, ideal));
        Probe {
            start,
            hit: unit.is_some(),
            unit: unit.unwrap_or(Unit {
                residue: 0.0,
                distance: 0.0,
            }),
        }
    }
}

/// The residue that −1, 0 or 1 stands for.
#[inline(always)]
fn residue_of(value: f32) -> Residue {
    match (0.0 < value, value < 0.0) {
        (true, _) => Residue::One,
        (_, true) => Residue::Two,
        _ => Residue::Zero,
    }
}

/// Fills a slot's table, and returns the end of the walk.
#[inline(always)]
fn fill<F: Fields, T: TableIndex<F>>(slot: Slot<F>, field: &F) -> Walk<F> {
    T::clear(slot);
    let mut walk = Walk::new(field);
    for group in 0.. {
        let (mut keys, mut rests) = ([0; 4], [Rest::of(&walk.ideal); 4]);
        let mut take = |place: usize, walk: &Walk<F>| {
            (keys[place], rests[place]) = (F::key(walk.ideal.b), Rest::of(&walk.ideal));
            T::insert(slot, 4 * group + place as u32, keys[place]);
        };
        take(0, &walk);
        walk.advance::<true>(field);
        take(1, &walk);
        walk.advance::<true>(field);
        take(2, &walk);
        walk.advance::<true>(field);
        take(3, &walk);
        // SAFETY: the entries are whole groups, and the loop ends with the last.
        unsafe { slot.set_group(group, FourWords(keys), rests) };
        // A short cycle would only repeat its entries, and crowd a hash table with them.
        if !walk.unfinished | (4 * (group + 1) == slot.entries) {
            break;
        }
        walk.advance::<true>(field);
    }
    walk
}
