//! Launching a search kernel on a list of d.

use std::time::Duration;

use gpu_kernels::{Entry, Launch, Output, sieve::Address};

use crate::compute::{
    backend::Goal,
    cost,
    cuda::{
        CudaError, Gpu,
        command::{Command, LaunchShape},
        device::{Buffer, Lease, Load, Phase},
    },
};
use crate::{Error, Kernel, Residue, Result};

/// The threads in a block that `bench` tries. A job takes whichever of the last three keeps the most
/// threads resident.
pub(crate) const BLOCK_SIZES: [u32; 4] = [32, 64, 128, 256];

/// A kernel variant as it is asked for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Variant {
    pub kernel: Kernel,
    /// What its answers are to tell.
    pub goal: Goal,
    /// If `None`, the best for the GPU.
    pub block_size: Option<u32>,
}

/// A variant, fitted to one GPU and to d up to some height.
#[derive(Clone, Copy)]
pub(crate) struct Fitted {
    pub variant: Variant,
    pub load: Load,
    shape: LaunchShape,
    table_size: u32,
    table_bytes: usize,
}

/// What a GPU made of a list.
#[derive(Default)]
pub(crate) struct Answers {
    /// `None` where the kernel left d to the CPU.
    pub residues: Vec<Option<Residue>>,
    /// The time of the search alone, by the device's clock.
    pub elapsed: Duration,
}

/// One launch of a search, with the memory that it needs.
pub(super) struct Search {
    fit: Fitted,
    blocks: u32,
    argument: Launch,
}

impl Search {
    /// Its [`Output`].
    pub fn output(&self) -> Address<u32> {
        Address::new(self.argument.output)
    }

    /// They may be run once the list holds its d, none above the height that the search was fitted to.
    pub fn commands(&self) -> Vec<Command<'_>> {
        let words = Output::words(self.argument.count as usize);
        let launch = (self.argument.count > 0).then_some(Command::Launch {
            shape: self.fit.shape,
            blocks: self.blocks,
            argument: &self.argument,
        });
        [Command::zero(self.output(), words)]
            .into_iter()
            .chain(launch)
            .collect()
    }

    /// Checks that the `missing` answers are those that it `declined`, and notes the time that it took.
    pub fn conclude(
        &self,
        gpu: &Gpu,
        missing: usize,
        declined: usize,
        time: Duration,
    ) -> Result<()> {
        let count = self.argument.count as usize;
        gpu.pace.observe(self.fit.load, count, time);
        gpu.meter.count(count, declined);
        if missing == declined {
            return Ok(());
        }
        let answered = count.saturating_sub(missing);
        let finding = format!("of {count} d, it answered {answered} and declined {declined}");
        Err(gpu.untrusted(self.fit.variant, "the count of answers", finding))
    }
}

impl Variant {
    pub fn of(kernel: Kernel) -> Self {
        Self::serving(kernel.goal(), Some(kernel))
    }

    /// The variant that serves `goal`, if the user asked for `choice`.
    pub fn serving(goal: Goal, choice: Option<Kernel>) -> Self {
        Self {
            kernel: choice.unwrap_or(Kernel::DEFAULT).serving(goal),
            goal,
            block_size: None,
        }
    }

    /// The largest d that it takes on a GPU.
    pub fn limit(self) -> u64 {
        self.kernel
            .entry()
            .widths()
            .map(|entry| entry.limit)
            .max()
            .unwrap_or(0)
    }

    /// The entry point for d up to `height`, which is within the limit.
    pub(crate) fn entry(self, height: u64) -> Entry {
        let entry = self.kernel.entry().reaching(height);
        entry.expect("larger d go to the CPU")
    }
}

impl Gpu {
    pub(crate) fn fit(&self, variant: Variant, height: u64) -> Result<Fitted, CudaError> {
        let entry = variant.entry(height);
        let table_size = (entry.table_size)(height, variant.goal.class_factor());
        let table_bytes = (entry.scratch_bytes)(table_size);
        let with_tables = self
            .limits
            .scratch
            .checked_div(table_bytes)
            .unwrap_or(usize::MAX);
        let fit = |block_size: u32| {
            let shape = LaunchShape {
                name: entry.name,
                block_size,
                shared_bytes: entry.shared_bytes * block_size,
            };
            // Threads fetch their own work, so more than can be resident would only need more tables.
            let resident = self.context.resident_blocks(shape)? as usize;
            let blocks = resident.min((with_tables / block_size as usize).max(1));
            let load = Load {
                entry: entry.name,
                threads: blocks * block_size as usize,
                cost: cost::search(variant.kernel, height),
            };
            Ok::<_, CudaError>(Fitted {
                variant,
                load,
                shape,
                table_size,
                table_bytes,
            })
        };
        if let Some(block_size) = variant.block_size {
            return fit(block_size);
        }
        let mut best = fit(BLOCK_SIZES[1])?;
        for &block_size in &BLOCK_SIZES[2..] {
            let larger = fit(block_size)?;
            if (best.load.threads + 1..=with_tables).contains(&larger.load.threads) {
                best = larger;
            }
        }
        Ok(best)
    }

    /// The threads that search d near `height` at once. Zero if a block does not fit.
    pub fn resident_threads(&self, variant: Variant, height: u64) -> Result<usize> {
        Ok(self.fit(variant, height)?.load.threads)
    }

    /// How many d one launch should get.
    pub(crate) fn launch_size(&self, fit: Fitted) -> usize {
        self.pace.launch_size(fit.load).clamp(1, self.limits.list)
    }

    /// The answers for some d within the variant's limit, of which a sample is checked.
    pub fn search(&self, variant: Variant, discriminants: &[u64]) -> Result<Answers> {
        self.lease().search_and_audit(variant, discriminants)
    }

    /// The error for a failed check of a search.
    pub(crate) fn untrusted(
        &self,
        variant: Variant,
        check: &'static str,
        finding: String,
    ) -> Error {
        self.catch(finding, |device, finding| CudaError::Untrusted {
            device,
            kernel: variant.kernel,
            check,
            finding,
        })
    }
}

impl Lease<'_> {
    pub fn search_and_audit(mut self, variant: Variant, discriminants: &[u64]) -> Result<Answers> {
        let (gpu, answers) = (self.gpu, self.search(variant, discriminants)?);
        drop(self);
        gpu.audit_list(variant, discriminants, &answers.residues)?;
        Ok(answers)
    }

    /// Uploads and searches a list, in as many launches as keep each short.
    pub fn search(&mut self, variant: Variant, discriminants: &[u64]) -> Result<Answers> {
        let (mut answers, mut rest) = (Answers::default(), discriminants);
        let Some(&height) = discriminants.iter().max() else {
            return Ok(answers);
        };
        let fit = self.gpu.fit(variant, height)?;
        answers.residues.reserve_exact(rest.len());
        while !rest.is_empty() {
            let count = rest
                .len()
                .div_ceil(rest.len().div_ceil(self.gpu.launch_size(fit)));
            let list = self.reserve(Buffer::List, count)?;
            let search = self.prepare_search(fit, list, count)?;
            let fetch = [Command::download(search.output(), Output::words(count))];
            // SAFETY: there is room for the list, and the staging buffer holds the answers of the longest.
            let [elapsed, _] = unsafe {
                self.upload(list, &rest[..count])?;
                self.run_phases([
                    (Phase::Searching, &search.commands()),
                    (Phase::Copying, &fetch),
                ])?
            };
            let (gpu, output) = (self.gpu, Output(self.staged()));
            let found = (0..count).map(|index| output.answer(index));
            let missing = found.clone().filter(Option::is_none).count();
            search.conclude(gpu, missing, output.declined(), elapsed)?;
            answers.residues.extend(found);
            answers.elapsed += elapsed;
            rest = &rest[count..];
        }
        Ok(answers)
    }

    /// Reserves the memory for a search of the `count` values of d at `list`.
    pub(super) fn prepare_search(
        &mut self,
        fit: Fitted,
        list: Address<u64>,
        count: usize,
    ) -> Result<Search> {
        let block_size = fit.shape.block_size as usize;
        let blocks = fit.load.threads.min(count).div_ceil(block_size);
        let output = self.reserve::<u32>(Buffer::Answers, Output::words(count))?;
        let tables = self.reserve::<u8>(Buffer::Tables, blocks * block_size * fit.table_bytes)?;
        Ok(Search {
            fit,
            blocks: blocks as u32,
            argument: Launch {
                discriminants: list.0,
                output: output.0,
                scratch: tables.0,
                count: count as u32,
                table_size: fit.table_size,
                class_factor: fit.variant.goal.class_factor(),
            },
        })
    }
}
