//! Running a launch. All its warps are resident, and take short turns.

use std::{
    collections::VecDeque,
    fmt,
    sync::Arc,
    time::{Duration, Instant},
};

use super::{
    kernel::{Block, Exit, Kernel},
    symbols::Initial,
    warp::{LANES, Machine, Mask, Warp},
};
use crate::{
    error::Code,
    memory::{Fault, GARBAGE, Memory, Outcome},
};

/// The basic blocks that one warp runs before the next has its turn.
const BLOCKS_PER_TURN: usize = 500;

#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub blocks: u32,
    pub threads: u32,
    pub shared_bytes: u32,
}

pub struct Grid {
    kernel: Arc<Kernel>,
    shape: Shape,
    parameters: Vec<u8>,
    /// The shared memory of each block of threads.
    shared: Vec<Vec<u8>>,
    running: VecDeque<Running>,
    pub(super) counts: Counts,
}

/// Instructions issued to warps, each counted by its weight.
#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    pub weighted: u64,
    /// The same, times the lanes that were on the path and whose guard held.
    pub weighted_lanes: u64,
}

struct Running {
    warp: Warp,
    thread_block: usize,
    /// The groups into which the warp has diverged, the next to run last.
    paths: Vec<Path>,
}

#[derive(Clone, Copy)]
struct Path {
    turn: u32,
    block: usize,
    lanes: Mask,
}

impl Grid {
    pub fn new(kernel: Arc<Kernel>, shape: Shape, parameters: Vec<u8>) -> Self {
        let starts = |block| {
            (0..shape.threads)
                .step_by(LANES)
                .map(move |thread| (block, thread))
        };
        let running = (0..shape.blocks).flat_map(starts);
        Self {
            running: running
                .map(|(block, thread)| Running::new(&kernel, shape, block, thread))
                .collect(),
            shared: vec![vec![GARBAGE; shape.shared_bytes as usize]; shape.blocks as usize],
            counts: Counts::default(),
            kernel,
            shape,
            parameters,
        }
    }

    /// Runs for about `time`, and says whether every thread has returned.
    pub fn run(&mut self, global: &mut Memory, time: Duration) -> Outcome<bool> {
        let started = Instant::now();
        while started.elapsed() < time
            && let Some(mut running) = self.running.pop_front()
        {
            let mut machine = Machine {
                warp: &mut running.warp,
                global,
                shared: &mut self.shared[running.thread_block],
                parameters: &mut self.parameters,
            };
            take_turn(
                &self.kernel,
                &mut machine,
                &mut running.paths,
                &mut self.counts,
            )?;
            if !running.paths.is_empty() {
                self.running.push_back(running);
            }
        }
        Ok(self.running.is_empty())
    }
}

impl fmt::Display for Grid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Shape {
            blocks,
            threads,
            shared_bytes,
        } = self.shape;
        let Counts {
            weighted,
            weighted_lanes,
        } = self.counts;
        write!(
            f,
            "kernel={} blocks={blocks} threads={threads} ",
            self.kernel.name
        )?;
        write!(
            f,
            "shared={shared_bytes} weighted={weighted} weighted_lanes={weighted_lanes}"
        )
    }
}

impl Running {
    fn new(kernel: &Kernel, shape: Shape, block: u32, first_thread: u32) -> Self {
        let value = |initial, lane: usize| match initial {
            Initial::Garbage(bits) => bits,
            Initial::Constant(value) => value,
            Initial::ThreadInBlock => u64::from(first_thread) + lane as u64,
            Initial::ThreadsInBlock => shape.threads.into(),
            Initial::Block => block.into(),
            Initial::Blocks => shape.blocks.into(),
            Initial::Lane => lane as u64,
        };
        let registers = kernel
            .rows
            .iter()
            .map(|&row| std::array::from_fn(|lane| value(row, lane)));
        let alive = Mask::MAX >> (LANES as u32).saturating_sub(shape.threads - first_thread);
        let local = vec![vec![GARBAGE; kernel.local_bytes]; LANES];
        Self {
            warp: Warp {
                registers: registers.collect(),
                local,
                alive,
            },
            thread_block: block as usize,
            paths: vec![Path {
                turn: 0,
                block: 0,
                lanes: alive,
            }],
        }
    }
}

fn take_turn(
    kernel: &Kernel,
    machine: &mut Machine,
    paths: &mut Vec<Path>,
    counts: &mut Counts,
) -> Outcome {
    for _ in 0..BLOCKS_PER_TURN {
        let Some(Path { block, lanes, .. }) = paths.pop() else {
            break;
        };
        run_block(&kernel.blocks[block], machine, lanes, counts)?;
        let mut go = |to, lanes| {
            join(
                paths,
                Path {
                    turn: kernel.schedule.turn(block, to),
                    block: to,
                    lanes,
                },
            );
        };
        match kernel.blocks[block].exit {
            Exit::Continue => go(block + 1, lanes),
            // The assembler lays blocks out afresh, so a plain jump is not counted.
            Exit::Branch(None, target) => go(target, lanes),
            Exit::Branch(Some(guard), target) => {
                counts.add(1, lanes);
                let taken = lanes & guard.holds(machine.warp);
                go(target, taken);
                go(block + 1, lanes & !taken);
            }
            Exit::Return => machine.warp.alive &= !lanes,
            Exit::Trap => return Err(Fault::new(Code::LAUNCH_FAILED, "the kernel trapped")),
        }
    }
    Ok(())
}

#[inline(always)]
fn run_block(block: &Block, machine: &mut Machine, lanes: Mask, counts: &mut Counts) -> Outcome {
    for step in &block.steps {
        let lanes = step
            .guard
            .map_or(lanes, |guard| lanes & guard.holds(machine.warp));
        counts.add(step.weight, lanes);
        (step.operation)(machine, lanes).map_err(|fault| {
            Fault::new(fault.code, format!("{} in `{}`", fault.reason, step.text))
        })?;
    }
    Ok(())
}

#[inline(always)]
fn join(paths: &mut Vec<Path>, path: Path) {
    if path.lanes == 0 {
        return;
    }
    match paths.iter().rposition(|other| other.turn >= path.turn) {
        Some(index) if paths[index].turn == path.turn => paths[index].lanes |= path.lanes,
        later => paths.insert(later.map_or(0, |index| index + 1), path),
    }
}

impl Counts {
    #[inline(always)]
    fn add(&mut self, weight: u32, lanes: Mask) {
        self.weighted += u64::from(weight);
        self.weighted_lanes += u64::from(weight * lanes.count_ones());
    }
}
