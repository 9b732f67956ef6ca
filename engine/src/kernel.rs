//! The named kernel variants.

use std::{fmt, str::FromStr};

use crate::Error;

/// A way to find the residue of one d. All give the same verdicts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kernel {
    /// The obvious oracle, in O(√d) steps.
    ContinuedFraction,
    /// Algorithms 1 to 4 of Breuer and Punch.
    Paper,
    /// Baby steps and giant steps in floating point, in O(d^{1/4}) steps.
    Tuned,
    /// Lenstra's O(d^{1/5}) search for a verdict. Where residues are wanted it is `Tuned`.
    Lenstra,
}

impl Kernel {
    /// Every variant, slowest first.
    pub const ALL: &[Self] = &[
        Self::ContinuedFraction,
        Self::Paper,
        Self::Tuned,
        Self::Lenstra,
    ];

    /// The name that `--kernel` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::ContinuedFraction => "continued-fraction",
            Self::Paper => "paper",
            Self::Tuned => "tuned",
            Self::Lenstra => "lenstra",
        }
    }
}

impl fmt::Display for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Kernel {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::ALL
            .iter()
            .copied()
            .find(|kernel| kernel.name() == name)
            .ok_or_else(|| {
                let names: Vec<&str> = Self::ALL.iter().map(|kernel| kernel.name()).collect();
                Error::BadOption(format!(
                    "no kernel is named '{name}'; choose from {}",
                    names.join(", ")
                ))
            })
    }
}
