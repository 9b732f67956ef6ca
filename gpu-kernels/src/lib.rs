//! The residue of the fundamental unit of Q(√d), for squarefree d ≡ 5 (mod 8), on CPU lanes and GPU
//! threads. `docs/arithmetic.md` has the notation and the proofs.
//!
//! This crate is internal to `eisenstein-engine` and makes no promise of a stable interface.
#![no_std]
#![cfg_attr(
    target_arch = "nvptx64",
    feature(abi_ptx, asm_experimental_arch, core_float_math, link_llvm_intrinsics),
    allow(internal_features)
)]

#[cfg(not(target_arch = "nvptx64"))]
extern crate std;

pub mod continued_fraction;
#[cfg(not(target_arch = "nvptx64"))]
pub mod cpu;
pub mod device;
pub mod form;
pub mod lanes;
pub mod paper;
mod residue;

pub use residue::Residue;
