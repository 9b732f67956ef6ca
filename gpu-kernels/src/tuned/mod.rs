//! The tuned kernels. Each thread searches one d at a time, and takes another as soon as it is done.
//!
//! A thread that took its own baby steps would hold up the 31 that are taking giant steps. So the
//! whole warp prepares 32 new d at once, each in a spare slot of memory, and a lane that finishes
//! swaps its slot for one of those.

mod euler;
mod lenstra;
mod shanks;
mod slot;
mod tables;

use core::marker::PhantomData;

pub use lenstra::Lenstra;
pub use shanks::Shanks;
use slot::{Part, Slot, Unit};
use tables::Design;
pub use tables::{Filtered, Hashed};

use super::{
    Launch, WARP_SIZE,
    batch::{Batch, Index},
    layout::SLOTS_PER_THREAD,
    ptx,
};

use arithmetic::{
    Residue,
    ideal::{Field, Ideal, Reach, SPACING, Walk, root_and_rest},
    lanes::Lanes,
};

/// The giant steps after which a d is left to the CPU, so that no launch runs long. The average is
/// about 100 at 2^40.
const STEP_LIMIT: u32 = 1 << 16;

/// What a search makes of a probe.
pub enum Outcome {
    Continue,
    Done(Residue),
    /// It cannot prove a result.
    Decline,
}

/// The look-ups that follow a giant step.
pub struct Probe {
    /// The distance of its first ideal.
    start: f32,
    /// Its last ideal.
    end: Ideal<f32>,
    unit: Option<Unit>,
    /// The probes for this d so far, itself included.
    count: u32,
}

/// The giant steps of one d.
pub trait Search: Copy {
    /// The search for a d whose table is in `slot`, and whose cycle is longer than that.
    fn start(launch: &Launch, d: u64, field: &Field<f32>, reach: Reach<f32>, slot: Slot) -> Self;
    /// Moves to the next place to probe, and returns the ideal there.
    fn advance(&mut self, field: &Field<f32>) -> Ideal<f32>;
    /// Judges the probe there.
    fn settle(&mut self, field: &Field<f32>, probe: &Probe, slot: Slot) -> Outcome;
}

/// All that a lane needs to carry on with a d.
#[derive(Clone, Copy)]
#[repr(C)]
struct Task<S> {
    field: Field<f32>,
    search: S,
    index: Index,
    steps: u32,
}

/// One lane's view of its warp.
struct Warp<S, D> {
    launch: Launch,
    batch: Batch,
    /// The numbers of the lane's slots. Lanes trade them, but only within the warp.
    running: u32,
    spare: u32,
    /// The lanes whose spare slot holds a prepared d.
    waiting: u32,
    exhausted: bool,
    kinds: PhantomData<(S, D)>,
}

/// Searches the batch.
///
/// # Safety
/// `launch` is as its fields describe, with the memory that design `D` needs.
#[inline(always)]
pub unsafe fn run<S: Search, D: Design>(launch: Launch) {
    // SAFETY: the caller's contract.
    let batch = unsafe { Batch::new(launch) };
    let running = (ptx::warp_in_grid() * WARP_SIZE + ptx::lane()) * SLOTS_PER_THREAD;
    let mut warp = Warp::<S, D> {
        launch,
        batch,
        running,
        spare: running + 1,
        waiting: 0,
        exhausted: false,
        kinds: PhantomData,
    };
    // SAFETY: tasks are made of plain numbers. This one is never advanced.
    let mut task: Task<S> = unsafe { core::mem::zeroed() };
    let mut busy = false;
    loop {
        let idle = ptx::ballot(!busy);
        if idle != 0 {
            if idle == ptx::ALL_LANES && warp.waiting == 0 && warp.exhausted {
                return;
            }
            busy |= warp.refill(idle, &mut task);
        }
        busy = warp.step(&mut task, busy);
    }
}

impl<S: Search, D: Design> Warp<S, D> {
    #[inline(always)]
    fn slot(&self, number: u32) -> Slot {
        let Launch {
            scratch,
            table_size,
            ..
        } = self.launch;
        let start = scratch + u64::from(number) * u64::from(ptx::afresh(D::slot_bytes(table_size)));
        // SAFETY: `number` is that of one of this warp's slots.
        unsafe { Slot::new(start as *mut u8, ptx::afresh(table_size)) }
    }

    /// Gives waiting d to the `idle` lanes, and says whether this lane got one.
    #[inline(always)]
    fn refill(&mut self, mut idle: u32, task: &mut Task<S>) -> bool {
        if self.waiting == 0 && !self.exhausted {
            // The task is put away meanwhile, which leaves its registers to the preparation.
            self.slot(self.running).save(Part::Search, *task);
            self.prepare();
            // SAFETY: it was saved just now.
            *task = unsafe { self.slot(self.running).load(Part::Search) };
        }
        let mut received = false;
        while idle != 0 && self.waiting != 0 {
            let (taker, giver) = (ptx::take_lane(&mut idle), ptx::take_lane(&mut self.waiting));
            let (used, prepared) = (
                ptx::from_lane(taker, self.running),
                ptx::from_lane(giver, self.spare),
            );
            if ptx::lane() == taker {
                (self.running, received) = (prepared, true);
            }
            if ptx::lane() == giver {
                self.spare = used;
            }
            D::adopt(taker, self.slot(prepared));
        }
        ptx::synchronise_warp();
        if received {
            // SAFETY: `prepare` saved one in each waiting slot.
            *task = unsafe { self.slot(self.running).load(Part::Search) };
        }
        received
    }

    /// Takes the baby steps of the next d of the batch, one in each lane's spare slot.
    #[inline(always)]
    fn prepare(&mut self) {
        let reserved = if ptx::lane() == 0 {
            self.batch.reserve(WARP_SIZE)
        } else {
            0
        };
        let next = self.batch.get(ptx::from_lane(0, reserved) + ptx::lane());
        self.exhausted = ptx::ballot(next.is_none()) != 0;
        let mut open = false;
        if let Some((index, d)) = next {
            let (slot, field) = (self.slot(self.spare), field(d));
            let walk = fill::<D>(slot, &field);
            open = walk.open;
            if open {
                let search = S::start(
                    &self.launch,
                    d,
                    &field,
                    Reach::new(&field, &walk.ideal),
                    slot,
                );
                slot.save(
                    Part::Search,
                    Task {
                        field,
                        search,
                        index,
                        steps: 0,
                    },
                );
            } else {
                self.batch.report(
                    index,
                    Some(arithmetic::lanes::thread::residue_of(walk.unit_residue())),
                );
            }
        }
        self.waiting = ptx::ballot(open);
    }

    /// One giant step and one probe in each `busy` lane. Says whether this lane is still busy.
    #[inline(always)]
    fn step(&self, task: &mut Task<S>, busy: bool) -> bool {
        let mut ideal = Ideal {
            a: 0.0,
            half_b: 0.0,
            c: 0.0,
            residue: 0.0,
            distance: 0.0,
        };
        if busy {
            ideal = task.search.advance(&task.field);
        }
        let start = ideal.distance;
        let found = self.probe(&task.field, &mut ideal, busy);
        if !busy {
            return false;
        }
        let slot = self.slot(self.running);
        let unit = found.map(|index| slot.entry(index).unit(&task.field, &ideal));
        task.steps += 1;
        let probe = Probe {
            start,
            end: ideal,
            unit,
            count: task.steps,
        };
        let answer = match task.search.settle(&task.field, &probe, slot) {
            Outcome::Continue if task.steps < STEP_LIMIT => return true,
            Outcome::Done(residue) => Some(residue),
            _ => None,
        };
        self.batch.report(task.index, answer);
        false
    }

    /// Looks up SPACING consecutive ideals, and stops `ideal` at the first that the table has.
    #[inline(always)]
    fn probe(&self, field: &Field<f32>, ideal: &mut Ideal<f32>, busy: bool) -> Option<u32> {
        let find =
            |ideal: &_, wanted| D::find(self.running, |number| self.slot(number), ideal, wanted);
        let (mut found, mut growth) = (find(ideal, busy), 1.0);
        for _ in 1..SPACING {
            let seeking = busy & found.is_none();
            if seeking {
                growth *= field.baby_step(ideal);
            }
            found = found.or(find(ideal, seeking));
        }
        ideal.distance += growth.log2();
        found
    }
}

#[inline(always)]
fn field(d: u64) -> Field<f32> {
    // Below 2^40, the rounding of d and of its root come to less than a sixth.
    let (root, rest) = root_and_rest(d, (d as f32).sqrt() as u32);
    Field::new(root as f32, rest as f32)
}

/// Fills a slot's table, and returns the end of the walk.
#[inline(always)]
fn fill<D: Design>(slot: Slot, field: &Field<f32>) -> Walk<f32> {
    D::clear(slot);
    let mut walk = Walk::new(field);
    for index in 0.. {
        slot.set_entry(index, &walk.ideal);
        D::insert(slot, index, walk.ideal.half_b);
        // A short cycle would only repeat its entries, and crowd a hash table with them.
        if !walk.open | (index + 1 == slot.entries) {
            break;
        }
        walk.advance::<true>(field);
    }
    walk
}
