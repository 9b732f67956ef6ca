//! Modules, functions and launches.

use std::ffi::{CStr, c_char};

use super::devices::{MAX_BLOCK_SHARED_BYTES, MAX_BLOCK_THREADS, write_text};
use crate::{
    driver::{Handle, SETTINGS, found},
    error::Code,
    ptx::{Grid, Module, Shape},
    stream::{Launch, Work},
};

const JIT_ERROR_LOG: u32 = 5;
const JIT_ERROR_LOG_SIZE: u32 = 6;

/// The CUDA release that brought in a major version of PTX.
fn first_cuda(ptx: u32) -> u32 {
    if ptx <= 6 { 9 } else { ptx + 4 }
}

export! {
    fn cuModuleLoadDataEx(
        driver,
        handle: &mut Handle,
        image: *const c_char,
        option_count: u32,
        options: *const u32,
        values: *const usize,
    ) {
        let new_handle = driver.new_handle();
        let context = driver.current()?;
        // SAFETY: the image is PTX, which ends in a zero.
        let text = unsafe { CStr::from_ptr(image) }.to_string_lossy();
        let option = |name| {
            let mut all = 0..option_count as usize;
            // SAFETY: both arrays have `option_count` elements.
            unsafe { all.find(|&i| *options.add(i) == name).map(|i| *values.add(i)) }
        };
        let capability = SETTINGS.capability_of(context.device);
        let loaded = Module::load(&text, &mut context.memory, SETTINGS.approximation);
        let (code, message) = match loaded {
            Ok(module) if first_cuda(module.major_version) > SETTINGS.version / 1000 => {
                (Code::UNSUPPORTED_PTX_VERSION, format!("PTX {} is too new", module.major_version))
            }
            Ok(module) if module.target > capability => {
                (Code::INVALID_PTX, format!("sm_{} is newer than the device", module.target))
            }
            Ok(module) => {
                context.modules.insert(new_handle, module);
                *handle = new_handle;
                return Ok(());
            }
            Err(message) => (Code::INVALID_PTX, message),
        };
        if let (Some(log), Some(size)) = (option(JIT_ERROR_LOG), option(JIT_ERROR_LOG_SIZE)) {
            // SAFETY: the caller states the size of its log.
            unsafe { write_text(log as *mut u8, size, &message) };
        }
        Err(code)
    }

    fn cuModuleUnload(driver, module: Handle) {
        let context = driver.current()?;
        context.drain(&SETTINGS);
        context.functions.retain(|_, (owner, _)| *owner != module);
        found(context.modules.remove(&module), "module").map(drop)
    }

    fn cuModuleGetFunction(driver, function: &mut Handle, module: Handle, name: *const c_char) {
        *function = driver.new_handle();
        let context = driver.current()?;
        // SAFETY: the name ends in a zero.
        let name = unsafe { CStr::from_ptr(name) }.to_string_lossy();
        let kernel = found(context.modules.get(&module), "module")?.kernel(&name);
        context.functions.insert(*function, (module, kernel.ok_or(Code::NOT_FOUND)?));
        Ok(())
    }

    fn cuOccupancyMaxActiveBlocksPerMultiprocessor(
        driver,
        blocks: &mut u32,
        function: Handle,
        threads: u32,
        shared_bytes: usize,
    ) {
        found(driver.current()?.functions.get(&function), "function")?;
        let fits = threads <= MAX_BLOCK_THREADS && shared_bytes <= MAX_BLOCK_SHARED_BYTES as usize;
        *blocks = u32::from(fits);
        Ok(())
    }

    fn cuLaunchKernel(
        driver,
        function: Handle,
        blocks: u32,
        grid_y: u32,
        grid_z: u32,
        threads: u32,
        block_y: u32,
        block_z: u32,
        shared_bytes: u32,
        stream: Handle,
        arguments: *const *const u8,
        extra: usize,
    ) {
        driver.launches += 1;
        let number = driver.launches;
        let context = driver.current()?;
        let (_, kernel) = found(context.functions.get(&function), "function")?;
        let shape = Shape { blocks, threads, shared_bytes };
        if [grid_y, grid_z, block_y, block_z] != [1; 4]
            || extra != 0
            || blocks == 0
            || !(1..=MAX_BLOCK_THREADS).contains(&threads)
            || shared_bytes > MAX_BLOCK_SHARED_BYTES
        {
            return Err(Code::INVALID_VALUE.violation(format!("a launch of {shape:?}")));
        }
        let parameters = kernel.pack_parameters(|index, size| {
            // SAFETY: there is a pointer to each parameter that the kernel declares.
            unsafe { std::slice::from_raw_parts(*arguments.add(index), size) }
        });
        let grid = Grid::new(kernel.clone(), shape, parameters);
        let in_flight = context.queued_launches() + 1;
        context.enqueue(stream, Work::Launch(Box::new(Launch { grid, number, in_flight })))
    }
}
