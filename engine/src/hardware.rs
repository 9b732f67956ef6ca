//! The hardware that an engine and its clones share.

use std::sync::{Arc, Mutex, PoisonError};

use crate::{
    Options, Result,
    backend::{Backend, Cpu},
    cuda,
    event::Caller,
};

/// A back end that opens when it is first needed.
#[derive(Default)]
pub(crate) struct Hardware(Mutex<Option<Arc<dyn Backend>>>);

impl Hardware {
    /// With `backend` in the place of whatever the options ask for.
    pub fn only(backend: Arc<dyn Backend>) -> Self {
        Self(Mutex::new(Some(backend)))
    }

    pub fn backend(&self, options: &Options, caller: &Caller) -> Result<Arc<dyn Backend>> {
        let mut slot = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(backend) = &*slot {
            return Ok(Arc::clone(backend));
        }
        let backend = match cuda::open(options, &*caller.observer)? {
            Some(gpus) => gpus,
            None => Arc::new(Cpu::new(options.kernel)?),
        };
        Ok(Arc::clone(slot.insert(backend)))
    }
}
