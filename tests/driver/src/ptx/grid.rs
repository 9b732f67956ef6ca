//! Running a launch. Its blocks start in a random order, a few are resident at a time, and their
//! warps take turns of random length.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use fastrand::Rng;

use super::{
    kernel::Kernel,
    races::Shadow,
    thread_block::ThreadBlock,
    warp::{LANES, Machine, Mask},
};
use crate::{
    memory::{Fault, Memory, Outcome},
    ordering::Touch,
};

/// Enough for blocks to interleave, and few enough that their registers stay in the host's cache.
const RESIDENT_BLOCKS: usize = 4;

/// A turn is 2^k basic blocks, for a random k up to this.
const LONGEST_TURN_BITS: u32 = 10;

#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub blocks: u32,
    pub threads: u32,
    pub shared_bytes: u32,
}

pub struct Grid {
    pub kernel: Arc<Kernel>,
    pub shape: Shape,
    pub parameters: Vec<u8>,
    pub counts: Counts,
    random: Rng,
    /// The numbers of the blocks that have not started, the next last.
    pending: Vec<u32>,
    resident: Vec<ThreadBlock>,
    /// The accesses to each allocation. Without it, races in global memory are not looked for.
    pub global_shadows: Option<Vec<Shadow>>,
}

/// Instructions issued to warps, each counted by its weight.
#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    pub weighted: u64,
    /// The same, times the lanes that were on the path and whose guard held.
    pub weighted_lanes: u64,
    /// The part of `weighted` that needs the double-precision unit.
    pub weighted_f64: u64,
}

impl Grid {
    pub fn new(kernel: Arc<Kernel>, shape: Shape, parameters: Vec<u8>, seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let mut pending: Vec<u32> = (0..shape.blocks).collect();
        random.shuffle(&mut pending);
        Self {
            kernel,
            shape,
            parameters,
            counts: Counts::default(),
            random,
            pending,
            resident: Vec::new(),
            global_shadows: Some(Vec::new()),
        }
    }

    /// Runs for about `time`, and says whether every thread has returned.
    pub fn run(&mut self, global: &mut Memory, time: Duration) -> Outcome<bool> {
        let started = Instant::now();
        while started.elapsed() < time {
            while self.resident.len() < RESIDENT_BLOCKS
                && let Some(number) = self.pending.pop()
            {
                let block = ThreadBlock::new(&self.kernel, self.shape, number);
                self.resident.push(block);
            }
            if self.resident.is_empty() {
                return Ok(true);
            }
            self.give_a_turn(global).map_err(|fault| {
                Fault::new(
                    fault.code,
                    format!("{} of {}", fault.reason, self.kernel.name),
                )
            })?;
        }
        Ok(false)
    }

    fn give_a_turn(&mut self, global: &mut Memory) -> Outcome {
        let place = self.random.usize(..self.resident.len());
        let block = &mut self.resident[place];
        let index = self.random.usize(..block.ready.len());
        let running = &mut block.ready[index];
        let mut machine = Machine {
            warp: &mut running.warp,
            global,
            global_shadows: self.global_shadows.as_mut(),
            shared: &mut block.shared,
            parameters: &mut self.parameters,
            first_lane: self.random.u32(..LANES as u32),
        };
        let length = 1 << self.random.u32(..=LONGEST_TURN_BITS);
        let pause =
            (running.paths).take_turn(&self.kernel, &mut machine, length, &mut self.counts)?;
        block.after_turn(index, pause);
        if block.ready.is_empty() {
            self.resident.swap_remove(place);
        }
        Ok(())
    }

    /// What the launch has done to global memory.
    pub fn touches(&self) -> Vec<Touch> {
        let shadows = self.global_shadows.iter().flatten().enumerate();
        let touches = shadows.flat_map(|(allocation, shadow)| {
            shadow.extents().map(move |(access, bytes)| Touch {
                allocation,
                bytes,
                access,
            })
        });
        touches.collect()
    }
}

impl Counts {
    #[inline(always)]
    pub(super) fn add(&mut self, weight: u32, lanes: Mask) {
        self.weighted += u64::from(weight);
        self.weighted_lanes += u64::from(weight * lanes.count_ones());
    }
}
