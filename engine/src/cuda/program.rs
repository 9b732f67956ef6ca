//! What is launched, and what comes back.

use std::{borrow::Cow, ffi::CString, fs::File, io::Read, path::Path, time::Duration};

use gpu_kernels::Entry;

use crate::{Error, Kernel, Residue, Result, backend::Goal};

/// The threads in a block that `bench` tries.
pub(crate) const BLOCK_SIZES: [u32; 4] = [32, 64, 128, 256];

/// Blocks share nothing but their size, so small ones fill a multiprocessor most closely.
const DEFAULT_BLOCK_SIZE: u32 = 64;

/// The text of the kernels.
#[derive(Clone)]
pub(crate) struct Ptx {
    /// For messages.
    pub origin: String,
    pub text: CString,
}

impl Ptx {
    /// The embedded kernels, or those in `file`.
    pub fn load(file: Option<&Path>) -> Result<Self> {
        let Some(file) = file else {
            return Self::parse("the built-in kernels".into(), gpu_kernels::PTX.as_bytes());
        };
        /// Hundreds of times the embedded kernels, and a stop for a file with no end.
        const LONGEST: u64 = 1 << 26;
        let mut bytes = Vec::new();
        let origin = file.display().to_string();
        match File::open(file).and_then(|file| file.take(LONGEST + 1).read_to_end(&mut bytes)) {
            Ok(length) if length as u64 <= LONGEST => Self::parse(origin, &bytes),
            Ok(_) => Err(Error::BadOption(format!("{origin} is too long to be PTX"))),
            Err(error) => Err(Error::BadOption(format!(
                "cannot read the PTX file {origin}: {error}"
            ))),
        }
    }

    fn parse(origin: String, bytes: &[u8]) -> Result<Self> {
        let text: Cow<str> = String::from_utf8_lossy(bytes);
        // Editors add a byte order mark, and compilers a closing zero.
        let text = text.trim_start_matches('\u{feff}').trim_end_matches('\0');
        match CString::new(text) {
            Ok(terminated) if text.contains(".version") => Ok(Self {
                origin,
                text: terminated,
            }),
            _ => Err(Error::BadOption(format!(
                "{origin} is not PTX, which is ASCII text with a .version line"
            ))),
        }
    }
}

/// A kernel variant as it is launched.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Variant {
    pub kernel: Kernel,
    pub entry: Entry,
    /// What its answers are to tell.
    pub goal: Goal,
    pub block_size: u32,
}

impl Variant {
    pub fn of(kernel: Kernel) -> Self {
        Self {
            kernel,
            entry: kernel.entry(),
            goal: kernel.goal(),
            block_size: DEFAULT_BLOCK_SIZE,
        }
    }

    /// The variant that serves `goal`, if the user asked for `choice`.
    pub fn serving(goal: Goal, choice: Option<Kernel>) -> Self {
        let kernel = choice.unwrap_or(Kernel::DEFAULT).serving(goal);
        Self {
            goal,
            ..Self::of(kernel)
        }
    }

    /// What is expected to divide the class number of each d.
    pub fn class_factor(self) -> u32 {
        self.goal.class_factor()
    }
}

/// The outcome of one launch.
pub(crate) struct Answers {
    /// `None` where the kernel left d to the CPU.
    pub residues: Vec<Option<Residue>>,
    /// The time between events on either side of the kernel.
    pub elapsed: Duration,
}
