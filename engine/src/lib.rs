//! Classifies, stores and counts Eisenstein discriminants: the squarefree d ≡ 5 (mod 8) for which the
//! fundamental unit of Q(√d) is 1 mod 2.
//!
//! ```
//! use eisenstein_engine::{Discriminant, Engine, Options, Range, Residue};
//!
//! let engine = Engine::new(Options::default())?;
//! assert_eq!(engine.residues(&[Discriminant::new(37)?])?, [Residue::Zero]);
//! assert_eq!(engine.tally(Range::new(0, 1000)?)?.counts.eisenstein, 25);
//! # Ok::<(), eisenstein_engine::Error>(())
//! ```
//!
//! The source has seven folders, each of which uses only those before it: `base`, `compute`, `store`,
//! `query`, `upkeep`, `analysis` and `bench`.

pub mod analysis;
mod base;
pub mod bench;
mod compute;
pub mod query;
pub mod store;
pub mod upkeep;

pub use arithmetic::Residue;
pub use base::Discriminant;
pub use base::Kernel;
pub use base::Range;
pub use base::{BackendChoice, Method, Options, Route};
pub use base::{CancelFlag, Event};
pub use base::{Counts, CubicCell, CubicTally, Tally, ThreeRank};
pub use base::{Error, Remedy, Result};
pub use compute::cubic::CubicForm;
pub use compute::cuda;
pub use compute::engine::Engine;
pub use compute::explain::Explanation;
