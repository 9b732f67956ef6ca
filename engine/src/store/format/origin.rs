//! How a block was made, as its record says.

use std::fmt;

use bincode::{Decode, Encode};

use crate::{
    Method,
    base::{Maker, Provenance},
};

const UNKNOWN: &str = "unknown";

/// How a block was made. The names are kept as text, so that any release can show them.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
#[non_exhaustive]
pub struct Origin {
    /// `infrastructure` or `cubic`, or `unknown` where a repair rebuilt the record.
    pub method: String,
    /// The back end and its hardware.
    pub backend: String,
    /// The kernel variant.
    pub kernel: String,
    /// The release of this program.
    pub version: String,
}

impl From<&Provenance> for Origin {
    fn from(provenance: &Provenance) -> Self {
        Self {
            method: provenance.method.to_string(),
            backend: provenance.backend.clone(),
            kernel: provenance.kernel.to_string(),
            version: env!("CARGO_PKG_VERSION").into(),
        }
    }
}

impl Origin {
    /// The origin of what was derived from stored bits, with no search.
    pub(crate) fn from_stored_bits(method: Option<Method>) -> Self {
        Self {
            method: method.map_or(UNKNOWN.into(), |method| method.to_string()),
            backend: "stored bits".into(),
            kernel: UNKNOWN.into(),
            version: env!("CARGO_PKG_VERSION").into(),
        }
    }

    pub(crate) fn is_gpu(&self) -> bool {
        self.backend.starts_with("cuda")
    }

    /// What is to blame if the block is wrong. `None` could be anything.
    pub(crate) fn makers(&self) -> Vec<Option<Maker>> {
        let identified = Maker::named_in(&self.backend);
        if !identified.is_empty() {
            identified.into_iter().map(Some).collect()
        } else if self.is_gpu() {
            // Releases up to 0.2 named only the model, whatever the method and the route.
            let model = self.backend.split_inclusive(')').take(1);
            model.map(|model| Some(Maker(model.into()))).collect()
        } else {
            vec![(self.method != UNKNOWN).then(|| Maker(self.to_string()))]
        }
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} method, {} kernel, on {}, by eisenstein {}",
            self.method, self.kernel, self.backend, self.version
        )
    }
}
