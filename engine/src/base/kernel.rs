//! The named kernel variants.

use std::{fmt, str::FromStr};

use arithmetic::Residue;
use gpu_kernels::Entry;

use crate::Error;

/// What a search must find out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Goal {
    /// The residue of the fundamental unit.
    Residue,
    /// The residues of d that the cubic sieve left open, with the hint of `OpenVerdict`.
    OpenResidue,
    /// Only whether that residue is zero: 1 and 2 may stand for each other.
    Verdict,
    /// A verdict on d that the cubic sieve left open, so that 3 divides their class numbers. That is
    /// only a hint.
    OpenVerdict,
}

/// The algorithms, each of which one or more variants run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Algorithm {
    ContinuedFraction,
    Paper,
    Shanks,
    Lenstra,
}

/// All that the engine knows of a variant.
struct Traits {
    name: &'static str,
    algorithm: Algorithm,
    /// Its entry point on a GPU.
    entry: Entry,
    /// The variant that stands for it on the CPU, which has one design of table.
    on_cpu: Kernel,
    /// The variant that stands for it where residues are wanted.
    for_residues: Kernel,
}

/// Defines [`Kernel`] from one row for each variant: its name and then the rest of its [`Traits`].
macro_rules! kernels {
    ($($(#[$doc:meta])* $variant:ident: $name:literal, $algorithm:ident, $entry:ident, $on_cpu:ident, $for_residues:ident;)*) => {
        /// A way to find the residue of one d. All give the same verdicts.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, bincode::Encode, bincode::Decode)]
        #[non_exhaustive]
        pub enum Kernel {
            $($(#[$doc])* $variant,)*
        }

        impl Kernel {
            /// Every variant, the slow ones first.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            fn description(self) -> Traits {
                match self {
                    $(Self::$variant => Traits {
                        name: $name,
                        algorithm: Algorithm::$algorithm,
                        entry: Entry::$entry,
                        on_cpu: Self::$on_cpu,
                        for_residues: Self::$for_residues,
                    },)*
                }
            }
        }
    };
}

// A store records a variant by its place here, so a new one goes last.
kernels! {
    /// The obvious oracle, in O(√d) steps.
    ContinuedFraction: "continued-fraction", ContinuedFraction, CONTINUED_FRACTION, ContinuedFraction, ContinuedFraction;
    /// Algorithms 1 to 4 of Breuer and Punch.
    Paper: "paper", Paper, PAPER, Paper, Paper;
    /// Baby steps and giant steps on many d at once, in O(d^{1/4}) steps.
    Tuned: "tuned", Shanks, TUNED, Tuned, Tuned;
    /// `Tuned` with hash tables in a GPU's global memory, not filters in its shared memory. On the
    /// CPU it is `Tuned`.
    TunedHash: "tuned-hash", Shanks, TUNED_HASH, Tuned, TunedHash;
    /// Lenstra's O(d^{1/5}) search for a verdict. Where residues are wanted it is `Tuned`.
    Lenstra: "lenstra", Lenstra, LENSTRA, Lenstra, Tuned;
    /// `Lenstra` with the tables of `TunedHash`. On the CPU it is `Lenstra`.
    LenstraHash: "lenstra-hash", Lenstra, LENSTRA_HASH, Lenstra, TunedHash;
}

impl Kernel {
    /// The variant that is used unless another is asked for.
    pub(crate) const DEFAULT: Self = Self::Lenstra;

    /// The name that `--kernel` takes.
    pub fn name(self) -> &'static str {
        self.description().name
    }

    pub(crate) fn algorithm(self) -> Algorithm {
        self.description().algorithm
    }

    pub(crate) fn entry(self) -> Entry {
        self.description().entry
    }

    pub(crate) fn on_cpu(self) -> Self {
        self.description().on_cpu
    }

    /// The most that the variant can tell by itself.
    pub(crate) fn goal(self) -> Goal {
        if self.description().for_residues == self {
            Goal::Residue
        } else {
            Goal::Verdict
        }
    }

    /// This variant, or the one that stands for it if it cannot reach `goal`.
    pub(crate) fn serving(self, goal: Goal) -> Self {
        match goal {
            Goal::Residue | Goal::OpenResidue => self.description().for_residues,
            Goal::Verdict | Goal::OpenVerdict => self,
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

impl Goal {
    /// What is expected to divide the class number of each d.
    pub(crate) fn class_factor(self) -> u32 {
        match self {
            Self::OpenVerdict | Self::OpenResidue => 3,
            Self::Residue | Self::Verdict => 1,
        }
    }

    /// An answer in words, as far as this goal cares.
    pub(crate) fn describe(self, answer: Residue) -> String {
        match self {
            Self::Residue | Self::OpenResidue => format!("residue {}", answer as u8),
            Self::Verdict | Self::OpenVerdict if answer.is_eisenstein() => "Eisenstein".into(),
            Self::Verdict | Self::OpenVerdict => "not Eisenstein".into(),
        }
    }

    /// How a kernel's `answer` for `d` is wrong, if it is.
    pub(crate) fn disagreement(self, d: u64, answer: Residue, expected: Residue) -> Option<String> {
        (!self.agrees(answer, expected)).then(|| {
            let [answer, expected] = [answer, expected].map(|residue| self.describe(residue));
            format!("for d = {d} it gave {answer}, where the answer is {expected}")
        })
    }

    /// Whether two answers say the same, as far as this goal cares.
    pub(crate) fn agrees(self, first: Residue, second: Residue) -> bool {
        match self {
            Self::Residue | Self::OpenResidue => first == second,
            Self::Verdict | Self::OpenVerdict => first.is_eisenstein() == second.is_eisenstein(),
        }
    }
}
