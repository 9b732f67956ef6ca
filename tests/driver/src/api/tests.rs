//! Each test has a thread of its own, and so starts with no current context.

use std::ffi::c_char;

use crate::{
    driver::Context,
    error::{Code, Result},
    stream::{Stream, Work},
};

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
    safe fn cuModuleLoadDataEx(
        module: &mut usize,
        text: *const c_char,
        count: u32,
        options: usize,
        values: usize,
    ) -> u32;
    safe fn cuModuleGetFunction(function: &mut usize, module: usize, name: *const c_char) -> u32;
    safe fn cuFuncSetAttribute(function: usize, attribute: u32, value: i32) -> u32;
    safe fn cuLaunchKernel(
        function: usize,
        x: u32,
        y: u32,
        z: u32,
        block_x: u32,
        block_y: u32,
        block_z: u32,
        shared_bytes: u32,
        stream: usize,
        arguments: usize,
        extra: usize,
    ) -> u32;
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

#[test]
fn more_than_48_kb_of_shared_memory_needs_an_opt_in() {
    enter_context();
    let (mut module, mut function, mut stream) = (0, 0, 0);
    let text = c".version 6.0\n.target sm_70\n.visible .entry k() { ret; }";
    assert_eq!(cuModuleLoadDataEx(&mut module, text.as_ptr(), 0, 0, 0), 0);
    assert_eq!(cuStreamCreateWithPriority(&mut stream, 0, 0), 0);
    assert_eq!(cuModuleGetFunction(&mut function, module, c"k".as_ptr()), 0);
    let launches = |bytes| cuLaunchKernel(function, 1, 1, 1, 32, 1, 1, bytes, stream, 0, 0) == 0;
    assert!(launches(48 << 10) && !launches((48 << 10) + 1));
    // The stand-in is an sm_89, which allows 99 KB.
    assert_ne!(cuFuncSetAttribute(function, 8, (99 << 10) + 1), 0);
    assert_eq!(cuFuncSetAttribute(function, 8, 99 << 10), 0);
    assert!(launches(99 << 10) && !launches((99 << 10) + 1));
}

/// Fills 8 bytes on stream 1, does `between`, and fills 8 bytes from `offset` on stream 2. A fault
/// is fatal to a context, so this has one of its own.
fn fill_on_two_streams(offset: u64, between: impl Fn(&mut Context) -> Result) -> Result {
    let mut context = Context::new(0);
    context
        .streams
        .extend([1, 2].map(|handle| (handle, Stream::default())));
    let start = context.memory.allocate(16);
    let fill = |to| Work::Fill {
        to,
        pattern: vec![0],
        length: 8,
    };
    context.enqueue(1, fill(start))?;
    between(&mut context)?;
    context.enqueue(2, fill(start + offset))?;
    context.synchronise(2)?;
    context.synchronise(1)
}

#[test]
fn two_streams_may_write_one_place_only_in_a_stated_order() {
    assert_eq!(fill_on_two_streams(7, |_| Ok(())), Err(Code::LAUNCH_FAILED));
    assert_eq!(fill_on_two_streams(8, |_| Ok(())), Ok(()));
    assert_eq!(
        fill_on_two_streams(7, |context| context.synchronise(1)),
        Ok(())
    );
    let by_event = |context: &mut Context| context.hold_back(2, context.end_of(1)?);
    assert_eq!(fill_on_two_streams(7, by_event), Ok(()));
    // That the first happens to be over is no help, unless the host has seen it end.
    let by_luck = |context: &mut Context| context.advance(context.end_of(1)?.0);
    assert_eq!(fill_on_two_streams(7, by_luck), Err(Code::LAUNCH_FAILED));
}
