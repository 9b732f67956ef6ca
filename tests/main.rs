//! End-to-end tests, through the real binary and the library's public interface.

mod agreement;
mod analysis;
mod gpu;
mod layers;
mod manual;
mod published;
mod queries;
mod released;
mod storage;
mod support;
