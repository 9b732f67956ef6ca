//! Initialisation, devices and contexts.

use std::ffi::c_char;

use crate::{
    driver::{CURRENT, Context, SETTINGS},
    error::Code,
};

pub const MAX_BLOCK_THREADS: u32 = 1024;

/// The shared memory that a block may have unless its function opts in to more.
pub const DEFAULT_SHARED_BYTES: u32 = 48 << 10;

/// The shared memory of a multiprocessor, and the most that one block can opt in to. The figures
/// are from the table of compute capabilities in the CUDA programming guide.
pub fn shared_limits(capability: u32) -> (u32, u32) {
    let (multiprocessor, block) = match capability {
        ..70 => (96, 48),
        70..75 => (96, 96),
        75..80 => (64, 64),
        80 | 87 => (164, 163),
        90..120 => (228, 227),
        _ => (100, 99),
    };
    (multiprocessor << 10, block << 10)
}

/// Copies as much of `text` as fits, with a terminating zero.
///
/// # Safety
/// `buffer` has room for `capacity` bytes.
pub unsafe fn write_text(buffer: *mut u8, capacity: usize, text: &str) {
    // SAFETY: the caller's contract.
    let buffer = unsafe { std::slice::from_raw_parts_mut(buffer, capacity) };
    let bytes = text.bytes().take(capacity.saturating_sub(1)).chain([0]);
    buffer
        .iter_mut()
        .zip(bytes)
        .for_each(|(place, byte)| *place = byte);
}

export! {
    fn cuInit(driver, _flags: u32) {
        if SETTINGS.init_error != 0 {
            return Err(Code(SETTINGS.init_error));
        }
        if SETTINGS.devices == 0 {
            return Err(Code::NO_DEVICE);
        }
        if driver.contexts.is_empty() {
            driver.contexts = (0..SETTINGS.devices).map(Context::new).collect();
        }
        Ok(())
    }

    fn cuDriverGetVersion(_, version: &mut u32) {
        *version = SETTINGS.version;
        Ok(())
    }

    fn cuGetErrorString(_, code: u32, text: &mut *const c_char) {
        *text = Code(code).text().ok_or(Code::INVALID_VALUE)?.as_ptr();
        Ok(())
    }

    fn cuDeviceGetCount(driver, count: &mut i32) {
        driver.context(0)?;
        *count = driver.contexts.len() as i32;
        Ok(())
    }

    fn cuDeviceGet(driver, device: &mut i32, ordinal: i32) {
        *device = driver.context(ordinal)?.device as i32;
        Ok(())
    }

    fn cuDeviceGetName(driver, name: *mut u8, capacity: i32, device: i32) {
        driver.context(device)?;
        // SAFETY: the caller states the capacity.
        unsafe { write_text(name, capacity as usize, "Stand-in PTX interpreter") };
        Ok(())
    }

    fn cuDeviceGetUuid(driver, uuid: &mut [u8; 16], device: i32) {
        let card = SETTINGS.first_uuid + driver.context(device)?.device as u32;
        *uuid = (u128::from(card) << 96 | 0x57a4_4d14_8e15_e457_3140_0000).to_be_bytes();
        Ok(())
    }

    fn cuDeviceTotalMem_v2(driver, bytes: &mut usize, device: i32) {
        driver.context(device)?;
        *bytes = SETTINGS.memory;
        Ok(())
    }

    fn cuDeviceGetAttribute(driver, value: &mut u32, attribute: u32, device: i32) {
        let capability = SETTINGS.capability_of(driver.context(device)?.device);
        *value = match attribute {
            1 => MAX_BLOCK_THREADS,
            8 => DEFAULT_SHARED_BYTES,
            10 => 32,
            // Clock rates in kHz, of the cores and of the memory.
            13 | 36 => 1_000_000,
            16 => SETTINGS.multiprocessors,
            // No watchdog, not integrated, the default compute mode, and no error correction.
            17 | 18 | 20 | 32 => 0,
            // The memory bus in bits, the L2 cache in bytes, and the threads of a multiprocessor.
            37 => 256,
            38 => SETTINGS.cache,
            39 => 1536,
            75 => capability / 10,
            76 => capability % 10,
            81 => shared_limits(capability).0,
            // The rate of FP32 over that of FP64.
            87 => if [70, 80, 90].contains(&capability) { 2 } else { 64 },
            97 => shared_limits(capability).1,
            _ => return Err(Code::INVALID_VALUE.violation(format!("device attribute {attribute}"))),
        };
        Ok(())
    }

    fn cuDevicePrimaryCtxRetain(driver, handle: &mut usize, device: i32) {
        let context = driver.context(device)?;
        SETTINGS.inject(SETTINGS.open_error, context.device)?;
        context.references += 1;
        *handle = context.device + 1;
        Ok(())
    }

    fn cuDevicePrimaryCtxRelease_v2(driver, device: i32) {
        let context = driver.context(device)?;
        let unheld = || Code::INVALID_CONTEXT.violation("a context was released too often");
        context.references = context.references.checked_sub(1).ok_or_else(unheld)?;
        if context.references == 0 {
            context.drain();
            *context = Context::new(context.device);
        }
        Ok(())
    }

    fn cuCtxSynchronize(driver) {
        let context = driver.current()?;
        context.drain();
        context.fatal.map_or(Ok(()), Err)
    }

    fn cuCtxSetCurrent(_, handle: usize) {
        CURRENT.set(handle.checked_sub(1));
        Ok(())
    }
}
