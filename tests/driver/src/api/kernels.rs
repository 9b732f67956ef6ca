//! Modules, functions and launches.

use std::ffi::{CStr, c_char};

use super::devices::{DEFAULT_SHARED_BYTES, MAX_BLOCK_THREADS, shared_limits, write_text};
use crate::{
    driver::{Function, Handle, SETTINGS, found},
    error::Code,
    launch::Launch,
    ptx::{Module, Shape},
    stream::Work,
};

const JIT_ERROR_LOG: u32 = 5;
const JIT_ERROR_LOG_SIZE: u32 = 6;

const FUNCTION_MAX_THREADS: u32 = 0;
const FUNCTION_STATIC_SHARED_BYTES: u32 = 1;
const FUNCTION_MAX_DYNAMIC_SHARED_BYTES: u32 = 8;
const FUNCTION_SHARED_CARVEOUT: u32 = 9;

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
        SETTINGS.inject(SETTINGS.load_error, context.device)?;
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
                context.traffic.compiled += text.matches(".entry ").count() as u64;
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
        context.drain();
        context.functions.retain(|_, function| function.module != module);
        found(context.modules.remove(&module), "module").map(drop)
    }

    fn cuModuleGetFunction(driver, handle: &mut Handle, module: Handle, name: *const c_char) {
        let new_handle = driver.new_handle();
        let context = driver.current()?;
        // SAFETY: the name ends in a zero.
        let name = unsafe { CStr::from_ptr(name) }.to_string_lossy();
        let kernel = found(context.modules.get(&module), "module")?.kernel(&name);
        let kernel = kernel.ok_or(Code::NOT_FOUND)?;
        // Asking again gives the same function, with the attributes that were set on it.
        let mut known = context.functions.iter();
        let known = known.find(|(_, known)| known.module == module && known.kernel.name == name);
        *handle = known.map_or(new_handle, |(&handle, _)| handle);
        context.functions.entry(*handle).or_insert(Function {
            module,
            dynamic_shared_limit: DEFAULT_SHARED_BYTES.saturating_sub(kernel.static_shared_bytes),
            kernel,
            launches: 0,
        });
        Ok(())
    }

    fn cuModuleGetGlobal_v2(
        driver,
        address: &mut u64,
        bytes: &mut usize,
        module: Handle,
        name: *const c_char,
    ) {
        // SAFETY: the name ends in a zero.
        let name = unsafe { CStr::from_ptr(name) }.to_string_lossy();
        let module = found(driver.current()?.modules.get(&module), "module")?;
        (*address, *bytes) = *module.globals.get(&*name).ok_or(Code::NOT_FOUND)?;
        Ok(())
    }

    fn cuFuncGetAttribute(driver, value: &mut u32, attribute: u32, function: Handle) {
        let function = found(driver.current()?.functions.get(&function), "function")?;
        *value = match attribute {
            FUNCTION_MAX_THREADS => MAX_BLOCK_THREADS,
            FUNCTION_STATIC_SHARED_BYTES => function.kernel.static_shared_bytes,
            FUNCTION_MAX_DYNAMIC_SHARED_BYTES => function.dynamic_shared_limit,
            _ => return Err(Code::INVALID_VALUE.violation(format!("function attribute {attribute}"))),
        };
        Ok(())
    }

    fn cuFuncSetAttribute(driver, function: Handle, attribute: u32, value: i32) {
        let context = driver.current()?;
        let (_, most) = shared_limits(SETTINGS.capability_of(context.device));
        let function = found(context.functions.get_mut(&function), "function")?;
        let room = most.saturating_sub(function.kernel.static_shared_bytes) as i32;
        match attribute {
            FUNCTION_MAX_DYNAMIC_SHARED_BYTES if (0..=room).contains(&value) => {
                function.dynamic_shared_limit = value as u32;
            }
            // A percentage, which is only a hint.
            FUNCTION_SHARED_CARVEOUT if (-1..=100).contains(&value) => {}
            _ => {
                let what = format!("function attribute {attribute} set to {value}");
                return Err(Code::INVALID_VALUE.violation(what));
            }
        }
        Ok(())
    }

    fn cuOccupancyMaxActiveBlocksPerMultiprocessor(
        driver,
        blocks: &mut u32,
        function: Handle,
        threads: u32,
        shared_bytes: usize,
    ) {
        let function = found(driver.current()?.functions.get(&function), "function")?;
        let room = function.dynamic_shared_limit as usize;
        let fits = (1..=MAX_BLOCK_THREADS).contains(&threads) && shared_bytes <= room;
        *blocks = if fits { (SETTINGS.resident_threads / threads).max(1) } else { 0 };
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
        let function = found(context.functions.get_mut(&function), "function")?;
        let shape = Shape { blocks, threads, shared_bytes };
        if [grid_y, grid_z, block_y, block_z] != [1; 4]
            || extra != 0
            || blocks == 0
            || !(1..=MAX_BLOCK_THREADS).contains(&threads)
            || shared_bytes > function.dynamic_shared_limit
        {
            return Err(Code::INVALID_VALUE.violation(format!("a launch of {shape:?}")));
        }
        let parameters = function.kernel.pack_parameters(|index, size| {
            // SAFETY: there is a pointer to each parameter that the kernel declares.
            unsafe { std::slice::from_raw_parts(*arguments.add(index), size) }
        });
        function.launches += 1;
        let launch = Launch::new(function, shape, parameters, context.device, number);
        context.enqueue(stream, Work::Launch(Box::new(launch)))
    }
}
