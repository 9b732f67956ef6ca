//! A resident block of threads: its shared memory, its warps, and one warp's turn.

use super::{
    grid::{Counts, Shape},
    kernel::{Block, Exit, Kernel},
    races::{Observer, Shadow},
    symbols::{Initial, STATIC_SHARED_START},
    warp::{LANES, Machine, Mask, Warp},
};
use crate::{
    error::Code,
    memory::{Access, Fault, GARBAGE, Outcome, within},
};

pub struct ThreadBlock {
    pub shared: SharedMemory,
    /// The warps that can run.
    pub ready: Vec<Running>,
    /// The warps at the block's barrier.
    waiting: Vec<Running>,
}

/// The dynamic part, and the variables of fixed size.
pub struct SharedMemory([(Vec<u8>, Shadow); 2]);

pub struct Running {
    pub warp: Warp,
    pub paths: Paths,
}

/// The groups into which a warp has diverged, the next to run last.
pub struct Paths(Vec<Path>);

#[derive(Clone, Copy)]
struct Path {
    turn: u32,
    block: usize,
    lanes: Mask,
}

/// Why a warp's turn ended.
#[derive(Clone, Copy)]
pub enum Pause {
    TurnOver,
    AtBarrier,
    Returned,
}

impl ThreadBlock {
    pub fn new(kernel: &Kernel, shape: Shape, number: u32) -> Self {
        let region = |bytes: u32| (vec![GARBAGE; bytes as usize], Shadow::default());
        let first_threads = (0..shape.threads).step_by(LANES);
        Self {
            shared: SharedMemory([shape.shared_bytes, kernel.static_shared_bytes].map(region)),
            ready: first_threads
                .map(|thread| Running::new(kernel, shape, number, thread))
                .collect(),
            waiting: Vec::new(),
        }
    }

    /// Deals with the ready warp at `index` after its turn. The barrier opens once no warp can run,
    /// so none is ready afterwards only if all have returned.
    pub fn after_turn(&mut self, index: usize, pause: Pause) {
        match pause {
            Pause::TurnOver => {}
            Pause::AtBarrier => self.waiting.push(self.ready.swap_remove(index)),
            Pause::Returned => drop(self.ready.swap_remove(index)),
        }
        if self.ready.is_empty() {
            self.ready.append(&mut self.waiting);
            for running in &mut self.ready {
                running.warp.observer.pass_block_barrier();
            }
        }
    }
}

impl SharedMemory {
    #[inline(always)]
    pub fn bytes(
        &mut self,
        address: u64,
        length: usize,
        access: Access,
        observer: Observer,
    ) -> Outcome<&mut [u8]> {
        let ((region, shadow), offset) = match address.checked_sub(STATIC_SHARED_START) {
            None => (&mut self.0[0], address),
            Some(offset) => (&mut self.0[1], offset),
        };
        let bytes = within(region, offset, length, "shared")?;
        shadow.record(offset as usize, length, access, observer, "shared")?;
        Ok(bytes)
    }
}

impl Running {
    fn new(kernel: &Kernel, shape: Shape, block: u32, first_thread: u32) -> Self {
        let row = |&initial| match initial {
            Initial::Garbage(value) | Initial::Constant(value) => [value; LANES],
            Initial::Carry => [1; LANES],
            Initial::ThreadsInBlock => [shape.threads.into(); LANES],
            Initial::Block => [block.into(); LANES],
            Initial::Blocks => [shape.blocks.into(); LANES],
            Initial::ThreadInBlock => {
                std::array::from_fn(|lane| u64::from(first_thread) + lane as u64)
            }
            Initial::Lane => std::array::from_fn(|lane| lane as u64),
            Initial::LanesBelow => std::array::from_fn(|lane| (1 << lane) - 1),
        };
        let alive = Mask::MAX >> (LANES as u32).saturating_sub(shape.threads - first_thread);
        Self {
            warp: Warp {
                registers: kernel.rows.iter().map(row).collect(),
                local: vec![vec![GARBAGE; kernel.local_bytes]; LANES],
                alive,
                observer: Observer::new(block, first_thread),
            },
            paths: Paths(vec![Path {
                turn: 0,
                block: 0,
                lanes: alive,
            }]),
        }
    }
}

impl Paths {
    /// Runs at most `basic_blocks` of the warp's code.
    pub fn take_turn(
        &mut self,
        kernel: &Kernel,
        machine: &mut Machine,
        basic_blocks: u32,
        counts: &mut Counts,
    ) -> Outcome<Pause> {
        for _ in 0..basic_blocks {
            let Some(Path { block, lanes, .. }) = self.0.pop() else {
                return Ok(Pause::Returned);
            };
            run_block(&kernel.blocks[block], machine, lanes, counts)?;
            let mut go = |warp: &mut Warp, to: usize, lanes: Mask| match &kernel.blocks[to] {
                // Lanes with nothing left to do must not hold up a vote or a barrier.
                Block {
                    steps,
                    exit: Exit::Return,
                } if steps.is_empty() => warp.alive &= !lanes,
                _ => self.join(Path {
                    turn: kernel.schedule.turn(block, to),
                    block: to,
                    lanes,
                }),
            };
            let warp = &mut *machine.warp;
            match kernel.blocks[block].exit {
                Exit::Continue => go(warp, block + 1, lanes),
                // The assembler lays blocks out afresh, so a plain jump is not counted.
                Exit::Branch(None, target) => go(warp, target, lanes),
                Exit::Branch(Some(guard), target) => {
                    counts.add(1, lanes);
                    let taken = lanes & guard.holds(warp);
                    go(warp, target, taken);
                    go(warp, block + 1, lanes & !taken);
                }
                Exit::Barrier if lanes != warp.alive => {
                    let reason = format!("only lanes {lanes:#010x} arrived at the block's barrier");
                    return Err(Fault::new(Code::LAUNCH_FAILED, reason));
                }
                Exit::Barrier => {
                    counts.add(1, lanes);
                    go(warp, block + 1, lanes);
                    return Ok(Pause::AtBarrier);
                }
                Exit::Return => warp.alive &= !lanes,
                Exit::Trap => return Err(Fault::new(Code::LAUNCH_FAILED, "the kernel trapped")),
            }
        }
        Ok(Pause::TurnOver)
    }

    #[inline(always)]
    fn join(&mut self, path: Path) {
        if path.lanes == 0 {
            return;
        }
        let paths = &mut self.0;
        match paths.iter().rposition(|other| other.turn >= path.turn) {
            Some(index) if paths[index].turn == path.turn => paths[index].lanes |= path.lanes,
            later => paths.insert(later.map_or(0, |index| index + 1), path),
        }
    }
}

#[inline(always)]
fn run_block(block: &Block, machine: &mut Machine, lanes: Mask, counts: &mut Counts) -> Outcome {
    for step in &block.steps {
        let lanes = step
            .guard
            .map_or(lanes, |guard| lanes & guard.holds(machine.warp));
        counts.add(step.weight, lanes);
        counts.weighted_f64 += u64::from(step.weight * u32::from(step.is_f64));
        (step.operation)(machine, lanes).map_err(|fault| {
            Fault::new(fault.code, format!("{} in `{}`", fault.reason, step.text))
        })?;
    }
    Ok(())
}
