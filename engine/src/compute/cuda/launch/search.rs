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

/// A search that has ended.
pub(crate) struct Searched {
    /// Its [`Output`].
    pub output: Address<u32>,
    pub declined: usize,
    elapsed: Duration,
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

    /// Checks that a search accounted for every d.
    pub(super) fn check_count(
        &self,
        variant: Variant,
        count: usize,
        missing: usize,
        declined: usize,
    ) -> Result<()> {
        if missing == declined {
            return Ok(());
        }
        let answered = count.saturating_sub(missing);
        let finding = format!("of {count} d, it answered {answered} and declined {declined}");
        Err(self.untrusted(variant, "the count of answers", finding))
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
            // SAFETY: there is room for the list, and the search writes its whole output.
            let (searched, words) = unsafe {
                self.upload(list, &rest[..count])?;
                let searched = self.search_listed(fit, list, count)?;
                let words = self.download(searched.output, Output::words(count))?;
                (searched, words)
            };
            let found = (0..count).map(|index| Output(&words).answer(index));
            let missing = found.clone().filter(Option::is_none).count();
            self.gpu
                .check_count(variant, count, missing, searched.declined)?;
            answers.residues.extend(found);
            answers.elapsed += searched.elapsed;
            rest = &rest[count..];
        }
        Ok(answers)
    }

    /// One launch of the search.
    ///
    /// # Safety
    /// `list` holds `count` values of d, none above the height that `fit` was made for.
    pub unsafe fn search_listed(
        &mut self,
        fit: Fitted,
        list: Address<u64>,
        count: usize,
    ) -> Result<Searched> {
        let (shape, words) = (fit.shape, Output::words(count));
        let output = self.reserve::<u32>(Buffer::Answers, words)?;
        if count == 0 {
            return Ok(Searched {
                output,
                declined: 0,
                elapsed: Duration::ZERO,
            });
        }
        let blocks = fit
            .load
            .threads
            .min(count)
            .div_ceil(shape.block_size as usize);
        let threads = blocks * shape.block_size as usize;
        let argument = Launch {
            discriminants: list.0,
            output: output.0,
            scratch: self
                .reserve::<u8>(Buffer::Tables, threads * fit.table_bytes)?
                .0,
            count: count as u32,
            table_size: fit.table_size,
            class_factor: fit.variant.goal.class_factor(),
        };
        let commands = [
            Command::Zero {
                to: output.0,
                bytes: 4 * words,
            },
            Command::Launch {
                shape,
                blocks: blocks as u32,
                argument: &argument,
            },
            Command::Download {
                from: output.0,
                bytes: 4 * Output::words(0),
            },
        ];
        // SAFETY: the caller answers for the list, and the rest was reserved just now.
        let elapsed = unsafe { self.run(Phase::Searching, &commands) }?;
        let declined = Output(self.staged()).declined();
        self.gpu.pace.observe(fit.load, count, elapsed);
        self.gpu.meter.count(count, declined);
        Ok(Searched {
            output,
            declined,
            elapsed,
        })
    }
}
