//! The engine's errors as Python's exceptions. Advice that names the command's flags is given again
//! in keywords and methods.

use eisenstein_engine::{Error, analysis::AnalysisError, cuda::CudaError, store};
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
    "A store is damaged, in use, too new, or cannot be read or written."
);

pub fn to_python(error: Error) -> PyErr {
    match error {
        Error::Interrupted => PyKeyboardInterrupt::new_err(()),
        Error::Io(error) => error.into(),
        Error::Store(error) => of_store(error),
        Error::OutOfMemory { bytes, cause } => PyMemoryError::new_err(format!(
            "could not allocate {bytes} bytes for the cubic sieve ({cause}); \
             method='infrastructure' does without it"
        )),
        Error::NoThread { wanted, cause } => PyRuntimeError::new_err(format!(
            "could not start the {wanted} threads of this job ({cause}); pass a smaller `threads`"
        )),
        Error::Cuda(CudaError::OutOfMemory { device, action }) => PyMemoryError::new_err(format!(
            "GPU {device} has too little free memory to {action}; see what holds it with \
             nvidia-smi, or pass backend='cpu'"
        )),
        Error::Analysis(error @ AnalysisError::TooShort { .. }) => {
            PyValueError::new_err(error.to_string())
        }
        error if error.is_bad_input() => PyValueError::new_err(error.to_string()),
        error => PyRuntimeError::new_err(error.to_string()),
    }
}

fn of_store(error: store::StoreError) -> PyErr {
    use store::StoreError::{Contradicted, Damaged, InUse, Missing, NotAStore, Write};
    let message = match error {
        Missing { path } => {
            return PyFileNotFoundError::new_err(format!(
                "there is no store at {}; run() makes one",
                path.display()
            ));
        }
        NotAStore { .. } => return PyValueError::new_err(error.to_string()),
        InUse { path } => format!(
            "the store {} is in use: another process or thread is writing to it",
            path.display()
        ),
        Damaged {
            path,
            range,
            reason,
        } => format!(
            "the store {} is damaged{}: {reason}. Call its verify(repair=True)",
            path.display(),
            range.map_or(String::new(), |range| format!(" in {range}"))
        ),
        Contradicted { path, range } => format!(
            "the results for {range} disagree with those in the store {}, which were kept. Its \
             verify(full=True) tells whether it is right",
            path.display()
        ),
        Write { path, reason } => format!(
            "could not write to the store {}: {reason}. What it held is safe, and the same call \
             will resume",
            path.display()
        ),
        error => error.to_string(),
    };
    StoreError::new_err(message)
}
