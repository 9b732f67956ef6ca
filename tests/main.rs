//! End-to-end tests, through the real binary and the library's public interface.

mod analysis;
mod gpu;
mod queries;
mod storage;
mod support;
