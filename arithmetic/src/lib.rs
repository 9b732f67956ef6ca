//! The mathematics of one d ≡ 5 (mod 8), written once for CPU lanes and GPU threads: steps between
//! ideals, the rules that make a search's verdict unconditional, and cubic forms.
//! `docs/arithmetic.md` has the notation and the proofs.
//!
//! This crate is internal to `eisenstein-engine` and makes no promise of a stable interface.
#![no_std]
#![cfg_attr(
    target_arch = "nvptx64",
    feature(asm_experimental_arch, core_float_math)
)]

#[cfg(test)]
extern crate std;

pub mod continued_fraction;
pub mod cubic;
pub mod ideal;
pub mod lanes;
pub mod paper;
mod residue;
pub mod search;
#[cfg(test)]
mod testing;

pub use residue::Residue;
