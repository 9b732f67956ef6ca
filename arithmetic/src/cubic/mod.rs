//! Listing the reduced binary cubic forms of discriminant d or 4d, for the d of a range. Each is one
//! cubic field if d is squarefree. `docs/cubic-sieve.md` has the method and the proofs.
//!
//! A [`Row`] holds the forms with one a and b, and a [`Run`] those with one c as well.

mod form;
mod marks;
mod rows;
mod run;

pub use form::Form;
pub use marks::{Reading, low_bit_of_each_byte};
pub use rows::{Class, Multiple, Row, Share, Target};
pub use run::{Roots, Run, RunFinder, Side};
