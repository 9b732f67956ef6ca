//! Vectors that numpy takes over without a copy.

use std::any::Any;

use eisenstein_engine::Result;
use pyo3::{prelude::*, types::PyDict};

use crate::memory;

/// A type that numpy knows.
pub trait Element: Copy + Send + Sync + 'static {
    /// Its `typestr` in numpy's array interface.
    const TYPE: &str;
}

impl Element for bool {
    const TYPE: &str = "|b1";
}

impl Element for i8 {
    const TYPE: &str = "|i1";
}

/// Counts and d are signed, since numpy turns a mix of `uint64` and `int64` into floats.
impl Element for i64 {
    const TYPE: &str = "=i8";
}

impl Element for f64 {
    const TYPE: &str = "=f8";
}

/// The memory of an array. `numpy.asarray` wraps it, and keeps it alive.
#[pyclass(frozen, module = "eisenstein._native")]
pub struct Column {
    address: usize,
    len: usize,
    element: &'static str,
    /// Never read again here, since numpy may write to it.
    _values: Box<dyn Any + Send + Sync>,
}

#[pymethods]
impl Column {
    #[getter]
    fn __array_interface__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let read_only = false;
        let interface = PyDict::new(py);
        interface.set_item("version", 3)?;
        interface.set_item("shape", (self.len,))?;
        interface.set_item("typestr", self.element)?;
        interface.set_item("data", (self.address, read_only))?;
        Ok(interface)
    }
}

/// A column being filled. Running out of memory is an error, where a `Vec` would end the process.
pub struct Filling<T>(Vec<T>);

impl<T: Element> Filling<T> {
    pub fn with_capacity(rows: usize) -> Result<Self> {
        let mut values = Vec::new();
        memory::reserve(&mut values, rows)?;
        Ok(Self(values))
    }

    pub fn push(&mut self, value: T) -> Result<()> {
        if self.0.len() == self.0.capacity() {
            let more = (self.0.len() / 8).max(1024);
            memory::reserve(&mut self.0, more)?;
        }
        self.0.push(value);
        Ok(())
    }

    pub fn finish(self) -> Column {
        let mut values = self.0;
        values.shrink_to_fit();
        Column {
            address: values.as_mut_ptr().expose_provenance(),
            len: values.len(),
            element: T::TYPE,
            _values: Box::new(values),
        }
    }
}
