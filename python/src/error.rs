//! The engine's errors as Python's exceptions, with their remedies in keywords and methods.

use eisenstein_engine::{
    Error, Remedy,
    cuda::CudaError,
    query::QueryError::NotStored,
    store::{
        Part,
        StoreError::{Missing, NotAStore},
    },
};
use pyo3::{
    PyErr, create_exception,
    exceptions::{
        PyFileNotFoundError, PyKeyboardInterrupt, PyMemoryError, PyOSError, PyRuntimeError,
        PyValueError,
    },
};

create_exception!(
    eisenstein,
    StoreError,
    PyOSError,
    "A store is damaged, in use or too new, cannot be read or written, or lacks what `stored_only` needs."
);

pub fn to_python(error: Error) -> PyErr {
    let message = format!("{error}{}", advice(error.remedy()));
    match error {
        Error::Interrupted => PyKeyboardInterrupt::new_err(()),
        Error::Io(error) => error.into(),
        Error::Store(Missing { .. }) => PyFileNotFoundError::new_err(message),
        Error::Store(NotAStore { .. }) => PyValueError::new_err(message),
        Error::Store(_) | Error::Query(NotStored { .. }) => StoreError::new_err(message),
        Error::OutOfMemory { .. } | Error::Cuda(CudaError::OutOfMemory { .. }) => {
            PyMemoryError::new_err(message)
        }
        error if error.is_bad_input() => PyValueError::new_err(message),
        _ => PyRuntimeError::new_err(message),
    }
}

/// The words that follow the cause.
pub fn advice(remedy: Option<Remedy>) -> String {
    let words = match remedy {
        Some(Remedy::Run) => "; run() makes one",
        Some(Remedy::Fill(Part::Cubic)) => "; run(method='cubic') fills a store",
        Some(Remedy::Fill(Part::Residues | Part::ResidueBits)) => {
            "; run(residues=True) fills a store"
        }
        Some(Remedy::Fill(_)) => "; run() fills a store",
        Some(Remedy::StartFromTable) => {
            ". With published=eisenstein.published_counts(), a count or a fit starts from our table"
        }
        Some(Remedy::Repair(_)) => ". Call its verify(repair=True)",
        Some(Remedy::Repeat) => ". What it held is safe, and the same call will resume",
        Some(Remedy::LessMemory) => "; method='infrastructure' does without it",
        Some(Remedy::FewerThreads) => "; pass a smaller `threads`",
        Some(Remedy::MoreCores) => ". Give it more cores, and `threads` to match",
        Some(Remedy::FreeGpu) => ", or pass backend='cpu'",
        Some(Remedy::AvoidGpu) => {
            ". To go on, hide that GPU by CUDA_VISIBLE_DEVICES, or pass backend='cpu'"
        }
        Some(Remedy::CountsOnly(_)) => ". With counts_only=True it would need far less",
        _ => "",
    };
    words.into()
}
