//! The tuned kernels: how the searches of `arithmetic` are scheduled on a warp, and their tables.

mod euler;
mod filter;
mod hashed;
mod lenstra;
mod real;
mod shanks;
mod slot;
mod table;
mod warp;

use arithmetic::{
    Residue,
    ideal::{Field, Ideal, Reach},
};

pub use filter::Filtered;
pub use hashed::Hashed;
pub use lenstra::Lenstra;
use real::Real;
pub use shanks::Shanks;
use slot::{Slot, Unit};
use table::Table;
pub use warp::run;

use crate::Launch;

/// What a search makes of a probe.
pub enum Outcome {
    Continue,
    Done(Residue),
    /// It cannot prove a result.
    Decline,
}

/// The look-ups that follow a giant step.
pub struct Probe<R> {
    /// The distance of its first ideal.
    start: R,
    /// Its last ideal.
    end: Ideal<R>,
    unit: Option<Unit<R>>,
    /// The probes for this d so far, itself included.
    count: u32,
}

/// The giant steps of one d. It is made of plain numbers, and all zeros are a value of it.
pub trait Search<R: Real>: Copy {
    /// The search for a d whose table is in `slot`, and whose cycle is longer than that.
    fn start(launch: &Launch, d: u64, field: &Field<R>, reach: Reach<R>, slot: Slot<R>) -> Self;
    /// Moves to the next place to probe, and returns the ideal there.
    fn advance(&mut self, field: &Field<R>) -> Ideal<R>;
    /// Judges the probe there.
    fn judge(&mut self, field: &Field<R>, probe: &Probe<R>, slot: Slot<R>) -> Outcome;
}
