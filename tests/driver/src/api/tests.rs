//! Each test has a thread of its own, and so starts with no current context.

use crate::error::Code;

unsafe extern "C" {
    safe fn cuInit(flags: u32) -> u32;
    safe fn cuDevicePrimaryCtxRetain(context: &mut usize, device: i32) -> u32;
    safe fn cuCtxSetCurrent(context: usize) -> u32;
    safe fn cuMemAlloc_v2(address: &mut u64, bytes: usize) -> u32;
    safe fn cuMemAllocHost_v2(address: &mut *mut u64, bytes: usize) -> u32;
    safe fn cuMemcpyHtoDAsync_v2(to: u64, from: *const u64, bytes: usize, stream: usize) -> u32;
    safe fn cuMemcpyDtoHAsync_v2(to: *mut u64, from: u64, bytes: usize, stream: usize) -> u32;
    safe fn cuStreamCreateWithPriority(stream: &mut usize, flags: u32, priority: i32) -> u32;
    safe fn cuEventCreate(event: &mut usize, flags: u32) -> u32;
    safe fn cuEventRecord(event: usize, stream: usize) -> u32;
    safe fn cuEventQuery(event: usize) -> u32;
}

fn enter_context() {
    let mut context = 0;
    assert_eq!(
        cuInit(0) | cuDevicePrimaryCtxRetain(&mut context, 0) | cuCtxSetCurrent(context),
        0
    );
}

#[test]
fn a_context_is_current_only_on_the_thread_that_set_it() {
    enter_context();
    assert_eq!(cuMemAlloc_v2(&mut 0, 8), 0);
    let elsewhere = std::thread::spawn(|| cuMemAlloc_v2(&mut 0, 8));
    assert_eq!(elsewhere.join().unwrap(), Code::INVALID_CONTEXT.0);
}

#[test]
fn a_buffer_reused_before_its_stream_is_done_gives_the_wrong_answer() {
    enter_context();
    let (mut device, mut host, mut stream, mut event) = (0, std::ptr::null_mut(), 0, 0);
    assert_eq!(
        cuMemAlloc_v2(&mut device, 8) | cuMemAllocHost_v2(&mut host, 16),
        0
    );
    assert_eq!(
        cuStreamCreateWithPriority(&mut stream, 0, 0) | cuEventCreate(&mut event, 0),
        0
    );
    assert_eq!(
        cuMemcpyHtoDAsync_v2(device, &1, 8, stream),
        Code::INVALID_VALUE.0
    );
    // SAFETY: `host` has two words, and the driver touches them only inside its calls.
    unsafe {
        let (input, output) = (host, host.add(1));
        (*input, *output) = (1, 0);
        assert_eq!(cuMemcpyHtoDAsync_v2(device, input, 8, stream), 0);
        assert_eq!(
            cuMemcpyDtoHAsync_v2(output, device, 8, stream) | cuEventRecord(event, stream),
            0
        );
        *input = 2;
        assert_eq!((cuEventQuery(event), *output), (Code::NOT_READY.0, 0));
        assert_eq!((cuEventQuery(event), *output), (0, 2));
    }
}
