//! Finding and opening GPUs, and what each holds while it is open. It calls the `driver`.

mod gpu;
mod open;
mod pace;
mod slot;
mod survey;
mod usage;

pub(crate) use gpu::Gpu;
pub(crate) use open::open_each;
pub(crate) use pace::Load;
pub(crate) use slot::{Buffer, Lease, Plain};
pub use survey::{Device, Survey, survey};
pub(crate) use usage::{Phase, Usage};
