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
//! Data flows one way: range → sieves → batches of d → back end → blocks of bits → store → queries →
//! analysis.

pub mod analysis;
mod backend;
pub mod bench;
mod bits;
mod block;
mod cost;
mod counts;
mod cubic;
pub mod cuda;
mod discriminant;
mod engine;
mod error;
mod event;
mod explain;
mod hardware;
mod kernel;
mod maker;
mod memory;
mod options;
mod pipeline;
pub mod query;
mod range;
mod sieve;
pub mod store;
mod threads;
pub mod upkeep;

pub use arithmetic::Residue;
pub use counts::{Counts, CubicCell, CubicTally, Tally, ThreeRank};
pub use cubic::CubicForm;
pub use discriminant::Discriminant;
pub use engine::Engine;
pub use error::{Error, Remedy, Result};
pub use event::{CancelFlag, Event};
pub use explain::Explanation;
pub use kernel::Kernel;
pub use options::{BackendChoice, Method, Options, Route};
pub use range::Range;
