//! Patched in for the crate with which `cust` finds a CUDA toolkit and links `libcuda`. The engine
//! defines the driver's symbols itself and opens the driver at run time, so there is nothing to do.
//! A `[patch]` is used because `cargo install --git` heeds it, unlike `.cargo/config.toml`.

/// Links nothing.
pub fn include_cuda() {}
