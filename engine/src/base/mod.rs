//! The values that all the other folders share: ranges, bits, counts, options, events and errors. It uses
//! none of them.

mod bits;
pub mod block;
mod counts;
mod discriminant;
mod error;
mod event;
mod kernel;
pub mod maker;
pub mod memory;
pub mod options;
pub mod range;
pub mod sieve;
mod theta;
pub mod threads;
pub mod tuning;

pub(crate) use bits::Bits;
pub use block::Part;
pub(crate) use block::{Block, Provenance};
pub use counts::{Counts, CubicCell, CubicTally, Tally, ThreeRank};
pub use discriminant::Discriminant;
pub(crate) use error::is_litter;
pub use error::{AnalysisError, CudaError, Error, QueryError, Remedy, Result, StoreError, Version};
pub(crate) use event::Caller;
pub use event::{CancelFlag, Event};
pub use kernel::Kernel;
pub(crate) use kernel::{Algorithm, Goal};
pub(crate) use maker::{CARDS, Maker, PTX_FILE, Witness};
pub(crate) use options::WORKER_MEMORY;
pub use options::{BackendChoice, Method, Options, Route};
pub use range::Range;
pub(crate) use range::{BLOCK_CANDIDATES, BLOCK_WIDTH, BlockIndex, Candidates, candidate, summary};
pub(crate) use sieve::{Family, OddMobius, OddPrimes};
pub(crate) use threads::locked;
