//! What a GPU must pass: known answers at the start, and samples of each `launch`.

mod audit;
mod self_test;

pub(crate) use audit::{Samples, complete};
