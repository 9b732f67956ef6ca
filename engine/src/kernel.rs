//! The named kernel variants.

use std::fmt;

use crate::{Residue, backend::Goal};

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
    /// `Tuned` with hash tables in a GPU's global memory, not filters in its shared memory. On the
    /// CPU it is `Tuned`.
    TunedHash,
    /// Lenstra's O(d^{1/5}) search for a verdict. Where residues are wanted it is `Tuned`.
    Lenstra,
    /// `Lenstra` with the tables of `TunedHash`. On the CPU it is `Lenstra`.
    LenstraHash,
}

impl Kernel {
    /// Every variant, the slow ones first.
    pub const ALL: &[Self] = &[
        Self::ContinuedFraction,
        Self::Paper,
        Self::Tuned,
        Self::TunedHash,
        Self::Lenstra,
        Self::LenstraHash,
    ];

    /// The name that `--kernel` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::ContinuedFraction => "continued-fraction",
            Self::Paper => "paper",
            Self::Tuned => "tuned",
            Self::TunedHash => "tuned-hash",
            Self::Lenstra => "lenstra",
            Self::LenstraHash => "lenstra-hash",
        }
    }

    /// The most that the variant can tell by itself.
    pub(crate) fn goal(self) -> Goal {
        if self.on_cpu() == Self::Lenstra {
            Goal::Verdict
        } else {
            Goal::Residue
        }
    }

    /// The variant that stands for this one on the CPU, which has one design of table.
    pub(crate) fn on_cpu(self) -> Self {
        match self {
            Self::TunedHash => Self::Tuned,
            Self::LenstraHash => Self::Lenstra,
            other => other,
        }
    }
}

impl fmt::Display for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl Goal {
    /// Whether two answers say the same, as far as this goal cares.
    pub(crate) fn agrees(self, first: Residue, second: Residue) -> bool {
        match self {
            Self::Residue => first == second,
            Self::Verdict | Self::OpenVerdict => first.is_eisenstein() == second.is_eisenstein(),
        }
    }
}
