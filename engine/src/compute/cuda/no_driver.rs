//! What takes the place of `driver` in a build without the `cuda` feature.

use std::{sync::Arc, time::Duration};

use super::{
    CudaError, Device, Survey,
    command::{Command, LaunchShape},
    ptx::Ptx,
};

pub(super) fn survey() -> Result<Survey, CudaError> {
    Err(CudaError::NotBuilt)
}

pub(crate) struct Context(());
pub(super) struct Memory(());
pub(super) struct Pinned(Vec<u64>);
pub(super) struct Stream(Vec<u64>);

impl Context {
    pub fn open(_: &Device, _: &Ptx) -> Result<Arc<Self>, CudaError> {
        Err(CudaError::NotBuilt)
    }
    pub fn free_memory(&self) -> Result<usize, CudaError> {
        Err(CudaError::NotBuilt)
    }
    pub fn resident_blocks(&self, _: LaunchShape) -> Result<u32, CudaError> {
        Err(CudaError::NotBuilt)
    }
}

impl Memory {
    pub fn new(_: &Arc<Context>, _: usize) -> Result<Self, CudaError> {
        Err(CudaError::NotBuilt)
    }
    pub fn address(&self) -> u64 {
        0
    }
    pub fn bytes(&self) -> usize {
        0
    }
}

impl Pinned {
    pub fn new(_: &Arc<Context>, _: usize) -> Result<Self, CudaError> {
        Err(CudaError::NotBuilt)
    }
    pub fn words(&mut self) -> &mut [u64] {
        &mut self.0
    }
}

impl Stream {
    pub fn new(_: &Arc<Context>, _: usize) -> Result<Self, CudaError> {
        Err(CudaError::NotBuilt)
    }
    pub fn staging(&mut self) -> &mut [u64] {
        &mut self.0
    }
    pub unsafe fn run<const N: usize>(
        &mut self,
        _: [&[Command<'_>]; N],
    ) -> Result<[Duration; N], CudaError> {
        Err(CudaError::NotBuilt)
    }
}
