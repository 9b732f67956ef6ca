//! `eisenstein._native`: the engine's calls, made with the GIL released. The Python half of the
//! package checks the arguments, shows progress and watches for Ctrl-C.

mod classes;
mod column;
mod error;
mod explanations;
mod frame;
mod lists;
mod memory;
mod methods;
mod reports;
mod series;
mod session;
mod verdicts;

#[pyo3::pymodule]
mod _native {
    use std::{
        ffi::OsString,
        io::{self, Write},
        panic,
    };

    use eisenstein_engine::analysis::Constants;
    use pyo3::prelude::*;

    use crate::error::to_python;
    #[pymodule_export]
    use crate::{column::Column, error::StoreError, session::Session};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// The proved constants, as JSON.
    #[pyfunction]
    fn constants(py: Python<'_>) -> PyResult<String> {
        py.detach(|| crate::reports::to_json(&Constants::compute()))
            .map_err(to_python)
    }

    /// Raises `MemoryError` unless `rows` of `row_bytes` each would fit.
    #[pyfunction]
    fn require_memory(rows: f64, row_bytes: usize) -> PyResult<()> {
        crate::memory::require(rows, row_bytes).map_err(to_python)
    }

    /// Runs the `eisenstein` command, and returns its exit status.
    #[pyfunction]
    fn command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        /// The status with which a Rust program ends after a panic.
        const PANICKED: u8 = 101;
        py.detach(|| {
            let status =
                panic::catch_unwind(|| eisenstein_cli::main(&arguments)).unwrap_or(PANICKED);
            // Rust's runtime would do this at the end of a binary, and ignore a failure too.
            let _ = io::stdout().flush();
            status
        })
    }
}
