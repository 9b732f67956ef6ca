//! The state of one warp, and the operations that decoded instructions are made of.

use super::{
    races::{Observer, Shadow},
    symbols::Register,
    thread_block::SharedMemory,
};
use crate::memory::{Memory, Outcome};

pub const LANES: usize = 32;

/// One register in every lane. The bits above its width are zero.
pub type Row = [u64; LANES];

/// A set of lanes, one bit each.
pub type Mask = u32;

pub struct Warp {
    pub registers: Vec<Row>,
    /// The local memory of each thread.
    pub local: Vec<Vec<u8>>,
    /// The threads that have not returned.
    pub alive: Mask,
    pub observer: Observer,
}

/// What an instruction can reach.
pub struct Machine<'a> {
    pub warp: &'a mut Warp,
    pub global: &'a mut Memory,
    /// The launch's accesses to each allocation of global memory.
    pub global_shadows: Option<&'a mut Vec<Shadow>>,
    pub shared: &'a mut SharedMemory,
    pub parameters: &'a mut [u8],
    /// The lane whose atomic is done first. A GPU promises no order.
    pub first_lane: u32,
}

/// An instruction, to be done in the given lanes.
pub type Operation = Box<dyn Fn(&mut Machine, Mask) -> Outcome + Send + Sync>;

#[inline(always)]
pub fn lanes(mut mask: Mask) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (mask != 0).then(|| mask.trailing_zeros() as usize % LANES);
        mask &= mask.wrapping_sub(1);
        lane
    })
}

impl Warp {
    #[inline(always)]
    pub fn read(&self, register: Register) -> &Row {
        &self.registers[register.row]
    }

    #[inline(always)]
    pub fn write(&mut self, register: Register, mask: Mask, values: &Row) {
        let width = register.ty.mask();
        let row = &mut self.registers[register.row];
        if mask == Mask::MAX {
            *row = values.map(|value| value & width);
            return;
        }
        for (lane, place) in row.iter_mut().enumerate() {
            let chosen = 0_u64.wrapping_sub(u64::from(mask) >> lane & 1);
            *place = *place & !chosen | values[lane] & width & chosen;
        }
    }

    #[inline(always)]
    pub fn write_lane(&mut self, register: Register, lane: usize, value: u64) {
        self.registers[register.row][lane] = value & register.ty.mask();
    }

    /// The lanes in which a predicate is true.
    #[inline(always)]
    pub fn holds(&self, predicate: Register) -> Mask {
        let bits = self.read(predicate).iter().enumerate();
        bits.fold(0, |mask, (lane, bit)| mask | bit << lane) as Mask
    }
}

/// Boxes `body`, compiled for wide vectors and fused multiply-add where the processor has them.
#[inline(always)]
fn vectorised(body: impl Fn(&mut Warp, Mask) + Send + Sync + 'static) -> Operation {
    #[cfg(target_arch = "x86_64")]
    {
        macro_rules! level {
            ($($feature:tt),*) => {
                if $(is_x86_feature_detected!($feature))&&* {
                    $(#[target_feature(enable = $feature)])*
                    fn run(body: &impl Fn(&mut Warp, Mask), warp: &mut Warp, mask: Mask) {
                        body(warp, mask);
                    }
                    return Box::new(move |machine, mask| {
                        // SAFETY: the features were detected.
                        unsafe { run(&body, machine.warp, mask) };
                        Ok(())
                    });
                }
            };
        }
        level!("avx512f", "avx512dq", "avx512vl");
        level!("avx2", "fma");
    }
    Box::new(move |machine, mask| {
        body(machine.warp, mask);
        Ok(())
    })
}

/// Applies a cheap function in every lane, and keeps the results of the active ones.
pub fn dense<const N: usize>(
    to: Register,
    from: [Register; N],
    function: impl Fn([u64; N]) -> u64 + Copy + Send + Sync + 'static,
) -> Operation {
    vectorised(
        #[inline(always)]
        move |warp, mask| {
            let function = function;
            let rows = from.map(|register| warp.read(register));
            let mut results = [0; LANES];
            for (lane, result) in results.iter_mut().enumerate() {
                let mut inputs = [0; N];
                for (input, row) in inputs.iter_mut().zip(&rows) {
                    *input = row[lane];
                }
                *result = function(inputs);
            }
            warp.write(to, mask, &results);
        },
    )
}

/// Applies a dear or fallible function in the active lanes alone.
pub fn sparse<const N: usize>(
    to: Register,
    from: [Register; N],
    function: impl Fn([u64; N]) -> Outcome<u64> + Send + Sync + 'static,
) -> Operation {
    Box::new(move |machine, mask| {
        for lane in lanes(mask) {
            let result = function(from.map(|register| machine.warp.read(register)[lane]))?;
            machine.warp.write_lane(to, lane, result);
        }
        Ok(())
    })
}
