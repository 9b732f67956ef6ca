//! A stand-in `libcuda.so.1` that runs real PTX in an interpreter, warp by warp. It is for tests
//! and never shipped; `scripts/with-test-driver` runs a command against it, and `settings.rs` lists
//! what it can be told to do.
//!
//! It is stricter than a real driver. Whatever it does not know is an error, memory starts out as
//! garbage, work on a stream happens only once the host asks whether it is done, and conflicting
//! accesses that nothing orders are a fault, whether they come from two threads or two streams.

mod api;
mod driver;
mod error;
mod flips;
#[cfg(test)]
mod kernels;
mod launch;
mod memory;
mod native;
mod ordering;
mod own_time;
mod ptx;
mod settings;
mod stream;
mod tape;
