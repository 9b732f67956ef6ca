//! What may be to blame for a wrong result.

use std::{fmt, sync::OnceLock};

use crate::Result;

/// How `nvidia-smi -L` begins the UUID of a card.
pub(crate) const CARD: &str = "GPU-";
/// Followed by a hash of the file.
pub(crate) const PTX_FILE: &str = "--ptx ";

/// The UUID of each card by its number, which stays the same for the life of the process. Errors have
/// room only for the number.
pub(crate) static CARDS: OnceLock<Vec<String>> = OnceLock::new();

/// A card, a PTX file, or else all that is recorded of how a block was made.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Maker(pub String);

impl Maker {
    /// The card and the PTX file that the name of a back end has between its brackets.
    pub fn named_in(backend: &str) -> Vec<Self> {
        let names = backend.split([',', '(', ')']);
        let makers = names.map(|name| Self(name.trim().into()));
        makers.filter(Self::is_identified).collect()
    }

    /// Whether the name fits one thing only, so that it can be avoided from now on.
    pub fn is_identified(&self) -> bool {
        self.0.starts_with(CARD) || self.0.starts_with(PTX_FILE)
    }

    /// Its number, if it is a card of this process.
    pub fn device(&self) -> Option<u32> {
        let position = CARDS.get()?.iter().position(|card| *card == self.0);
        position.map(|position| position as u32)
    }
}

impl fmt::Display for Maker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// `GPU 0 (GPU-5f1c…)`. Under Slurm every card has the number 0.
pub(crate) fn card_label(device: u32) -> String {
    match CARDS.get().and_then(|cards| cards.get(device as usize)) {
        Some(uuid) => format!("GPU {device} ({uuid})"),
        None => format!("GPU {device}"),
    }
}

/// Remembers, beyond this process, which makers were caught in an error.
pub(crate) trait Witness: Send + Sync {
    fn objects_to_any(&self) -> bool;

    /// If `maker` was caught before, where that is noted and why.
    fn objection_to(&self, maker: &Maker) -> Option<String>;

    fn note(&self, maker: &Maker, reason: &str) -> Result<()>;
}
