//! From a range to verdicts, on the CPU or on GPUs. It uses only `base`, and knows of no store.
//!
//! Each part may use those before it: `cost`, `cubic`, `backend`, `cuda`, `hardware`, `pipeline`, `engine`,
//! `explain`.

pub mod backend;
pub mod cost;
pub mod cubic;
pub mod cuda;
pub mod engine;
pub mod explain;
pub mod hardware;
pub mod pipeline;
