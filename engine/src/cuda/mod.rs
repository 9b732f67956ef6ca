//! The CUDA back end.

/// Why a GPU could not be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CudaError {}

/// The CUDA back end that `options` ask for, or `None` when `auto` finds no GPU.
pub(crate) fn open(
    options: &crate::Options,
    _notify: &dyn Fn(crate::Event),
) -> crate::Result<Option<std::sync::Arc<dyn crate::backend::Backend>>> {
    match options.backend {
        crate::BackendChoice::Cuda => Err(crate::Error::BadOption(
            "this build has no CUDA back end".into(),
        )),
        _ => Ok(None),
    }
}
