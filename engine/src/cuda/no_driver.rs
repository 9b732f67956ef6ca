//! What takes the place of `driver` in a build without the `cuda` feature.

use super::{Answers, CudaError, Device, Ptx, Survey, Variant};

pub(super) fn survey() -> Result<Survey, CudaError> {
    Err(CudaError::NotBuilt)
}

pub(crate) enum Gpu {}

impl Gpu {
    pub const SLOTS: usize = 1;

    pub fn open(_: &Device, _: &Ptx, _: &[Variant]) -> Result<Self, CudaError> {
        Err(CudaError::NotBuilt)
    }
    pub fn index(&self) -> u32 {
        match *self {}
    }
    pub fn capacity(&self) -> usize {
        match *self {}
    }
    pub fn resident_threads(&self, _: Variant) -> Result<usize, CudaError> {
        match *self {}
    }
    pub fn submit(&mut self, _: Variant, _: &[u64]) -> Result<(), CudaError> {
        match *self {}
    }
    pub fn poll(&mut self) -> Result<Option<Answers>, CudaError> {
        match *self {}
    }
}
