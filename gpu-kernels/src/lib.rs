//! The CUDA entry points, and what the host must know to launch them.
//!
//! This crate is internal to `eisenstein-engine` and makes no promise of a stable interface.
#![no_std]
#![cfg_attr(
    target_arch = "nvptx64",
    feature(abi_ptx, asm_experimental_arch, link_llvm_intrinsics),
    allow(internal_features)
)]

/// Raise it whenever a kernel's argument, or the layout of the memory that it names, changes.
macro_rules! interface {
    () => {
        3
    };
}

/// States the most registers that a thread of an entry point may have. Rust has no attribute for that,
/// so `scripts/build-ptx` reads this comment, and fails without it. A multiprocessor holds 64 warps at
/// 32 registers, 32 at 64, 24 at 80, and 16 at 128.
#[cfg(target_arch = "nvptx64")]
macro_rules! registers {
    ($entry:expr, $most:literal) => {
        core::arch::global_asm!(concat!("// registers ", $entry, " ", $most));
    };
}

mod launch;
mod layout;
pub mod sieve;
mod tables;

pub use launch::{Entry, Launch, Output, WARP_SIZE};

#[cfg(target_arch = "nvptx64")]
mod batch;
#[cfg(target_arch = "nvptx64")]
mod ptx;
#[cfg(target_arch = "nvptx64")]
mod search_entries;
#[cfg(target_arch = "nvptx64")]
mod tuned;

/// The version of the contract between the host and the kernels. The PTX states it too.
pub const INTERFACE: u32 = interface!();

/// The kernels, as `scripts/build-ptx` compiled them.
#[cfg(not(target_arch = "nvptx64"))]
pub const PTX: &str = include_str!("../ptx/kernels.ptx");
