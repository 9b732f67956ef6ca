//! The exported functions of the CUDA driver API.

/// Exports functions whose bodies return a `Result`, with the driver locked.
///
/// Out-parameters are declared as `&mut`, which has the ABI of a pointer. Each function asks of its
/// caller what the CUDA manual asks for the function of that name.
macro_rules! export {
    ($(fn $name:ident($driver:pat $(, $argument:ident: $type:ty)* $(,)?) $body:block)*) => {$(
        #[unsafe(no_mangle)]
        #[allow(clippy::too_many_arguments)]
        unsafe extern "C" fn $name($($argument: $type),*) -> u32 {
            #[allow(unused_mut, reason = "only some functions write")]
            let mut body = |$driver: &mut $crate::driver::Driver| -> $crate::error::Result { $body };
            let result = $crate::own_time::charge(|| body(&mut $crate::driver::lock()));
            result.map_or_else(|code| code.0, |()| 0)
        }
    )*};
}

mod devices;
mod kernels;
mod memory;
mod streams;
#[cfg(test)]
mod tests;

#[cfg(test)]
pub use devices::shared_limits;
