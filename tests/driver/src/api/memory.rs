//! Allocation, and copies queued on streams.

use crate::{
    driver::{Handle, SETTINGS, found},
    error::Code,
    memory::GARBAGE,
    stream::Work,
};

export! {
    fn cuMemGetInfo_v2(driver, free: &mut usize, total: &mut usize) {
        *free = SETTINGS.memory.saturating_sub(driver.current()?.memory.used());
        *total = SETTINGS.memory;
        Ok(())
    }

    fn cuMemAlloc_v2(driver, address: &mut u64, bytes: usize) {
        driver.allocations += 1;
        let refused = driver.allocations >= SETTINGS.fail_allocation;
        let memory = &mut driver.current()?.memory;
        if bytes == 0 {
            return Err(Code::INVALID_VALUE.violation("an empty allocation"));
        }
        if refused || memory.used() + bytes > SETTINGS.memory {
            return Err(Code::OUT_OF_MEMORY);
        }
        *address = memory.allocate(vec![GARBAGE; bytes]);
        Ok(())
    }

    fn cuMemFree_v2(driver, address: u64) {
        let context = driver.current()?;
        context.drain(&SETTINGS);
        found(context.memory.free(address).then_some(()), "allocation")
    }

    fn cuMemAllocHost_v2(driver, address: &mut usize, bytes: usize) {
        let mut words = vec![u64::from_ne_bytes([GARBAGE; 8]); bytes.div_ceil(8)];
        *address = words.as_mut_ptr() as usize;
        driver.current()?.pinned.insert(*address, words);
        Ok(())
    }

    fn cuMemFreeHost(driver, address: usize) {
        let context = driver.current()?;
        context.drain(&SETTINGS);
        found(context.pinned.remove(&address), "pinned allocation").map(drop)
    }

    fn cuMemcpyHtoDAsync_v2(driver, to: u64, from: usize, length: usize, stream: Handle) {
        let context = driver.current()?;
        context.require_pinned(from, length)?;
        context.enqueue(stream, Work::Upload { to, from, length })
    }

    fn cuMemcpyDtoHAsync_v2(driver, to: usize, from: u64, length: usize, stream: Handle) {
        let context = driver.current()?;
        context.require_pinned(to, length)?;
        context.enqueue(stream, Work::Download { to, from, length })
    }

    fn cuMemsetD32Async(driver, to: u64, word: u32, words: usize, stream: Handle) {
        driver.current()?.enqueue(stream, Work::Fill { to, word, length: 4 * words })
    }
}
