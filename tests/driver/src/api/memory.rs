//! Allocation, and copies queued on streams.

use crate::{
    driver::{Handle, SETTINGS, found},
    error::{Code, Result},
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
        let faulty = SETTINGS.is_faulty(driver.current()?.device);
        driver.allocations += u64::from(faulty);
        let refused = faulty && driver.allocations >= SETTINGS.fail_allocation;
        let memory = &mut driver.current()?.memory;
        if bytes == 0 {
            return Err(Code::INVALID_VALUE.violation("an empty allocation"));
        }
        if refused || memory.used() + bytes > SETTINGS.memory {
            return Err(Code::OUT_OF_MEMORY);
        }
        *address = memory.allocate(bytes);
        Ok(())
    }

    fn cuMemFree_v2(driver, address: u64) {
        let context = driver.current()?;
        context.drain();
        context.traffic.frees += 1;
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
        context.drain();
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

    fn cuMemcpyDtoDAsync_v2(driver, to: u64, from: u64, length: usize, stream: Handle) {
        driver.current()?.enqueue(stream, Work::Copy { to, from, length })
    }

    fn cuMemcpyHtoD_v2(driver, to: u64, from: usize, length: usize) {
        driver.current()?.do_now(Work::Upload { to, from, length })
    }

    fn cuMemcpyDtoH_v2(driver, to: usize, from: u64, length: usize) {
        driver.current()?.do_now(Work::Download { to, from, length })
    }

    fn cuMemsetD8Async(driver, to: u64, value: u8, count: usize, stream: Handle) {
        driver.current()?.enqueue(stream, fill(to, &[value], count)?)
    }

    fn cuMemsetD16Async(driver, to: u64, value: u16, count: usize, stream: Handle) {
        driver.current()?.enqueue(stream, fill(to, &value.to_le_bytes(), count)?)
    }

    fn cuMemsetD32Async(driver, to: u64, value: u32, count: usize, stream: Handle) {
        driver.current()?.enqueue(stream, fill(to, &value.to_le_bytes(), count)?)
    }
}

fn fill(to: u64, pattern: &[u8], count: usize) -> Result<Work> {
    if !to.is_multiple_of(pattern.len() as u64) {
        return Err(Code::INVALID_VALUE.violation("a misaligned memset"));
    }
    Ok(Work::Fill {
        to,
        pattern: pattern.into(),
        length: count * pattern.len(),
    })
}
