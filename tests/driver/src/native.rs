//! The project's kernels as host code. This is hundreds of times quicker than the interpreter, so
//! that the host's side of a long run can be tested and timed. It says nothing about the PTX.

use arithmetic::Residue;
use cpu_kernels::Level;
use gpu_kernels::{Entry, Launch, Output};

use crate::{
    driver::SETTINGS,
    memory::{Memory, Outcome},
    ptx::Grid,
    tape,
};

/// Does the work of a launch, unless its kernel has no twin on the host. The addresses in `memory`
/// must be the host's own.
pub fn run(grid: &Grid, memory: &mut Memory) -> Outcome<bool> {
    // SAFETY: the host vouches for a launch's argument as it would to a real device.
    if (SETTINGS.replay.as_ref()).is_some_and(|folder| unsafe { tape::replay(grid, folder) }) {
        return Ok(true);
    }
    let has_twin = compute(grid, memory)?;
    if let Some(folder) = &SETTINGS.record {
        // SAFETY: as above.
        unsafe { tape::record(grid, folder) };
    }
    Ok(has_twin)
}

fn compute(grid: &Grid, memory: &mut Memory) -> Outcome<bool> {
    let level = Level::available()[0];
    match Search::of(grid) {
        Some(search) => search.answer(level, memory).map(|()| true),
        // SAFETY: the host vouches for a launch's argument as it would to a real device.
        None => Ok(level.compiled(
            cpu_kernels::stage::ListForms,
            #[inline(always)]
            || unsafe {
                gpu_kernels::sieve::run_on_host(
                    &grid.kernel.name,
                    grid.parameters.as_ptr(),
                    grid.shape.blocks * grid.shape.threads,
                )
            },
        )),
    }
}

/// A launch of one of the search kernels.
#[derive(Clone, Copy)]
pub struct Search {
    launch: Launch,
    verdicts_suffice: bool,
}

impl Search {
    pub fn of(grid: &Grid) -> Option<Self> {
        let mut entries = Entry::ALL.iter().flat_map(|entry| entry.widths());
        let entry = entries.find(|entry| entry.name == grid.kernel.name)?;
        (grid.parameters.len() == size_of::<Launch>()).then(|| Self {
            // SAFETY: there are enough bytes, and a `Launch` is made of plain numbers.
            launch: unsafe { grid.parameters.as_ptr().cast::<Launch>().read_unaligned() },
            verdicts_suffice: !entry.finds_residues,
        })
    }

    /// The number of d.
    pub fn count(self) -> u64 {
        self.launch.count.into()
    }

    pub fn discriminants(self, memory: &mut Memory) -> Outcome<Vec<u64>> {
        let listed = memory.bytes(self.launch.discriminants, 8 * self.launch.count as usize)?;
        let listed = listed.as_chunks().0.iter();
        Ok(listed.map(|&d| u64::from_le_bytes(d)).collect())
    }

    /// Whether it is the self-test of a search, the only list that is so short and starts so low.
    pub fn asks_known_answers(self, memory: &mut Memory) -> Outcome<bool> {
        Ok(self.count() < 200 && self.discriminants(memory)?.contains(&5))
    }

    pub fn output(self, memory: &mut Memory) -> Outcome<&mut [u8]> {
        let words = Output::words(self.launch.count as usize);
        memory.bytes(self.launch.output, 4 * words)
    }

    /// The output, without its counters.
    pub fn answers(self, memory: &mut Memory) -> Outcome<&mut [u8]> {
        Ok(&mut self.output(memory)?[4 * Output::words(0)..])
    }

    fn answer(self, level: Level, memory: &mut Memory) -> Outcome {
        let class_factor = self.launch.class_factor;
        let listed = self.discriminants(memory)?.into_iter();
        // The CPU's searches are quickest on ascending d of about one size.
        let mut sorted: Vec<(u64, usize)> = listed.zip(0..).collect();
        sorted.sort_unstable();
        let words = self.output(memory)?.as_chunks_mut().0;
        for alike in sorted.chunk_by(|x, y| x.0.ilog2() == y.0.ilog2()) {
            let (discriminants, indices): (Vec<u64>, Vec<usize>) = alike.iter().copied().unzip();
            let residues: Vec<Residue> = match self.verdicts_suffice {
                true => cpu_kernels::verdicts(level, &discriminants, class_factor),
                false => cpu_kernels::residues(level, &discriminants, class_factor),
            };
            for (index, residue) in indices.into_iter().zip(residues) {
                let (word, bits) = match (index + 1) % SETTINGS.decline {
                    0 => (Output::DECLINED, 1),
                    _ => Output::encode(index, residue),
                };
                // As on a device, an output that was not zeroed gives wrong answers.
                words[word] = u32::from_le_bytes(words[word])
                    .wrapping_add(bits)
                    .to_le_bytes();
            }
        }
        Ok(())
    }
}
